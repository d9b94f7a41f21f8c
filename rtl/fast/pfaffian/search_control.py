"""Steps through a cluster's sets, rescaling as it goes."""

from myhdl import Signal, always, always_comb, concat, enum, modbv

from detmatch.arch.config import MAX_SHIFT, VANISHING_WORTH
from detmatch.rtl.blocks import block
from detmatch.rtl.fast.pfaffian.ports import ClusterFacts, SolverState, Verdict
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.lib.ports import Job
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

Stage = enum("IDLE", "WEIGH", "DECIDE", "RUN", "COMMIT")


@block
def search_control(
    clk: In, rst: In, seed: In, cluster: In[ClusterFacts], command: In, job: Out[Job], start: Out, set_index: Out,
    shift: Out, verdict: In[Verdict], bank: Out, committing: Out, pair_address: Out, solver: Out[SolverState],
    *, sizes: PfaffianSizes,
) -> Instances:  # fmt: skip
    """Run sets until the cluster has no excess left, or patience or the sets are spent.

    Then read out the best matching, if that is better than the known one.

    Ports: `seed`, `cluster` and `command` (in); `job`, `start`, `set_index` and `shift` (out), one set; `verdict` (in);
    `bank` (out), where that set's pairs go; `committing` and `pair_address` (out), the read-out; `solver` (out).
    Latency: 3 from `command` or a verdict to `start` or `solver.done`, and 2 for each pair read out.
    Throughput: one set at a time.
    """
    best_bits = len(solver.best)
    size_bits = sizes.size_bits
    sets = sizes.sets
    wmax = sizes.wmax
    wide_bits = best_bits + 1
    patience = sizes.patience
    first_shift = sizes.first_shift
    no_matching = (1 << best_bits) - 1
    index_bits = len(pair_address)
    # A matching of this many bits takes half of the word.
    fitting_bits = sizes.word_bits.bit_length() - 2

    stage = Signal(Stage.IDLE)
    evidence = bits(width_for(patience + VANISHING_WORTH))  # That no matching is better than the best so far.
    fitted_shift = like(shift)  # The least that fits the best matching into `fitting_bits`.
    blind_shift = like(shift)  # The one to use while there is no matching to scale to.
    improved = bit()  # A set has beaten the known matching.
    best_bank = bit()  # Where that set's pairs are.
    empty = bit()  # The cluster has no members.
    index = bits(index_bits)  # Counts the cycles of the read-out. Each pair takes two, which bit 0 tells apart.

    @always_comb
    def connect() -> None:
        committing.next = stage == Stage.COMMIT and not index[0]
        pair_address.next = concat(best_bank, index[index_bits:1])
        if solver.has_matching:
            shift.next = fitted_shift
        else:
            shift.next = blind_shift

    @always(clk.posedge)
    def control() -> None:
        last_vertex = modbv(0)[size_bits:]
        with_excess = modbv(0)[wide_bits:]
        last_vertex[:] = job.vertices - 1
        with_excess[:] = solver.best + cluster.excess
        solver.met.next = with_excess <= cluster.known
        empty.next = cluster.count == 0
        job.seed.next = seed
        job.wmax.next = wmax
        job.sets.next = sets
        fitted_shift.next = 0
        for position in range(fitting_bits, best_bits):
            if solver.best[position]:
                fitted_shift.next = position + 1 - fitting_bits

        start.next = False
        solver.done.next = False
        if stage == Stage.IDLE:
            # A search starts from the known matching. An odd cluster gets one more vertex, for the boundary.
            if command:
                stage.next = Stage.WEIGH
                job.vertices.next = cluster.count + cluster.count[0]
                solver.best.next = cluster.known
                solver.has_matching.next = cluster.known != no_matching
                solver.nonzero.next = False
                improved.next = False
                set_index.next = 0
                evidence.next = 0
                blind_shift.next = first_shift
                bank.next = False
        elif stage == Stage.WEIGH:
            # `solver.met` and the shift are registers, which take this cycle to follow a new best.
            stage.next = Stage.DECIDE
        elif stage == Stage.DECIDE:
            # Run another set if one could still help. Otherwise hand over what has been gained.
            index.next = 0
            if set_index != sets and not solver.met and evidence < patience and not empty:
                start.next = True
                stage.next = Stage.RUN
            elif improved:
                stage.next = Stage.COMMIT
            else:
                solver.done.next = True
                stage.next = Stage.IDLE
        elif stage == Stage.RUN:
            # Wait for the set's verdict.
            if verdict.done:
                stage.next = Stage.WEIGH
                set_index.next = set_index + 1
                solver.nonzero.next = solver.nonzero or verdict.nonzero
                if verdict.valid and verdict.cost < solver.best:
                    # Keep its pairs where they are, and let later sets write to the other bank.
                    solver.best.next = verdict.cost
                    solver.has_matching.next = True
                    improved.next = True
                    evidence.next = 0
                    bank.next = not bank
                    best_bank.next = bank
                elif not solver.has_matching:
                    # Every matching may have overflowed the word, so scale the costs down further.
                    if not verdict.nonzero and blind_shift != MAX_SHIFT:
                        blind_shift.next = blind_shift + 1
                elif not verdict.nonzero:
                    # The edges that are cheap enough may hold no matching at all.
                    evidence.next = evidence + VANISHING_WORTH
                elif verdict.valid:
                    evidence.next = evidence + 1
        else:
            # COMMIT. A pair goes out in every other cycle, as `match_writer` takes two for each.
            index.next = index + 1
            if index == last_vertex:
                solver.done.next = True
                stage.next = Stage.IDLE
        if rst:
            stage.next = Stage.IDLE
            start.next = False
            solver.done.next = False

    return connect, control
