"""The HDL test bench and the files that it plays."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from detmatch.fpga.convert import Design
from detmatch.fpga.frames import Frame
from detmatch.fpga.hdl_text import SUFFIX, Net, fill

BENCH = "detmatch_bench"
LAST, USER, RESET, TIMED, OPENS = 1, 2, 4, 8, 16


class Action(NamedTuple):
    """One line of stimulus: after `idle` cycles, offer `word`, or with the flag RESET pulse the reset.

    With TIMED, `idle` is the cycle in which the word is due, and the next result counts from that. Those cycles
    start at the last word that OPENS a series, which waits until every earlier frame has been answered.
    """

    flags: int
    idle: int = 0
    word: int = 0


def actions(frames: Iterable[Frame]) -> Iterator[Action]:
    """Frames offered back to back, or each when it is due."""
    for frame in frames:
        for position, word in enumerate(frame.words, 1):
            flags = (LAST if position == len(frame.words) else 0) | (USER if frame.tables else 0)
            if position == 1 and frame.due is not None:
                yield Action(flags | TIMED | (0 if frame.due else OPENS), frame.due, word)
            else:
                yield Action(flags, 0, word)


def stimulus_lines(stimulus: Iterable[Action]) -> Iterator[str]:
    return (f"{flags:x} {idle:x} {word:016x}\n" for flags, idle, word in stimulus)


def bench_file(design: Design, cycle_cap: int) -> dict[str, str]:
    """The bench for a design, under its file name. It leaves the register port idle."""

    def connect(port: Net) -> str:
        registers = port.name.startswith("s_axil")
        if design.hdl == "verilog":
            idle = "" if port.output else f"{port.width or 1}'d0"
            return f"    .{port.name}({idle if registers else port.name})"
        idle = "open" if port.output else "(others => '0')" if port.width else "'0'"
        return f"        {port.name} => {idle if registers else port.name}"

    text = fill(
        f"bench{SUFFIX[design.hdl]}",
        connections=",\n".join(map(connect, design.ports)),
        result_bits=design.hardware.result.bits,
        cycle_cap=cycle_cap,
    )
    return {BENCH + SUFFIX[design.hdl]: text}
