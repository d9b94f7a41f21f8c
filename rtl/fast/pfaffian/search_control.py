"""Steps through a cluster's sets, rescaling as it goes."""

from myhdl import Signal, always, always_comb, concat, enum, modbv

from detmatch.arch.config import MAX_SHIFT, VANISHING_WORTH
from detmatch.rtl.blocks import block
from detmatch.rtl.fast.pfaffian.ports import Search, Verdict
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.lib.ports import Job
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

Stage = enum("IDLE", "DECIDE", "RUN", "COMMIT")


@block
def search_control(
    clk: In,
    rst: In,
    seed: In,
    members: In,
    draft: In,
    polish: In,
    job: Out[Job],
    start: Out,
    set_index: Out,
    shift: Out,
    verdict: In[Verdict],
    bank: Out,
    committing: Out,
    pair_address: Out,
    swapped: Out,
    search: Out[Search],
    *,
    sizes: PfaffianSizes,
) -> Instances:
    """After `draft`, run sets until one gives a matching. After `polish`, run on until there is a proof,
    patience is spent or the sets are, and then read out the best matching.

    Ports: `seed` and `members` (in); `draft` and `polish` (in); `job`, `start`, `set_index` and `shift`
    (out), one set; `verdict` (in); `bank` (out), where that set's pairs go; `committing`,
    `pair_address` and `swapped` (out), the read-out; `search` (out).
    Latency: 2 from a command or a verdict to `start` or `search.done`, and one for each vertex read out.
    Throughput: one set at a time.
    """
    best_bits, size_bits = len(search.best), sizes.size_bits
    sets, wmax = sizes.sets, sizes.wmax
    patience, first_shift, nothing = sizes.patience, sizes.first_shift, (1 << best_bits) - 1
    # A gap of this many bits takes half of the word.
    fitting_bits, index_bits = sizes.word_bits.bit_length() - 2, len(pair_address)
    stage, polishing, evidence = Signal(Stage.IDLE), bit(), bits(width_for(patience + VANISHING_WORTH))
    index, fitted, coarse = bits(index_bits), like(shift), like(shift)
    best_bank = bit()

    @always_comb
    def connect() -> None:
        committing.next = stage == Stage.COMMIT
        pair_address.next = concat(best_bank, index[index_bits:1])
        swapped.next = index[0]
        if search.have:
            shift.next = fitted
        else:
            shift.next = coarse

    @always(clk.posedge)
    def control() -> None:
        last_vertex = modbv(0)[size_bits:]
        last_vertex[:] = job.vertices - 1
        finished = set_index == sets or search.best == 0 or evidence >= patience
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
            polishing.next = polish
            if draft or polish:
                stage.next = Stage.DECIDE
            if draft:
                job.vertices.next = members + members[0]
                search.best.next = nothing
                search.have.next = False
                search.nonzero.next = False
                set_index.next = 0
                evidence.next = 0
                coarse.next = first_shift
                bank.next = False
        elif stage == Stage.DECIDE:
            index.next = 0
            if finished and polishing and search.have:
                stage.next = Stage.COMMIT
            elif finished or (search.have and not polishing):
                search.done.next = True
                stage.next = Stage.IDLE
            else:
                start.next = True
                stage.next = Stage.RUN
        elif stage == Stage.RUN:
            if verdict.done:
                stage.next = Stage.DECIDE
                set_index.next = set_index + 1
                search.nonzero.next = search.nonzero or verdict.nonzero
                if verdict.valid and verdict.cost < search.best:
                    search.best.next = verdict.cost
                    search.have.next = True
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
