"""The HDL test bench and the files that it plays."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from detmatch.fpga.convert import Design
from detmatch.fpga.frames import Frame
from detmatch.fpga.hdl_text import SUFFIX, Net, fill

BENCH = "detmatch_bench"
#: The flags of an `Action`. LAST and USER are the word's `tlast` and `tuser`.
LAST, USER, RESET, TIMED, OPENS = 1, 2, 4, 8, 16
_REGISTER_PORT = "s_axil"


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
            flags = USER if frame.tables else 0
            if position == len(frame.words):
                flags |= LAST
            if position > 1 or frame.due is None:
                yield Action(flags, word=word)
                continue
            if frame.due == 0:
                flags |= OPENS
            yield Action(flags | TIMED, frame.due, word)


def cycle_cap_for(slowest: int) -> int:
    """The quiet cycles after which a bench takes the design to have hung, if an answer should take at most so many."""
    return 2 * slowest + 100


def stimulus_lines(stimulus: Iterable[Action]) -> Iterator[str]:
    return (f"{flags:x} {idle:x} {word:016x}\n" for flags, idle, word in stimulus)


def _verilog_connection(port: Net) -> str:
    if not port.name.startswith(_REGISTER_PORT):
        actual = port.name
    elif port.output:
        actual = ""
    else:
        actual = f"{port.width or 1}'d0"
    return f"    .{port.name}({actual})"


def _vhdl_connection(port: Net) -> str:
    if not port.name.startswith(_REGISTER_PORT):
        actual = port.name
    elif port.output:
        actual = "open"
    elif port.width:
        actual = "(others => '0')"
    else:
        actual = "'0'"
    return f"        {port.name} => {actual}"


def bench_file(design: Design, cycle_cap: int) -> dict[str, str]:
    """The bench for a design, under its file name. It leaves the register port idle."""
    connection = _verilog_connection if design.hdl == "verilog" else _vhdl_connection
    text = fill(
        f"bench{SUFFIX[design.hdl]}",
        connections=",\n".join(map(connection, design.ports)),
        result_bits=design.hardware.result.bits,
        cycle_cap=cycle_cap,
    )
    return {BENCH + SUFFIX[design.hdl]: text}
