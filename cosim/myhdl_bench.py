"""The bench for MyHDL's own simulator: the same protocol as the HDL benches, without their checking.

It runs as a program, like the other simulators, because MyHDL keeps its simulation in global state.
Arguments: stall (of 256), cycle cap, and `vcd` to write wave.vcd. It reads top.pickle and stimulus.txt.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from myhdl import StopSimulation, block, delay, instance

from detmatch.fpga.bench import LAST, OPENS, RESET, TIMED, USER, Action
from detmatch.fpga.top import Top
from detmatch.rtl.signals import Instances, bit


class _Player:
    """Decides what the bench does in each cycle, and prints the core's results."""

    def __init__(self, stimulus: Iterator[Action], stall: int) -> None:
        self._stimulus, self._stall = stimulus, stall
        self._dice = 1
        self._cycle = 0
        self._start = 0  # The cycle from which the next result counts.
        self._origin = 0  # The cycle from which timed words are due.
        self._flags = self._idle = self._word = 0  # The latest action.
        self._holding = False  # That action is not done yet.
        self._in_frame = False
        self._awaited = False  # A word has gone in since the last result.
        self._exhausted = False
        self.quiet = 0  # The cycles for which the core has kept the bench waiting.

    @property
    def finished(self) -> bool:
        return self._exhausted and not self._awaited

    def tick(self) -> None:
        self._cycle += 1
        self.quiet += 1

    def result_came(self, word: int) -> None:
        print(f"result {self._cycle - self._start} {word:x}")
        # Results that nothing asked for must not keep a run alive.
        if self._awaited:
            self.quiet = 0
        self._awaited = False

    def word_went(self, *, last: bool) -> None:
        if not self._in_frame and not self._flags & TIMED:
            self._start = self._cycle
        self._in_frame = not last
        self._awaited = True
        self._holding = False
        self.quiet = 0

    def takes_a_result(self) -> bool:
        """In the next cycle. The other benches have the same generator."""
        self._dice = (self._dice * 25173 + 13849) & 0xFFFF
        return (self._dice >> 8) >= self._stall

    def next_action(self) -> Action | None:
        """What to do in the next cycle, if anything. A word is offered again until it has gone."""
        if not self._holding:
            self._take_action()
        if not (self._holding and self._is_due()):
            return None
        if self._flags & RESET:
            self._holding = self._in_frame = self._awaited = False
        elif self._flags & TIMED:
            self._start = self._origin + self._idle
        return Action(self._flags, word=self._word)

    def _take_action(self) -> None:
        action = next(self._stimulus, None)
        self._holding = action is not None
        self._exhausted = action is None
        self._flags, self._idle, self._word = action or Action(flags=0)

    def _is_due(self) -> bool:
        """Spend a cycle of the action's wait, if it has one left. A wait of the bench's own is not `quiet`."""
        next_cycle = self._cycle + 1
        if self._flags & OPENS and not self._awaited:
            self._origin = next_cycle
            self._flags &= ~OPENS
        if self._flags & TIMED:
            if self._flags & OPENS:
                # The core still owes the answer to an earlier frame.
                return False
            if next_cycle >= self._origin + self._idle:
                return True
        elif self._idle:
            self._idle -= 1
        else:
            return True
        self.quiet = 0
        return False


@block
def wave(top: Top, stall: int, cycle_cap: int) -> Instances:
    """The bench. MyHDL names the waveform file after it."""
    call = top.call()
    clk, rst, s_axis, m_axis = (call.ports[name] for name in ("clk", "rst", "s_axis", "m_axis"))
    # A core that takes graphs has no tuser.
    tuser: Any = getattr(s_axis, "tuser", bit())

    @instance
    def play() -> Iterator[Any]:
        # The ports are named here, and not in the player, so that MyHDL puts them in the waveform.
        rst.next = True
        with open("stimulus.txt") as lines:
            stimulus = (Action(*(int(field, 16) for field in line.split())) for line in lines)
            player = _Player(stimulus, stall)
            while player.quiet <= cycle_cap and not player.finished:
                clk.next = False
                yield delay(5)
                clk.next = True
                player.tick()
                if not rst and m_axis.tvalid and m_axis.tready:
                    player.result_came(int(m_axis.tdata))
                if not rst and s_axis.tvalid and s_axis.tready:
                    player.word_went(last=bool(s_axis.tlast))

                # The inputs change just after the edge, once the core has read them.
                yield delay(1)
                m_axis.tready.next = player.takes_a_result()
                rst.next = s_axis.tvalid.next = False
                action = player.next_action()
                if action and action.flags & RESET:
                    rst.next = True
                elif action:
                    s_axis.tvalid.next = True
                    s_axis.tdata.next = action.word
                    s_axis.tlast.next = bool(action.flags & LAST)
                    tuser.next = bool(action.flags & USER)
                yield delay(4)
        if player.quiet > cycle_cap:
            print("hung")
        raise StopSimulation

    return call.block(**call.ports, **call.parameters), play


if __name__ == "__main__":
    bench = wave(Top.loads(Path("top.pickle").read_bytes()), int(sys.argv[1]), int(sys.argv[2]))
    bench.config_sim(trace="vcd" in sys.argv[3:])
    bench.run_sim(quiet=1)
