"""Writes a table frame into the memories."""

from myhdl import Signal, always, always_comb, concat, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.ports import Beat
from detmatch.rtl.signals import In, Instances, Out, bit, bits
from detmatch.rtl.stream.ports import BandWrites
from detmatch.rtl.stream.sizes import (
    ADDRESS_AT,
    BOUNDARIES,
    ENDING_AT,
    ENTRIES,
    FOLLOWING_AT,
    MEMORY_AT,
    POINTERS,
    SUCCESSION,
    BandSizes,
)

Phase = enum("OPENING", "TRYING", "WRITING", "REFUSING")


@block
def band_loader(
    clk: In, rst: In, beat: In[Beat], live_succession: In, writes: Out[BandWrites], *, band: BandSizes
) -> Instances:
    """Check the signature and the room, and carry out as many writes as the first word counts.

    A frame's first word does not say how its writes are shared among the memories. But the succession comes first, with
    a word for each kind of round, and the number of kinds settles the rest. So those words go to a spare copy of the
    succession, and a frame that proves too large by their end has changed nothing. From the first other write to the
    last, the stored header says that the tables are not whole.

    Ports: `beat` (in); `live_succession` (in), which copy of the succession the header names; `writes` (out).
    Latency: 2. Throughput: one word a cycle.
    """
    signature = band.signature
    count_bits = MEMORY_AT - ADDRESS_AT
    succession_depth, pointer_depth, boundary_depth, entry_depth = band.depths
    entry_room = sum(band.banks)
    kind_words = band.kind_words
    most_words = entry_room + succession_depth * kind_words

    # Where each memory's address and data end in a word.
    kind_top = ADDRESS_AT + band.kind_bits
    pointer_top = ADDRESS_AT + len(writes.pointers.address)
    boundary_top = ADDRESS_AT + len(writes.boundaries.address)
    entry_top = ADDRESS_AT + len(writes.entries.address)
    following_top = FOLLOWING_AT + band.kind_bits
    ending_top = ENDING_AT + band.ending_bits
    pointer_bits = band.pointer_bits
    path_bits = band.path_bits

    # The word in hand, and what `check` has found of it.
    word = bits(MEMORY_AT + 2)
    valid = bit()
    last = bit()
    is_our_header = bit()
    is_succession = bit()
    in_range = bit()

    phase = Signal(Phase.OPENING)
    remaining = bits(count_bits)
    sound = bit()  # No write so far was out of range, or beyond the count.
    # A frame fits if its entries, count - kinds * kind_words, are at most entry_room. This is entry_room less those,
    # for the kinds so far. Its top bit is its sign.
    slack = bits(count_bits + 1)
    spare_succession = bit()
    has_succession = bit()  # The frame has written to the spare copy.
    new_succession = bit()  # The copy that is live once the frame is adopted.
    adopting = bit()  # The word in hand is the first that changes the tables in use.
    storing_header = bit()

    @always(clk.posedge)
    def check() -> None:
        word.next = beat.data[MEMORY_AT + 2 : 0]
        valid.next = beat.valid and not rst
        last.next = beat.last
        is_our_header.next = beat.data[64:32] == signature and beat.data[32:0] <= most_words
        is_succession.next = beat.data[64:MEMORY_AT] == SUCCESSION
        in_range.next = False
        if beat.data[64:MEMORY_AT] == SUCCESSION:
            in_range.next = beat.data[MEMORY_AT:ADDRESS_AT] < succession_depth
        elif beat.data[64:MEMORY_AT] == POINTERS:
            in_range.next = beat.data[MEMORY_AT:ADDRESS_AT] < pointer_depth
        elif beat.data[64:MEMORY_AT] == BOUNDARIES:
            in_range.next = beat.data[MEMORY_AT:ADDRESS_AT] < boundary_depth
        elif beat.data[64:MEMORY_AT] == ENTRIES:
            in_range.next = beat.data[MEMORY_AT:ADDRESS_AT] < entry_depth

    @always_comb
    def decide() -> None:
        spare_succession.next = not live_succession
        succession_over = last or not is_succession
        fits = is_succession or not has_succession or not slack[count_bits]
        miscounted = remaining == 0 or (last and remaining != 1)
        adopting.next = phase == Phase.TRYING and succession_over and sound and in_range and fits and not miscounted

    @always_comb
    def present() -> None:
        writes.header.address.next = 0
        writes.header.data.next = concat(new_succession, False, writes.loaded.whole)
        # The registers hold anything until the first reset.
        writes.header.enable.next = storing_header and not rst

    @always(clk.posedge)
    def write() -> None:
        for_good = valid and in_range and (adopting or phase == Phase.WRITING) and not rst
        on_trial = valid and in_range and phase == Phase.TRYING and not rst
        writes.succession.enable.next = (on_trial or for_good) and is_succession
        writes.succession.address.next = concat(new_succession, word[kind_top:ADDRESS_AT])
        if phase == Phase.TRYING:
            writes.succession.address.next = concat(spare_succession, word[kind_top:ADDRESS_AT])
        writes.succession.data.next = concat(word[ending_top:ENDING_AT], word[following_top:0])
        writes.pointers.enable.next = for_good and word[MEMORY_AT + 2 : MEMORY_AT] == POINTERS
        writes.pointers.address.next = word[pointer_top:ADDRESS_AT]
        writes.pointers.data.next = word[pointer_bits:0]
        writes.boundaries.enable.next = for_good and word[MEMORY_AT + 2 : MEMORY_AT] == BOUNDARIES
        writes.boundaries.address.next = word[boundary_top:ADDRESS_AT]
        writes.boundaries.data.next = word[path_bits:0]
        writes.entries.enable.next = for_good and word[MEMORY_AT + 2 : MEMORY_AT] == ENTRIES
        writes.entries.address.next = word[entry_top:ADDRESS_AT]
        writes.entries.data.next = word[path_bits:0]

        closing = valid and last and (adopting or phase == Phase.WRITING)
        writes.loaded.finished.next = valid and last and not rst
        writes.loaded.whole.next = closing and sound and in_range and remaining == 1
        storing_header.next = (closing or (valid and adopting)) and not rst

    @always(clk.posedge)
    def follow() -> None:
        if valid:
            remaining.next = remaining - 1
            sound.next = sound and in_range and remaining != 0
            if phase == Phase.OPENING:
                # The first word has the signature and the count.
                remaining.next = word[count_bits:0]
                sound.next = True
                slack.next = entry_room - word[count_bits:0]
                has_succession.next = False
                new_succession.next = live_succession
                phase.next = Phase.REFUSING
                if is_our_header:
                    phase.next = Phase.TRYING
            elif phase == Phase.TRYING:
                # Count the kinds. The first word for another memory decides.
                if is_succession:
                    slack.next = slack + kind_words
                    has_succession.next = True
                    new_succession.next = spare_succession
                elif adopting:
                    phase.next = Phase.WRITING
                else:
                    phase.next = Phase.REFUSING
            # WRITING and REFUSING last to the end of the frame.
            if last:
                phase.next = Phase.OPENING
        if rst:
            phase.next = Phase.OPENING

    return check, decide, present, write, follow
