"""Gives the window's events their slots, and keeps their words."""

from collections.abc import Sequence

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.table_ram import table_ram
from detmatch.rtl.signals import In, Instances, Out, Wire, bit, bits, like
from detmatch.rtl.stream.ports import Entrant, SlotWords
from detmatch.rtl.stream.sizes import ANY_REACH


@block
def slot_counter(
    clk: In, rst: In, opened: In, entrant: In[Entrant], reach: In, spans: Out[Write], count: Out, overflowed: Out,
    *, slots: int,
) -> Instances:  # fmt: skip
    """Number the events, and count those before each that are at most `reach` rounds older.

    Ports: `opened` (in), which empties the window; `entrant` and `reach` (in); `spans` and `count` (out);
    `overflowed` (out), a pulse for an event that finds no slot.
    Latency: 1. Throughput: one event a cycle.
    """
    slot_bits = len(spans.address)
    newest = like(entrant.place)  # The round of the latest event.
    # How many events that round has, alone and with the one or two rounds before it.
    in_one_round = like(spans.data)
    in_two_rounds = like(spans.data)
    in_three_rounds = like(spans.data)
    full = bit()

    @always(clk.posedge)
    def number() -> None:
        gap = modbv(0)[len(newest) :]
        # The same three counts, as seen from the entrant's round.
        own = modbv(0)[slot_bits:]
        near = modbv(0)[slot_bits:]
        far = modbv(0)[slot_bits:]
        gap[:] = entrant.place - newest
        own[:] = 0
        near[:] = 0
        far[:] = 0
        if gap == 0:
            own[:] = in_one_round
            near[:] = in_two_rounds
            far[:] = in_three_rounds
        elif gap == 1:
            near[:] = in_one_round
            far[:] = in_two_rounds
        elif gap == 2:
            far[:] = in_one_round

        spans.enable.next = entrant.valid and not full and not rst
        overflowed.next = entrant.valid and full and not rst
        spans.address.next = count[slot_bits:0]
        if reach == ANY_REACH:
            spans.data.next = count[slot_bits:0]
        elif reach == 2:
            spans.data.next = far
        elif reach == 1:
            spans.data.next = near
        else:
            spans.data.next = own
        if entrant.valid and not full:
            count.next = count + 1
            full.next = count == slots - 1
            newest.next = entrant.place
            in_one_round.next = own + 1
            in_two_rounds.next = near + 1
            in_three_rounds.next = far + 1
        if rst or opened:
            count.next = 0
            full.next = False
            newest.next = 0
            in_one_round.next = 0
            in_two_rounds.next = 0
            in_three_rounds.next = 0

    return number


@block
def slot_writer(
    clk: In, rst: In, entrant: In[Entrant], spans: In[Write], boundary_at: Out, boundary: In, write: Out[Write],
    *, nodes: int, high_bits: int, row_bits: int, future_weights: tuple[int, ...],
) -> Instances:  # fmt: skip
    """Put an event's words together.

    Ports: `entrant` (in) and, a cycle later, `spans` (in) with its slot; `boundary_at` (out) and, a cycle later,
    `boundary` (in); `write` (out).
    Latency: 3 from `entrant`. Throughput: one event a cycle.
    """
    # An event's name is its place, kind and node. The last two are the address of its path to the boundary.
    node_bits = len(entrant.node)
    name_bits = len(boundary_at)
    place_top = name_bits + len(entrant.place)
    # The name while that path is addressed, while it is read, and as it is written.
    addressing = bits(place_top)
    reading = bits(place_top)
    writing = bits(place_top)

    filed = bit()
    slot = like(spans.address)
    path = like(boundary)
    future_weight = bits(high_bits)
    row = bits(row_bits)

    @always(clk.posedge)
    def gather() -> None:
        place = modbv(0)[place_top - name_bits :]
        node = modbv(0)[row_bits:]
        addressing.next = concat(entrant.place, entrant.kind, entrant.node)
        reading.next = addressing
        filed.next = spans.enable and not rst
        slot.next = spans.address

        place[:] = reading[place_top:name_bits]
        node[:] = reading[node_bits:0]
        writing.next = reading
        future_weight.next = future_weights[place]
        row.next = node * nodes
        path.next = boundary
        write.enable.next = filed and not rst
        write.address.next = slot

    @always_comb
    def present() -> None:
        future_nearer = future_weight < path[high_bits:0]
        boundary_at.next = addressing[name_bits:0]
        write.data.next = concat(future_nearer, path, row, writing)

    return gather, present


@block
def slot_fields(word: In, words: Out[SlotWords]) -> Instances:
    """Wiring: the fields of a slot's word.

    Ports: `word` (in); `words` (out). Latency: 0. Throughput: continuous.
    """
    kind_at = len(words.node)
    place_at = kind_at + len(words.kind)
    row_at = place_at + len(words.place)
    weight_at = row_at + len(words.row)
    flips_at = weight_at + len(words.weight)
    future_nearer_at = len(word) - 1

    @always_comb
    def split() -> None:
        words.valid.next = True
        words.node.next = word[kind_at:0]
        words.kind.next = word[place_at:kind_at]
        words.place.next = word[row_at:place_at]
        words.row.next = word[weight_at:row_at]
        words.weight.next = word[flips_at:weight_at]
        words.flips.next = word[future_nearer_at:flips_at]
        words.future_nearer.next = word[future_nearer_at]

    return split


@structure
def slot_file(
    clk: In, rst: In, opened: In, entrant: In[Entrant], reach: In, boundaries: In[Write], spans: Out[Write],
    count: Out, overflowed: Out, slots: In[list[Wire]], words: Out[list[SlotWords]], intact: Out,
    *, capacity: int, nodes: int, depth: int, future_weights: tuple[int, ...], contents: Sequence[int],
) -> Instances:  # fmt: skip
    """File events, each with its path to the boundary.

    Ports: those of `slot_counter`; `boundaries` (in), that table's write port; `slots` (in), for their `words` (out);
    `intact` (out), as of `table_ram`.
    Latency: 1 to `spans`, 4 to the words, and 0 for a read. Throughput: one event a cycle.
    """
    high_bits = len(words[0].weight)
    row_bits = len(words[0].row)
    boundary_at = like(boundaries.address)
    boundary = like(boundaries.data)
    write = Write(capacity, len(entrant.place) + len(boundary_at) + row_bits + len(boundary) + 1)
    stored = [like(write.data) for _ in slots]
    parts = [
        slot_counter(
            clk=clk, rst=rst, opened=opened, entrant=entrant, reach=reach, spans=spans, count=count,
            overflowed=overflowed, slots=capacity,
        ),
        table_ram(
            clk=clk, rst=rst, write=boundaries, address=boundary_at, data=boundary, intact=intact, depth=depth,
            contents=contents,
        ),
        slot_writer(
            clk=clk, rst=rst, entrant=entrant, spans=spans, boundary_at=boundary_at, boundary=boundary, write=write,
            nodes=nodes, high_bits=high_bits, row_bits=row_bits, future_weights=future_weights,
        ),
    ]  # fmt: skip
    # Each reader has a copy of the memory, so that all can read in one cycle.
    for slot, word, own in zip(slots, stored, words, strict=True):
        parts += [lut_ram(clk=clk, write=write, address=slot, data=word), slot_fields(word=word, words=own)]
    return parts
