"""The bench for MyHDL's own simulator: the same protocol as the HDL benches, without their checking.

It runs as a program, like the other simulators, because MyHDL keeps its simulation in global state.
Arguments: stall (of 256), cycle cap, and `vcd` to write wave.vcd. It reads top.pickle and stimulus.txt.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from myhdl import StopSimulation, block, delay, instance

from detmatch.fpga.bench import LAST, OPENS, RESET, TIMED, USER
from detmatch.fpga.top import Top
from detmatch.rtl.signals import Instances, bit


@block
def wave(top: Top, stall: int, cycle_cap: int) -> Instances:
    """The bench. MyHDL names the waveform file after it."""
    call = top.call()
    clk, rst, s_axis, m_axis = (call.ports[name] for name in ("clk", "rst", "s_axis", "m_axis"))
    tuser: Any = getattr(s_axis, "tuser", bit())

    @instance
    def play() -> Iterator[Any]:
        cycle = start = origin = quiet = flags = idle = word = 0
        holding = in_frame = awaited = exhausted = False
        dice, rst.next = 1, True
        with open("stimulus.txt") as stimulus:
            while quiet <= cycle_cap and (awaited or not exhausted):
                clk.next = False
                yield delay(5)
                clk.next = True
                cycle, quiet, dice = cycle + 1, quiet + 1, (dice * 25173 + 13849) & 0xFFFF
                if not rst and m_axis.tvalid and m_axis.tready:
                    print(f"result {cycle - start} {int(m_axis.tdata):x}")
                    quiet, awaited = 0 if awaited else quiet, False
                if not rst and s_axis.tvalid and s_axis.tready:
                    start = start if in_frame or flags & TIMED else cycle
                    in_frame, awaited, holding, quiet = not s_axis.tlast, True, False, 0
                yield delay(1)

                m_axis.tready.next = dice >> 8 >= stall
                rst.next = s_axis.tvalid.next = False
                if not holding:
                    line = stimulus.readline()
                    holding, exhausted = bool(line), not line
                    flags, idle, word = (int(field, 16) for field in (line or "0 0 0").split())
                if holding and flags & OPENS and not awaited:
                    origin, flags = cycle + 1, flags & ~OPENS
                if holding and flags & TIMED and (flags & OPENS or cycle + 1 < origin + idle):
                    quiet = quiet if flags & OPENS else 0
                elif holding and not flags & TIMED and idle:
                    idle, quiet = idle - 1, 0
                elif holding and flags & RESET:
                    rst.next = True
                    holding = in_frame = awaited = False
                elif holding:
                    start = origin + idle if flags & TIMED else start
                    s_axis.tvalid.next, s_axis.tdata.next, s_axis.tlast.next = True, word, bool(flags & LAST)
                    tuser.next = bool(flags & USER)
                yield delay(4)
        if quiet > cycle_cap:
            print("hung")
        raise StopSimulation

    return call.block(**call.ports, **call.parameters), play


if __name__ == "__main__":
    bench = wave(Top.loads(Path("top.pickle").read_bytes()), int(sys.argv[1]), int(sys.argv[2]))
    bench.config_sim(trace="vcd" in sys.argv[3:])
    bench.run_sim(quiet=1)
