"""Turns a step and its entry into a digit to read, and a shift."""

from myhdl import always, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.pfaffian.solver.ports import DigitShift, LaneShare, PassStep, StoredEntry, SumTag, UnitVector
from detmatch.rtl.signals import In, Instances, Out


@block
def term_decoder(
    clk: In, rst: In, step: In[PassStep], entry: In[StoredEntry], share: In[LaneShare], address: Out,
    unit: Out[UnitVector], shift: Out[DigitShift], tag: Out[SumTag],
) -> Instances:  # fmt: skip
    """A shift by whole digits only moves the address. The rest of it draws on two digits, one in each repeat.

    The edge test reads each digit of a minor as it is.

    Ports: `step`, `entry` and `share` (in); `address`, `unit`, `shift` and `tag` (out).
    Latency: 1. Throughput: one step a cycle.
    """
    exponent_bits = len(entry.exponent)
    shift_bits = len(shift.amount)
    place_bits = len(tag.place)
    # Wide enough for the difference below, and for its sign.
    source_bits = max(place_bits, exponent_bits - shift_bits) + 2
    sign = source_bits - 1
    vertex_bits = len(entry.column)

    @always(clk.posedge)
    def decode() -> None:
        source = modbv(0)[source_bits:]
        pair = modbv(0)[vertex_bits:]
        source[:] = step.purpose.place - entry.exponent[exponent_bits:shift_bits] - step.cursor.repeat
        pair[:] = entry.column >> 1
        # Each degree reads the bank that the degree before has written.
        read_bank = not step.purpose.degree[0]
        row_ends = step.cursor.valid and step.purpose.multiplying and step.cursor.last_entry and step.cursor.last_repeat

        # At the first degree a pair's vector is 1 at the pair's second vertex, and a column of minors is 0.
        unit.active.next = step.purpose.opening
        unit.lane.next = pair - share.base
        if step.purpose.testing:
            address.next = concat(read_bank, entry.column, step.cursor.repeat)
            shift.amount.next = 0
            shift.spill.next = False
            shift.blank.next = False
            shift.first.next = True
            tag.place.next = step.cursor.repeat
            tag.last_place.next = step.cursor.last_repeat
        else:
            address.next = concat(read_bank, entry.column, source[place_bits:0])
            shift.amount.next = entry.exponent[shift_bits:0]
            shift.spill.next = step.cursor.repeat[0]
            if step.purpose.opening:
                shift.blank.next = source != 0 or not entry.column[0]
            else:
                shift.blank.next = source[sign]
            shift.first.next = step.cursor.index == 0 and not step.cursor.repeat[0]
            tag.place.next = step.purpose.place
            tag.last_place.next = step.purpose.last_place

        tag.product.next = row_ends
        tag.coefficient.next = row_ends and step.cursor.last_row
        tag.pfaffian.next = row_ends and step.cursor.last_row and step.purpose.closing
        tag.minor.next = step.cursor.valid and step.purpose.testing
        tag.degree.next = step.purpose.degree
        tag.row.next = step.cursor.row
        tag.entry.column.next = entry.column
        tag.entry.exponent.next = entry.exponent
        tag.entry.high.next = entry.high
        tag.last_entry.next = step.cursor.last_entry
        if rst:
            tag.product.next = False
            tag.coefficient.next = False
            tag.pfaffian.next = False
            tag.minor.next = False

    return decode
