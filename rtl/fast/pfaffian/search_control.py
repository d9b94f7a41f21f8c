"""Steps through a cluster's sets, rescaling as it goes."""

from myhdl import Signal, always, always_comb, concat, enum, modbv

from detmatch.arch.config import MAX_SHIFT, VANISHING_WORTH
from detmatch.rtl.blocks import block
from detmatch.rtl.fast.pfaffian.ports import ClusterFacts, SearchState, Verdict
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.lib.ports import Job
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

Stage = enum("IDLE", "WEIGH", "DECIDE", "RUN", "COMMIT")


@block
def search_control(
    clk: In, rst: In, seed: In, cluster: In[ClusterFacts], command: In, job: Out[Job], start: Out, set_index: Out,
    shift: Out, verdict: In[Verdict], bank: Out, committing: Out, pair_address: Out, search: Out[SearchState],
    *, sizes: PfaffianSizes,
) -> Instances:  # fmt: skip
    """Run sets until the cluster has no excess left, patience is spent or the sets are. Then read out the best
    matching, if that is better than the known one.

    Ports: `seed`, `cluster` and `command` (in); `job`, `start`, `set_index` and `shift` (out), one set; `verdict` (in);
    `bank` (out), where that set's pairs go; `committing` and `pair_address` (out), the read-out; `search` (out).
    Latency: 3 from `command` or a verdict to `start` or `search.done`, and 2 for each pair read out.
    Throughput: one set at a time.
    """
    best_bits, size_bits = len(search.best), sizes.size_bits
    sets, wmax, wide_bits = sizes.sets, sizes.wmax, best_bits + 1
    patience, first_shift, nothing = sizes.patience, sizes.first_shift, (1 << best_bits) - 1
    # A matching of this many bits takes half of the word.
    fitting_bits, index_bits = sizes.word_bits.bit_length() - 2, len(pair_address)
    stage, evidence = Signal(Stage.IDLE), bits(width_for(patience + VANISHING_WORTH))
    index, fitted, coarse = bits(index_bits), like(shift), like(shift)
    best_bank, improved, empty = bit(), bit(), bit()

    @always_comb
    def connect() -> None:
        committing.next = stage == Stage.COMMIT and not index[0]
        pair_address.next = concat(best_bank, index[index_bits:1])
        if search.have:
            shift.next = fitted
        else:
            shift.next = coarse

    @always(clk.posedge)
    def control() -> None:
        last_vertex = modbv(0)[size_bits:]
        with_excess = modbv(0)[wide_bits:]
        last_vertex[:] = job.vertices - 1
        with_excess[:] = search.best + cluster.excess
        search.met.next = with_excess <= cluster.known
        empty.next = cluster.count == 0
        job.seed.next = seed
        job.wmax.next = wmax
        job.sets.next = sets
        fitted.next = 0
        for position in range(fitting_bits, best_bits):
            if search.best[position]:
                fitted.next = position + 1 - fitting_bits

        start.next = False
        search.done.next = False
        if stage == Stage.IDLE:
            if command:
                stage.next = Stage.WEIGH
                job.vertices.next = cluster.count + cluster.count[0]
                search.best.next = cluster.known
                search.have.next = cluster.known != nothing
                search.nonzero.next = False
                improved.next = False
                set_index.next = 0
                evidence.next = 0
                coarse.next = first_shift
                bank.next = False
        elif stage == Stage.WEIGH:
            stage.next = Stage.DECIDE
        elif stage == Stage.DECIDE:
            index.next = 0
            if set_index != sets and not search.met and evidence < patience and not empty:
                start.next = True
                stage.next = Stage.RUN
            elif improved:
                stage.next = Stage.COMMIT
            else:
                search.done.next = True
                stage.next = Stage.IDLE
        elif stage == Stage.RUN:
            if verdict.done:
                stage.next = Stage.WEIGH
                set_index.next = set_index + 1
                search.nonzero.next = search.nonzero or verdict.nonzero
                if verdict.valid and verdict.cost < search.best:
                    search.best.next = verdict.cost
                    search.have.next = True
                    improved.next = True
                    evidence.next = 0
                    bank.next = not bank
                    best_bank.next = bank
                elif not search.have:
                    if not verdict.nonzero and coarse != MAX_SHIFT:
                        coarse.next = coarse + 1
                elif not verdict.nonzero:
                    evidence.next = evidence + VANISHING_WORTH
                elif verdict.valid:
                    evidence.next = evidence + 1
        else:
            index.next = index + 1
            if index == last_vertex:
                search.done.next = True
                stage.next = Stage.IDLE
        if rst:
            stage.next = Stage.IDLE
            start.next = False
            search.done.next = False

    return connect, control
