"""The engine's table of paths, for the events in the window."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.shell.table_banks import BANK_LATENCY, both, table_banks
from detmatch.rtl.shell.table_ram import table_ram
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like
from detmatch.rtl.stream.ports import BandWrites, SlotWords
from detmatch.rtl.stream.sizes import BandContents, BandSizes

#: From a look-up to its entry's address, and to its path by way of the boundary.
_ADDRESS_LATENCY, _EXIT_LATENCY = 2, 4
#: Up to this many pointers are kept out of block RAM, whose output is slow.
_FEW_POINTERS = 512
#: Up to this many slots fit one LUT's memory, which is read quickly.
_FEW_SLOTS = 16


@block
def entry_address(
    clk: In, lookup: In[Lookup], earlier: In[SlotWords], later: In[SlotWords], block_at: Out, pointer: In,
    wanted: Out, address: Out, *, band: int, back_bits: int,
) -> Instances:  # fmt: skip
    """Find the entry of two events: their block by the later one's kind and the rounds between them, then the offset.

    Ports: `lookup` (in), with the words of its events, `earlier` and `later` (in); `block_at` (out) and, a cycle later,
    `pointer` (in); `address` (out), which is `wanted` (out) for two events within the band.
    Latency: 2. Throughput: one look-up a cycle.
    """
    offset_bits = len(earlier.row)
    top = len(pointer)

    # The first stage holds the two events, while the pointer's address is worked out.
    earlier_round = like(earlier.place)
    later_round = like(later.place)
    kind = like(later.kind)
    node = like(later.node)
    row = like(earlier.row)
    distinct = bit()
    back = bits(max(back_bits, len(later.place)))
    # The second holds the offset within the block, while the pointer is read.
    offset = like(earlier.row)

    @always(clk.posedge)
    def step() -> None:
        earlier_round.next = earlier.place
        later_round.next = later.place
        kind.next = later.kind
        node.next = later.node
        row.next = earlier.row
        distinct.next = lookup.i != lookup.j
        offset.next = row + node
        wanted.next = distinct and back <= band

    @always_comb
    def subtract() -> None:
        back.next = later_round - earlier_round

    # Where the slots' words come early in their cycle, the first stage has time to subtract for the pointer's address.
    # That leaves the second stage's whole cycle to the pointer's memory.
    shortcut = []
    pointer_back = back
    if 1 << len(lookup.i) <= _FEW_SLOTS:
        pointer_back = like(back)

        @always(clk.posedge)
        def subtract_early() -> None:
            pointer_back.next = later.place - earlier.place

        shortcut.append(subtract_early)

    @always_comb
    def point() -> None:
        # No block straddles two banks, so the sum needs no carry into the bank's number.
        in_bank = modbv(0)[offset_bits:]
        in_bank[:] = pointer[offset_bits:0] + offset
        block_at.next = concat(kind, pointer_back[back_bits:0])
        address.next = concat(pointer[top:offset_bits], in_bank)

    return step, subtract, point, *shortcut


@block
def future_gate(
    clk: In, rst: In, opened: In, spans: In[Write], looking: In, future_open: In, may_leave: Out
) -> Instances:
    """Tell the look-ups that may end in the future: those of a solve, after the probes for greedy potentials.

    Ports: `opened` and `spans` (in), which say how many of those probes will come; `looking` (in), a look-up;
    `future_open` (in), more rounds will follow this solve; `may_leave` (out).
    Latency: 1 from `looking`. Throughput: one look-up a cycle.
    """
    owed = bits(2 * len(spans.data) + 1)  # The probes for greedy potentials that are still to come.
    added = bits(len(spans.data) + 1)  # A new event's: one for each event in its reach, and one for the boundary.
    looked = bit()

    @always(clk.posedge)
    def count() -> None:
        added.next = 0
        if spans.enable:
            added.next = spans.data + 1
        looked.next = looking
        if rst or opened:
            owed.next = 0
            added.next = 0
        elif looked and owed != 0:
            owed.next = owed + added - 1
        else:
            owed.next = owed + added

    @always_comb
    def tell() -> None:
        may_leave.next = future_open and owed == 0

    return count, tell


@block
def nearest_exit(
    clk: In, words: In[SlotWords], may_leave: In, weight: Out, flips: Out, *, future_weights: tuple[int, ...]
) -> Instances:
    """An event's path to the boundary, or to the future if that is open and nearer.

    Ports: `words` (in) and, a cycle later, `may_leave` (in); `weight` and `flips` (out).
    Latency: 3. Throughput: one event a cycle.
    """
    # The first stage.
    place = like(words.place)
    future_nearer = bit()
    read_weight = like(weight)
    read_flips = like(flips)
    # The second.
    future_weight = like(weight)
    leaving = bit()
    held_weight = like(weight)
    held_flips = like(flips)

    @always(clk.posedge)
    def choose() -> None:
        place.next = words.place
        future_nearer.next = words.future_nearer
        read_weight.next = words.weight
        read_flips.next = words.flips

        future_weight.next = future_weights[place]
        leaving.next = future_nearer and may_leave
        held_weight.next = read_weight
        held_flips.next = read_flips

        flips.next = held_flips
        weight.next = held_weight
        if leaving:
            weight.next = future_weight

    return choose


@block
def exit_sum(
    clk: In, lookup: In[Lookup], first_weight: In, first_flips: In, second_weight: In, second_flips: In, exits: Out
) -> Instances:
    """The entry of two events that both leave, or of one. A weight that has its top bit set is no path.

    Ports: `lookup` (in) and, 3 cycles later, the two paths (in); `exits` (out), flips, weight and a detour flag.
    Latency: `_EXIT_LATENCY`. Throughput: one look-up a cycle.
    """
    high_bits = len(first_weight)
    # Whether a look-up was of one event alone, so many cycles ago.
    alone_1 = bit()
    alone_2 = bit()
    alone_3 = bit()

    @always(clk.posedge)
    def add() -> None:
        total = modbv(0)[high_bits:]
        total[:] = first_weight + second_weight
        alone_1.next = lookup.i == lookup.j
        alone_2.next = alone_1
        alone_3.next = alone_2
        # If either has no path out, that stands for the pair.
        if alone_3 or first_weight[high_bits - 1]:
            exits.next = concat(first_flips, first_weight, False)
        elif second_weight[high_bits - 1]:
            exits.next = concat(first_flips, second_weight, False)
        else:
            exits.next = concat(first_flips ^ second_flips, total, True)

    return add


@block
def lighter_path(direct: In, exits: In, entry: Out, *, high_bits: int) -> Instances:
    """The direct path, unless leaving does as well.

    Ports: `direct` and `exits` (in); `entry` (out). Latency: 0. Throughput: continuous.
    """

    @always_comb
    def choose() -> None:
        if direct[high_bits:0] < exits[high_bits + 1 : 1]:
            entry.next = concat(direct, False)
        else:
            entry.next = exits

    return choose


@structure
def band_source(
    clk: In, rst: In, writes: In[BandWrites], opened: In, spans: In[Write], future_open: In, lookup: In[Lookup],
    earlier: In[SlotWords], later: In[SlotWords], entry: Out, intact: Out,
    *, band: BandSizes, future_weights: tuple[int, ...], latency: int, contents: BandContents,
) -> Instances:  # fmt: skip
    """Answer a look-up from the band, or by a detour through the boundary or the future.

    Ports: `writes` (in); `opened`, `spans` and `future_open` (in), as for `future_gate`; `lookup` (in), with the words
    of its events, `earlier` and `later` (in); `entry` (out), as the engine takes it; `intact` (out), as of `table_ram`.
    Latency: `latency`, at least 5.
    Throughput: one look-up a cycle.
    """
    # Of the cycles beyond the least, the first merges the banks and the others carry the address to them.
    spare_cycles = latency - _ADDRESS_LATENCY - BANK_LATENCY
    carry_cycles = max(0, spare_cycles - 1)
    depth = band.depths.pointers

    # The direct path.
    block_at = like(writes.pointers.address)
    pointer = like(writes.pointers.data)
    address = like(pointer)
    wanted = bit()
    carried = like(address)
    still_wanted = bit()
    direct = bits(band.path_bits)
    pointers_intact = bit()
    banks_intact = bit()

    # The detour by which both events leave.
    may_leave = bit()
    earlier_exit_weight = like(earlier.weight)
    earlier_exit_flips = like(earlier.flips)
    later_exit_weight = like(later.weight)
    later_exit_flips = like(later.flips)
    exits = like(entry)
    late_exits = like(entry)

    return [
        entry_address(
            clk=clk, lookup=lookup, earlier=earlier, later=later, block_at=block_at, pointer=pointer, wanted=wanted,
            address=address, band=band.band, back_bits=band.back_bits,
        ),
        table_ram(
            clk=clk, rst=rst, write=writes.pointers, address=block_at, data=pointer, intact=pointers_intact,
            depth=depth, style="distributed" if depth <= _FEW_POINTERS else "auto", contents=contents.pointers,
        ),
        delay(clk=clk, rst=rst, source=address, sink=carried, cycles=carry_cycles),
        delay(clk=clk, rst=rst, source=wanted, sink=still_wanted, cycles=carry_cycles),
        table_banks(
            clk=clk, rst=rst, write=writes.entries, wanted=still_wanted, address=carried, data=direct,
            intact=banks_intact, depths=band.banks, offset_bits=band.offset_bits, merge_cycles=min(1, spare_cycles),
            contents=contents.banks,
        ),
        both(first=pointers_intact, second=banks_intact, common=intact),

        future_gate(
            clk=clk, rst=rst, opened=opened, spans=spans, looking=lookup.valid, future_open=future_open,
            may_leave=may_leave,
        ),
        nearest_exit(
            clk=clk, words=earlier, may_leave=may_leave, weight=earlier_exit_weight, flips=earlier_exit_flips,
            future_weights=future_weights,
        ),
        nearest_exit(
            clk=clk, words=later, may_leave=may_leave, weight=later_exit_weight, flips=later_exit_flips,
            future_weights=future_weights,
        ),
        exit_sum(
            clk=clk, lookup=lookup, first_weight=earlier_exit_weight, first_flips=earlier_exit_flips,
            second_weight=later_exit_weight, second_flips=later_exit_flips, exits=exits,
        ),
        delay(clk=clk, rst=rst, source=exits, sink=late_exits, cycles=latency - _EXIT_LATENCY),
        lighter_path(direct=direct, exits=late_exits, entry=entry, high_bits=band.high_bits),
    ]  # fmt: skip
