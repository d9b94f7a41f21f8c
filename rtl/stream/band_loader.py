"""Writes a table frame into the memories."""

from myhdl import Signal, always, always_comb, concat, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.ports import Beat
from detmatch.rtl.signals import In, Instances, Out, bit, bits
from detmatch.rtl.stream.ports import BandWrites
from detmatch.rtl.stream.sizes import (
    ADDRESS_AT,
    BOUNDARIES,
    COURSE,
    ENDING_AT,
    ENTRIES,
    FOLLOWING_AT,
    MEMORY_AT,
    POINTERS,
    BandSizes,
)

Phase = enum("OPENING", "TRYING", "WRITING", "REFUSING")


@block
def band_loader(
    clk: In, rst: In, beat: In[Beat], live_course: In, writes: Out[BandWrites], *, band: BandSizes
) -> Instances:
    """Check the signature and the room, and carry out as many writes as the first word counts.

    A frame's first word does not say how its writes are shared among the memories. But the course comes first, with a
    word for each kind of round, and the number of kinds settles the rest. So those words go to a spare copy of the
    course, and a frame that proves too large by their end has changed nothing. From the first other write to the
    last, the stored header says that the tables are not whole.

    Ports: `beat` (in); `live_course` (in), which copy of the course the header names; `writes` (out).
    Latency: 2. Throughput: one word a cycle.
    """
    signature, count_bits = band.signature, MEMORY_AT - ADDRESS_AT
    course_depth, pointer_depth, boundary_depth, entry_depth = band.depths
    entry_room, kind_words = sum(band.banks), band.kind_words
    most_words = entry_room + course_depth * kind_words

    kind_top = ADDRESS_AT + band.kind_bits
    pointer_top = ADDRESS_AT + len(writes.pointers.address)
    boundary_top = ADDRESS_AT + len(writes.boundaries.address)
    entry_top = ADDRESS_AT + len(writes.entries.address)
    following_top, ending_top = FOLLOWING_AT + band.kind_bits, ENDING_AT + band.ending_bits
    pointer_bits, path_bits = band.pointer_bits, band.path_bits

    # The word in hand, and what `check` has found of it.
    word, valid, last = bits(MEMORY_AT + 2), bit(), bit()
    is_our_header, is_course, in_range = bit(), bit(), bit()

    phase = Signal(Phase.OPENING)
    remaining = bits(count_bits)
    # No write so far was out of range, or beyond the count.
    sound = bit()
    # A frame fits if its entries, count - kinds * kind_words, are at most entry_room. This is entry_room less those,
    # for the kinds so far. Its top bit is its sign.
    slack = bits(count_bits + 1)
    # The frame has written to the spare course, which it then makes the live one.
    has_course, spare_course, new_course = bit(), bit(), bit()
    committing, storing_header = bit(), bit()

    @always(clk.posedge)
    def check() -> None:
        word.next = beat.data[MEMORY_AT + 2 : 0]
        valid.next = beat.valid and not rst
        last.next = beat.last
        is_our_header.next = beat.data[64:32] == signature and beat.data[32:0] <= most_words
        is_course.next = beat.data[64:MEMORY_AT] == COURSE
        in_range.next = False
        if beat.data[64:MEMORY_AT] == COURSE:
            in_range.next = beat.data[MEMORY_AT:ADDRESS_AT] < course_depth
        elif beat.data[64:MEMORY_AT] == POINTERS:
            in_range.next = beat.data[MEMORY_AT:ADDRESS_AT] < pointer_depth
        elif beat.data[64:MEMORY_AT] == BOUNDARIES:
            in_range.next = beat.data[MEMORY_AT:ADDRESS_AT] < boundary_depth
        elif beat.data[64:MEMORY_AT] == ENTRIES:
            in_range.next = beat.data[MEMORY_AT:ADDRESS_AT] < entry_depth

    @always_comb
    def decide() -> None:
        spare_course.next = not live_course
        course_over = last or not is_course
        fits = is_course or not has_course or not slack[count_bits]
        miscounted = remaining == 0 or (last and remaining != 1)
        committing.next = phase == Phase.TRYING and course_over and sound and in_range and fits and not miscounted

    @always_comb
    def present() -> None:
        writes.header.address.next = 0
        writes.header.data.next = concat(new_course, False, writes.loaded.whole)
        # The registers hold anything until the first reset.
        writes.header.enable.next = storing_header and not rst

    @always(clk.posedge)
    def write() -> None:
        for_good = valid and in_range and (committing or phase == Phase.WRITING) and not rst
        on_trial = valid and in_range and phase == Phase.TRYING and not rst
        writes.course.enable.next = (on_trial or for_good) and is_course
        writes.course.address.next = concat(new_course, word[kind_top:ADDRESS_AT])
        if phase == Phase.TRYING:
            writes.course.address.next = concat(spare_course, word[kind_top:ADDRESS_AT])
        writes.course.data.next = concat(word[ending_top:ENDING_AT], word[following_top:0])
        writes.pointers.enable.next = for_good and word[MEMORY_AT + 2 : MEMORY_AT] == POINTERS
        writes.pointers.address.next = word[pointer_top:ADDRESS_AT]
        writes.pointers.data.next = word[pointer_bits:0]
        writes.boundaries.enable.next = for_good and word[MEMORY_AT + 2 : MEMORY_AT] == BOUNDARIES
        writes.boundaries.address.next = word[boundary_top:ADDRESS_AT]
        writes.boundaries.data.next = word[path_bits:0]
        writes.entries.enable.next = for_good and word[MEMORY_AT + 2 : MEMORY_AT] == ENTRIES
        writes.entries.address.next = word[entry_top:ADDRESS_AT]
        writes.entries.data.next = word[path_bits:0]

        closing = valid and last and (committing or phase == Phase.WRITING)
        writes.loaded.finished.next = valid and last and not rst
        writes.loaded.whole.next = closing and sound and in_range and remaining == 1
        storing_header.next = (closing or (valid and committing)) and not rst

    @always(clk.posedge)
    def follow() -> None:
        if valid:
            remaining.next = remaining - 1
            sound.next = sound and in_range and remaining != 0
            if phase == Phase.OPENING:
                remaining.next = word[count_bits:0]
                sound.next = True
                slack.next = entry_room - word[count_bits:0]
                has_course.next = False
                new_course.next = live_course
                phase.next = Phase.REFUSING
                if is_our_header:
                    phase.next = Phase.TRYING
            elif phase == Phase.TRYING:
                if is_course:
                    slack.next = slack + kind_words
                    has_course.next = True
                    new_course.next = spare_course
                elif committing:
                    phase.next = Phase.WRITING
                else:
                    phase.next = Phase.REFUSING
            if last:
                phase.next = Phase.OPENING
        if rst:
            phase.next = Phase.OPENING

    return check, decide, present, write, follow
