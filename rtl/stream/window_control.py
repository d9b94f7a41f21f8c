"""The order of a run's steps."""

from myhdl import Signal, always, always_comb, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import Conclusion, Shot
from detmatch.rtl.shell.codes import BAD_FRAME, NO_TABLES, OK, TOO_LARGE
from detmatch.rtl.signals import In, Instances, Out, bit, like
from detmatch.rtl.stream.ports import Commit, Round, RunEnd
from detmatch.rtl.stream.sizes import FOLLOWING_AT, MAY_END_AT, REACH_AT

Phase = enum("TAKING", "SCANNING", "SOLVING", "COMMITTING", "ANSWERING")


@block
def window_control(
    clk: In, rst: In, offered: In[Round], waiting: Out, usable: In, kind: Out, succession: In, reach: Out, place: Out,
    load: Out, scanned: In, count: In, overflowed: In, opened: Out, future_open: Out, shot: Out[Shot],
    conclusion: In[Conclusion], commit: In[Commit], run_end: Out[RunEnd], *, rounds: int, stride: int,
) -> Instances:  # fmt: skip
    """Scan each round into the window. Solve that when it has `rounds` rounds or the last, and commit or answer.

    If the succession gives the last round an ending, the window first goes once through SOLVING and COMMITTING with
    `commit.refiling` set. That matches and commits nothing, and files every event again under its kind in the ending.
    A run keeps the status of its first failure, unless a frame has a fault, and files no events after either.

    Ports: `offered` (in), taken while `waiting` (out); `usable` (in), the tables are whole; `kind` (out), that of the
    newest round, with its word of the `succession` (in) a cycle later; `reach` (out), from that word; `place` (out),
    the round's in the window; `load` (out) and `scanned` (in), the scanner; `count` and `overflowed` (in), the slots;
    `opened`, `shot` (out) and `conclusion` (in), the engine; `future_open` (out), more rounds will follow this solve;
    `commit` (in); `run_end` (out).
    Latency: 1 from each answer to the next command. Throughput: one round in 2 cycles, and more with events.
    """
    ending_at = FOLLOWING_AT + len(kind)
    ending_top = len(succession)

    phase = Signal(Phase.TAKING)
    last = bit()  # The round in hand is its run's last.
    filled = bit()  # The round in hand fills the window.
    in_turn = bit()  # The tables allow the offered round to follow the newest.
    failed = bit()
    status = like(run_end.status)

    @always_comb
    def look() -> None:
        waiting.next = phase == Phase.TAKING
        run_end.valid.next = phase == Phase.ANSWERING
        run_end.status.next = status
        reach.next = succession[FOLLOWING_AT:REACH_AT]
        shot.events.next = count
        filled.next = place == rounds - 1
        # Kind 0 is the last round's, so it follows only a round after which the run must end.
        may_go_on = succession[ending_at:FOLLOWING_AT] != 0
        in_turn.next = (offered.last and succession[MAY_END_AT]) or (not offered.last and may_go_on)

    @always_comb
    def admit() -> None:
        load.next = waiting and offered.valid and offered.fault == OK and usable and in_turn and not failed

    @always(clk.posedge)
    def control() -> None:
        opened.next = False
        commit.start.next = False
        shot.ready.next = False
        shot.status.next = OK
        # The engine ends a shot that has failed as soon as its probes are back, which also clears it for refiling.
        if failed or overflowed or commit.refiling:
            shot.status.next = TOO_LARGE
        if (overflowed or commit.unresolved) and not failed:
            status.next = TOO_LARGE
            failed.next = True

        if phase == Phase.TAKING:
            # Wait for a round. The registers below copy the offered round in every cycle, and so keep what came
            # with the one that is taken.
            last.next = offered.last
            run_end.solved.next = False
            commit.ending.next = succession[ending_top:ending_at]
            commit.refiling.next = offered.last and succession[ending_top:ending_at] != 0
            commit.newest.next = place
            if offered.valid:
                phase.next = Phase.SCANNING
                kind.next = 0
                if not offered.last and usable and not failed:
                    kind.next = succession[ending_at:FOLLOWING_AT]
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
            # Wait until the round's events have their slots. A round that was not loaded has none, and passes at once.
            if scanned:
                place.next = place + 1
                if filled:
                    # The commit region is about to leave, and the other rounds move down.
                    place.next = rounds - stride
                # The engine also sees a failed run out, so that none of its probes is left for the next.
                if count != 0 and (last or (filled and not failed and not overflowed)):
                    shot.ready.next = True
                    future_open.next = not last
                    phase.next = Phase.SOLVING
                elif last:
                    phase.next = Phase.ANSWERING
                else:
                    phase.next = Phase.TAKING

        elif phase == Phase.SOLVING:
            # Wait for the engine. It is opened again as the pass starts, since the pass files the survivors into it.
            if conclusion.done and commit.refiling and not failed:
                opened.next = True
                commit.start.next = True
                phase.next = Phase.COMMITTING
            elif conclusion.done:
                future_open.next = False
                run_end.solved.next = True
                # After the last round the conclusion must stand until it has been sent.
                opened.next = not last
                if conclusion.status != OK and not failed:
                    status.next = conclusion.status
                    failed.next = True
                if last:
                    phase.next = Phase.ANSWERING
                elif conclusion.status == OK:
                    commit.start.next = True
                    phase.next = Phase.COMMITTING
                else:
                    phase.next = Phase.TAKING

        elif phase == Phase.COMMITTING:
            # No round is taken during the pass, because its events must be filed after the survivors.
            if commit.done:
                commit.refiling.next = False
                phase.next = Phase.TAKING
                if last:
                    # The window has been refiled. The scanner is idle, so SCANNING starts the last solve at once.
                    phase.next = Phase.SCANNING

        # ANSWERING waits for the sender, and ends as a reset does.
        if rst or (phase == Phase.ANSWERING and run_end.taken):
            phase.next = Phase.TAKING
            opened.next = True
            commit.start.next = False
            shot.ready.next = False
            future_open.next = False
            status.next = OK
            failed.next = False
            place.next = 0
            kind.next = 0

    return look, admit, control
