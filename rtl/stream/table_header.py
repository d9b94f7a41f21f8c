"""The state of the tables, which a reset must not clear, and the course that it selects."""

from collections.abc import Sequence

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shell.table_ram import table_ram
from detmatch.rtl.signals import In, Instances, Out, bit, constant, like
from detmatch.rtl.stream.ports import BandWrites

#: The header's bits: the tables are whole; they are those of power-up; and which copy of the course is live.
_WHOLE, _FROM_POWER_UP, _LIVE_COURSE = range(3)


@block
def table_guard(
    clk: In, header: In, course_intact: In, boundaries_intact: In, paths_intact: In, kind: In, usable: Out,
    live_course: Out, course_address: Out,
) -> Instances:  # fmt: skip
    """Read the header. Tables from power-up are usable only if each memory got its contents.

    Ports: `header` (in); `course_intact`, `boundaries_intact` and `paths_intact` (in), each from a `table_ram`;
    `usable` and `live_course` (out); `kind` (in), and its `course_address` (out) in the live copy.
    Latency: 1 from `header`, and 0 from `kind`. Throughput: continuous.
    """

    @always(clk.posedge)
    def guard() -> None:
        intact = course_intact and boundaries_intact and paths_intact
        usable.next = header[_WHOLE] and (intact or not header[_FROM_POWER_UP])
        live_course.next = header[_LIVE_COURSE]

    @always_comb
    def select() -> None:
        course_address.next = concat(live_course, kind)

    return guard, select


@structure
def table_header(
    clk: In, rst: In, writes: In[BandWrites], boundaries_intact: In, paths_intact: In, usable: Out, live_course: Out,
    kind: In, course: Out, *, contents: Sequence[int],
) -> Instances:  # fmt: skip
    """Keep the header and both copies of the course.

    Ports: `writes` (in); those of `table_guard`; `course` (out), the word of `kind` (in).
    Parameters: `contents`, the course at power-up. With none, the tables are not usable until they are loaded.
    Latency: 1 from `kind`. Throughput: one read a cycle.
    """
    header, course_address, course_intact = like(writes.header.data), like(writes.course.address), bit()
    first_header = (1 << _WHOLE | 1 << _FROM_POWER_UP) if contents else 0
    return [
        ram(clk=clk, write=writes.header, address=constant(0, 1), data=header, depth=2, contents=(first_header,)),
        table_ram(
            clk=clk, rst=rst, write=writes.course, address=course_address, data=course, intact=course_intact,
            depth=1 << len(course_address), contents=contents,
        ),
        table_guard(
            clk=clk, header=header, course_intact=course_intact, boundaries_intact=boundaries_intact,
            paths_intact=paths_intact, kind=kind, usable=usable, live_course=live_course, course_address=course_address,
        ),
    ]  # fmt: skip
