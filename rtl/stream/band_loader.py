"""Writes a table frame into the memories."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.ports import Beat
from detmatch.rtl.signals import In, Instances, Out, bit, bits
from detmatch.rtl.stream.ports import BandWrites
from detmatch.rtl.stream.sizes import ADDRESS_AT, BOUNDARIES, COURSE, ENTRIES, MEMORY_AT, POINTERS, BandSizes


@block
def band_loader(clk: In, rst: In, beat: In[Beat], writes: Out[BandWrites], *, band: BandSizes) -> Instances:
    """Check the signature, and carry out as many writes as the first word counts.

    The stored header says that the tables are not whole from a frame's first word to its last. A frame whose first
    word is refused changes nothing.

    Ports: `beat` (in); `writes` (out).
    Latency: 2. Throughput: one word a cycle.
    """
    signature, address_bits = band.signature, MEMORY_AT - ADDRESS_AT
    course_depth, pointer_depth, boundary_depth, entry_depth = band.depths
    course_top, pointer_top, boundary_top, entry_top = (
        ADDRESS_AT + len(port.address) for port in (writes.course, writes.pointers, writes.boundaries, writes.entries)
    )
    course_bits, pointer_bits, path_bits = len(writes.course.data), band.pointer_bits, band.path_bits
    word, valid, last, ours, fits = bits(MEMORY_AT + 2), bit(), bit(), bit(), bit()
    opening, accepted, sound, storing, remaining = bit(), bit(), bit(), bit(), bits(address_bits)

    @always(clk.posedge)
    def check() -> None:
        word.next = beat.data[MEMORY_AT + 2 : 0]
        valid.next = beat.valid and not rst
        last.next = beat.last
        ours.next = beat.data[64:32] == signature and beat.data[32:address_bits] == 0
        fits.next = False
        if beat.data[64:MEMORY_AT] == COURSE:
            fits.next = beat.data[MEMORY_AT:ADDRESS_AT] < course_depth
        elif beat.data[64:MEMORY_AT] == POINTERS:
            fits.next = beat.data[MEMORY_AT:ADDRESS_AT] < pointer_depth
        elif beat.data[64:MEMORY_AT] == BOUNDARIES:
            fits.next = beat.data[MEMORY_AT:ADDRESS_AT] < boundary_depth
        elif beat.data[64:MEMORY_AT] == ENTRIES:
            fits.next = beat.data[MEMORY_AT:ADDRESS_AT] < entry_depth

    @always_comb
    def present() -> None:
        writes.header.address.next = 0
        writes.header.data.next = concat(False, writes.loaded.whole)
        # The registers hold anything until the first reset.
        writes.header.enable.next = storing and not rst

    @always(clk.posedge)
    def load() -> None:
        writing = valid and not opening and accepted and fits and not rst
        writes.course.enable.next = writing and word[MEMORY_AT + 2 : MEMORY_AT] == COURSE
        writes.course.address.next = word[course_top:ADDRESS_AT]
        writes.course.data.next = word[course_bits:0]
        writes.pointers.enable.next = writing and word[MEMORY_AT + 2 : MEMORY_AT] == POINTERS
        writes.pointers.address.next = word[pointer_top:ADDRESS_AT]
        writes.pointers.data.next = word[pointer_bits:0]
        writes.boundaries.enable.next = writing and word[MEMORY_AT + 2 : MEMORY_AT] == BOUNDARIES
        writes.boundaries.address.next = word[boundary_top:ADDRESS_AT]
        writes.boundaries.data.next = word[path_bits:0]
        writes.entries.enable.next = writing and word[MEMORY_AT + 2 : MEMORY_AT] == ENTRIES
        writes.entries.address.next = word[entry_top:ADDRESS_AT]
        writes.entries.data.next = word[path_bits:0]

        writes.loaded.finished.next = valid and last and not rst
        writes.loaded.whole.next = valid and last and not opening and accepted and sound and fits and remaining == 1
        storing.next = valid and ((opening and ours) or (not opening and accepted and last)) and not rst
        if valid:
            opening.next = last
            remaining.next = remaining - 1
            sound.next = sound and fits and remaining != 0
            if opening:
                accepted.next = ours
                sound.next = True
                remaining.next = word[address_bits:0]
        if rst:
            opening.next = True

    return check, present, load
