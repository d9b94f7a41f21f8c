"""The order of a run's steps."""

from myhdl import Signal, always, always_comb, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import Conclusion, Shot
from detmatch.rtl.shell.codes import BAD_FRAME, NO_TABLES, OK, TOO_LARGE
from detmatch.rtl.signals import Bundle, In, Instances, Out, bit, bits, like
from detmatch.rtl.stream.ports import Retirement, Round
from detmatch.rtl.stream.sizes import FOLLOWING_AT, REACH_AT, STATUS_BITS

Phase = enum("TAKING", "SCANNING", "SOLVING", "RETIRING", "ANSWERING")


class RunEnd(Bundle):
    """Asks for a run's result until that is `taken` up. With `solved`, the engine's conclusion belongs to it."""

    REVERSED = ("taken",)

    def __init__(self) -> None:
        self.valid, self.solved, self.taken, self.status = bit(), bit(), bit(), bits(STATUS_BITS)


@block
def window_control(
    clk: In, rst: In, offered: In[Round], waiting: Out, usable: In, kind: Out, course: In, reach: Out, place: Out,
    load: Out, scanned: In, count: In, overflowed: In, opened: Out, exposing: Out, shot: Out[Shot],
    conclusion: In[Conclusion], retirement: In[Retirement], run_end: Out[RunEnd], *, rounds: int, stride: int,
) -> Instances:  # fmt: skip
    """Scan each round into the window. Solve that when it has `rounds` rounds or the last, and retire or answer.

    If the course gives the last round an ending, the window is first filed again, under the kinds of that ending.
    A run keeps the status of its first failure, unless a frame has a fault, and files no events after either.

    Ports: `offered` (in), taken while `waiting` (out); `usable` (in), the tables are whole; `kind` (out), that of the
    newest round, with its word of the `course` (in) a cycle later; `reach` and `place` (out); `load` (out) and
    `scanned` (in), the scanner; `count` and `overflowed` (in), the slots; `opened`, `shot` (out) and `conclusion` (in),
    the engine; `exposing` (out), more rounds will follow this solve; `retirement` (in); `run_end` (out).
    Latency: 1 from each answer to the next command. Throughput: one round in 2 cycles, and more with events.
    """
    ending_at, ending_top = FOLLOWING_AT + len(kind), len(course)
    phase = Signal(Phase.TAKING)
    last, failed, filled, in_turn, status = bit(), bit(), bit(), bit(), like(run_end.status)

    @always_comb
    def look() -> None:
        waiting.next = phase == Phase.TAKING
        run_end.valid.next = phase == Phase.ANSWERING
        run_end.status.next = status
        reach.next = course[FOLLOWING_AT:REACH_AT]
        shot.events.next = count
        filled.next = place == rounds - 1
        in_turn.next = (offered.last and course[0]) or (not offered.last and course[ending_at:FOLLOWING_AT] != 0)

    @always_comb
    def admit() -> None:
        load.next = waiting and offered.valid and offered.fault == OK and usable and in_turn and not failed

    @always(clk.posedge)
    def control() -> None:
        opened.next = False
        retirement.start.next = False
        shot.ready.next = False
        shot.status.next = OK
        # The engine ends a shot that has failed as soon as its probes are back, which also clears it for refiling.
        if failed or overflowed or retirement.refiling:
            shot.status.next = TOO_LARGE
        if (overflowed or retirement.unresolved) and not failed:
            status.next = TOO_LARGE
            failed.next = True

        if phase == Phase.TAKING:
            last.next = offered.last
            run_end.solved.next = False
            retirement.ending.next = course[ending_top:ending_at]
            retirement.refiling.next = offered.last and course[ending_top:ending_at] != 0
            retirement.newest.next = place
            if offered.valid:
                phase.next = Phase.SCANNING
                kind.next = 0
                if not offered.last and usable and not failed:
                    kind.next = course[ending_at:FOLLOWING_AT]
                if offered.fault != OK:
                    status.next = offered.fault
                    failed.next = True
                elif not failed and not usable:
                    status.next = NO_TABLES
                    failed.next = True
                elif not failed and not in_turn:
                    status.next = BAD_FRAME
                    failed.next = True
        elif phase == Phase.SCANNING:
            if scanned:
                place.next = place + 1
                if filled:
                    place.next = rounds - stride
                # The engine also sees a failed run out, so that none of its probes is left for the next.
                if count != 0 and (last or (filled and not failed and not overflowed)):
                    shot.ready.next = True
                    exposing.next = not last
                    phase.next = Phase.SOLVING
                elif last:
                    phase.next = Phase.ANSWERING
                else:
                    phase.next = Phase.TAKING
        elif phase == Phase.SOLVING:
            if conclusion.done and retirement.refiling and not failed:
                opened.next = True
                retirement.start.next = True
                phase.next = Phase.RETIRING
            elif conclusion.done:
                exposing.next = False
                run_end.solved.next = True
                opened.next = not last
                if conclusion.status != OK and not failed:
                    status.next = conclusion.status
                    failed.next = True
                if last:
                    phase.next = Phase.ANSWERING
                elif conclusion.status == OK:
                    retirement.start.next = True
                    phase.next = Phase.RETIRING
                else:
                    phase.next = Phase.TAKING
        elif phase == Phase.RETIRING:
            if retirement.done:
                retirement.refiling.next = False
                phase.next = Phase.TAKING
                if last:
                    # The scanner is idle, so this starts the last solve.
                    phase.next = Phase.SCANNING

        if rst or (phase == Phase.ANSWERING and run_end.taken):
            phase.next = Phase.TAKING
            opened.next = True
            retirement.start.next = False
            shot.ready.next = False
            exposing.next = False
            status.next = OK
            failed.next = False
            place.next = 0
            kind.next = 0

    return look, admit, control
