"""Reads the solvers' reports in the order of their sets, and keeps the best."""

from myhdl import Signal, always, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.pfaffian.ports import Rota, SetReport
from detmatch.rtl.paper.ports import Candidate
from detmatch.rtl.signals import In, Instances, Out, bit, like

Selecting = enum("IDLE", "COMPARE", "COMMIT", "HAND_OVER")


@block
def set_selector(
    clk: In, rst: In, launch: In, sets: In, rota: Out[Rota], report: In[SetReport], reading: Out,
    best: Out[Candidate], improved: Out, proved: In, checked: Out, *, groups: int,
) -> Instances:  # fmt: skip
    """Take one report after another, until the sets are spent or the best is proved. The lowest set wins a tie.

    Ports: `launch` and `sets` (in); `rota` (out); `report` (in), of the solver whose turn it is, and `reading` (out),
    high in the cycle that reads it; `best` (out), which changes at the pulse `improved` (out); `proved` (in), a pulse:
    no matching is lighter; `checked` (out), a pulse: `best` is final.
    Latency: 2 from a report to `best`, 1 from `proved`. Throughput: one report in three cycles.
    """
    last_group = groups - 1
    state = Signal(Selecting.IDLE)
    unread = like(sets)  # The sets whose reports are still to come.
    lighter = bit()  # The report's candidate beats the best.

    @always(clk.posedge)
    def select_best() -> None:
        lighter.next = report.candidate.valid and (not best.valid or report.candidate.weight < best.weight)
        rota.halt.next = state == Selecting.IDLE and not launch
        rota.taken.next = False
        reading.next = False
        improved.next = False
        checked.next = False
        if state == Selecting.IDLE:
            if launch:
                state.next = Selecting.COMPARE
                rota.turn.next = 0
                unread.next = sets
                best.valid.next = False
                best.nonzero.next = False
        elif state == Selecting.COMPARE:
            # A later set that is solved first has to wait, as it would lose a tie.
            if report.valid:
                state.next = Selecting.COMMIT
                reading.next = True
        elif state == Selecting.COMMIT:
            if lighter:
                best.valid.next = True
                best.weight.next = report.candidate.weight
                best.partners.next = report.candidate.partners
                improved.next = True
            if report.candidate.nonzero:
                best.nonzero.next = True
            rota.taken.next = True
            if rota.turn == last_group:
                rota.turn.next = 0
            else:
                rota.turn.next = rota.turn + 1
            unread.next = unread - 1
            if unread == 1:
                state.next = Selecting.IDLE
                checked.next = True
            else:
                state.next = Selecting.HAND_OVER
        else:
            # The solver takes this cycle to withdraw its report.
            state.next = Selecting.COMPARE

        if proved and state != Selecting.IDLE:
            state.next = Selecting.IDLE
            checked.next = True
        if rst:
            state.next = Selecting.IDLE
            rota.halt.next = True
            reading.next = False
            checked.next = False

    return select_best
