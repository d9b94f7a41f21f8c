"""Tests whether any matching fits into the gap between the potentials and the best candidate."""

from myhdl import Signal, always, always_comb, concat, enum, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Pair, Write
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

Searching = enum("IDLE", "WEIGH", "SEEK", "TRY", "LOOK_UP", "DECIDE", "RETREAT", "UNDO")


@block
def gap_search(
    clk: In, rst: In, vertices: In, prepared: In, potentials: In, weight: In, improved: In, probe: Out[Pair],
    present: In, slack: In, proved: Out, *, slack_latency: int, searches: bool,
) -> Instances:  # fmt: skip
    """A lighter matching would have less slack than the candidate. With no room for one, the candidate is proved.

    Otherwise, if it `searches`, pair the lowest free vertex with each other in turn, depth first, for as long as the
    slack fits. A search that runs out of pairs is a proof. One that pairs every vertex proves nothing, and its pairs
    are dropped.

    Ports: `vertices` (in); `potentials` (in), their sum, good when `prepared` (in); `weight` (in), the best
    candidate's, and the pulse `improved` (in), which starts afresh; `probe` (out), an edge, and its `present` and
    `slack` (in), `slack_latency` cycles later; `proved` (out), a pulse.
    Latency: 2 from `improved` if the potentials suffice. Throughput: an edge in `slack_latency + 2` cycles.
    """
    vertex_bits = len(probe.i)
    size_bits = len(vertices)
    slots = 1 << size_bits
    budget_bits = max(len(potentials), len(weight) + 1) + 2
    sign = budget_bits - 1
    column_top = 2 * size_bits
    frame_bits = column_top + budget_bits
    searching = int(searches)
    state = Signal(Searching.IDLE)
    pending = bit()  # A new candidate waits for the potentials.
    floor = bits(budget_bits)  # The potentials' sum, and a unit of weight, which counts twice.
    budget = bits(budget_bits)  # The slack that a lighter matching can still spend. The top bit is the sign.
    left_over = like(budget)  # The same, after the probed edge.
    has_edge = bit()
    row = bits(size_bits)  # Every vertex below it is paired.
    column = bits(size_bits)
    taken = bits(slots)  # For each vertex: it is the partner of a lower one.
    countdown = bits(width_for(slack_latency))
    # For each pair so far: its row, its column, and the budget before it.
    push = Write(1 << max(1, vertex_bits - 1), frame_bits)
    depth = bits(vertex_bits)
    top = like(push.address)
    frame = like(push.data)

    @always_comb
    def connect() -> None:
        probe.i.next = row[vertex_bits:0]
        probe.j.next = column[vertex_bits:0]
        push.enable.next = state == Searching.DECIDE
        push.address.next = depth
        push.data.next = concat(budget, column, row)

    @always(clk.posedge)
    def search() -> None:
        twice_weight = modbv(0)[budget_bits:]
        floor.next = potentials + 2
        left_over.next = budget - slack
        has_edge.next = present
        top.next = depth - 1
        proved.next = False
        if state == Searching.IDLE:
            # Only a new candidate, below, starts a search.
            pass
        elif state == Searching.WEIGH:
            proved.next = budget[sign]
            row.next = 0
            taken.next = 0
            depth.next = 0
            if searching != 0 and not budget[sign]:
                state.next = Searching.SEEK
            else:
                state.next = Searching.IDLE
        elif state == Searching.SEEK:
            column.next = row + 1
            if row == vertices:
                # Every vertex is paired, so a later set may yet find something lighter.
                state.next = Searching.IDLE
            elif taken[row]:
                row.next = row + 1
            else:
                state.next = Searching.TRY
        elif state == Searching.TRY:
            countdown.next = slack_latency
            if column == vertices:
                state.next = Searching.RETREAT
            elif taken[column]:
                column.next = column + 1
            else:
                state.next = Searching.LOOK_UP
        elif state == Searching.LOOK_UP:
            countdown.next = countdown - 1
            if countdown == 1:
                state.next = Searching.DECIDE
        elif state == Searching.DECIDE:
            if has_edge and not left_over[sign]:
                state.next = Searching.SEEK
                taken.next[column] = True
                budget.next = left_over
                depth.next = depth + 1
                row.next = row + 1
            else:
                state.next = Searching.TRY
                column.next = column + 1
        elif state == Searching.RETREAT:
            # This row has no partner left, so the last pair must change. If there is none, all have been tried.
            proved.next = depth == 0
            depth.next = depth - 1
            row.next = frame[size_bits:0]
            column.next = frame[column_top:size_bits]
            budget.next = frame[frame_bits:column_top]
            if depth == 0:
                state.next = Searching.IDLE
            else:
                state.next = Searching.UNDO
        elif state == Searching.UNDO:
            state.next = Searching.TRY
            taken.next[column] = False
            column.next = column + 1

        pending.next = (improved or pending) and not prepared
        if (improved or pending) and prepared:
            state.next = Searching.WEIGH
            twice_weight[:] = concat(weight, False)
            budget.next = twice_weight - floor
        if rst:
            state.next = Searching.IDLE
            pending.next = False
            proved.next = False

    return connect, search, lut_ram(clk=clk, write=push, address=top, data=frame)
