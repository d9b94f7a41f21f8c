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
    offset_bits, top = len(earlier.row), len(pointer)
    wide = max(back_bits, len(later.place))
    first, second, kind, node = like(earlier.place), like(later.place), like(later.kind), like(later.node)
    row, offset, distinct, back = like(earlier.row), like(earlier.row), bit(), bits(wide)

    @always(clk.posedge)
    def step() -> None:
        first.next = earlier.place
        second.next = later.place
        kind.next = later.kind
        node.next = later.node
        row.next = earlier.row
        distinct.next = lookup.i != lookup.j
        offset.next = row + node
        wanted.next = distinct and back <= band

    @always_comb
    def subtract() -> None:
        back.next = second - first

    @always_comb
    def point() -> None:
        in_bank = modbv(0)[offset_bits:]
        in_bank[:] = pointer[offset_bits:0] + offset
        block_at.next = concat(kind, back[back_bits:0])
        address.next = concat(pointer[top:offset_bits], in_bank)

    return step, subtract, point


@block
def future_gate(
    clk: In, rst: In, opened: In, spans: In[Write], looking: In, exposing: In, open_ended: Out
) -> Instances:
    """Tell the look-ups that may end in the future: those of a solve, after the probes for greedy potentials.

    Ports: `opened` and `spans` (in), which say how many of those probes will come; `looking` (in), a look-up;
    `exposing` (in), more rounds will follow this solve; `open_ended` (out).
    Latency: 1 from `looking`. Throughput: one look-up a cycle.
    """
    owed, added, looked = bits(2 * len(spans.data) + 1), bits(len(spans.data) + 1), bit()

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
        open_ended.next = exposing and owed == 0

    return count, tell


@block
def nearest_exit(
    clk: In, words: In[SlotWords], open_ended: In, weight: Out, flips: Out, *, horizons: tuple[int, ...]
) -> Instances:
    """An event's path to the boundary, or to the future if that is open and nearer.

    Ports: `words` (in) and, a cycle later, `open_ended` (in); `weight` and `flips` (out).
    Latency: 3. Throughput: one event a cycle.
    """
    place, exposed, leaving, horizon = like(words.place), bit(), bit(), like(weight)
    read_weight, held_weight, read_flips, held_flips = like(weight), like(weight), like(flips), like(flips)

    @always(clk.posedge)
    def choose() -> None:
        place.next = words.place
        exposed.next = words.exposed
        read_weight.next = words.weight
        read_flips.next = words.flips

        horizon.next = horizons[place]
        leaving.next = exposed and open_ended
        held_weight.next = read_weight
        held_flips.next = read_flips

        flips.next = held_flips
        weight.next = held_weight
        if leaving:
            weight.next = horizon

    return choose


@block
def exit_sum(
    clk: In, lookup: In[Lookup], first_weight: In, first_flips: In, second_weight: In, second_flips: In, exits: Out
) -> Instances:
    """The entry of two events that both leave, or of one. A weight that has its top bit set is no path.

    Ports: `lookup` (in) and, 3 cycles later, the two paths (in); `exits` (out), flips, weight and a detour flag.
    Latency: `_EXIT_LATENCY`. Throughput: one look-up a cycle.
    """
    high_bits, sames = len(first_weight), bits(3)

    @always(clk.posedge)
    def add() -> None:
        total = modbv(0)[high_bits:]
        total[:] = first_weight + second_weight
        same = lookup.i == lookup.j
        sames.next = concat(sames[2:0], same)
        if sames[2] or first_weight[high_bits - 1]:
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
    clk: In, rst: In, writes: In[BandWrites], opened: In, spans: In[Write], exposing: In, lookup: In[Lookup],
    earlier: In[SlotWords], later: In[SlotWords], entry: Out, intact: Out,
    *, band: BandSizes, horizons: tuple[int, ...], latency: int, contents: BandContents,
) -> Instances:  # fmt: skip
    """Answer a look-up from the band, or by a detour through the boundary or the future.

    Ports: `writes` (in); `opened`, `spans` and `exposing` (in), as for `future_gate`; `lookup` (in), with the words of
    its events, `earlier` and `later` (in); `entry` (out), as the engine takes it; `intact` (out), as of `table_ram`.
    Latency: `latency`, at least 5. The next cycle merges the banks, and any more carry the address to them.
    Throughput: one look-up a cycle.
    """
    spare = latency - _ADDRESS_LATENCY - BANK_LATENCY
    block_at, (pointer, address, carried) = like(writes.pointers.address), like([writes.pointers.data] * 3)
    wanted, still_wanted, open_ended, pointers_intact, banks_intact = (bit() for _ in range(5))
    weights, flips = like([earlier.weight] * 2), like([earlier.flips] * 2)
    direct, exits, late_exits = bits(band.path_bits), like(entry), like(entry)
    depth = band.kinds << band.back_bits
    return [
        entry_address(
            clk=clk, lookup=lookup, earlier=earlier, later=later, block_at=block_at, pointer=pointer, wanted=wanted,
            address=address, band=band.band, back_bits=band.back_bits,
        ),
        table_ram(
            clk=clk, rst=rst, write=writes.pointers, address=block_at, data=pointer, intact=pointers_intact,
            depth=depth, style="distributed" if depth <= _FEW_POINTERS else "auto", contents=contents.pointers,
        ),
        delay(clk=clk, rst=rst, source=address, sink=carried, cycles=max(0, spare - 1)),
        delay(clk=clk, rst=rst, source=wanted, sink=still_wanted, cycles=max(0, spare - 1)),
        table_banks(
            clk=clk, rst=rst, write=writes.entries, wanted=still_wanted, address=carried, data=direct,
            intact=banks_intact, depths=band.banks, offset_bits=band.offset_bits, merge_cycles=min(1, spare),
            contents=contents.banks,
        ),
        both(first=pointers_intact, second=banks_intact, common=intact),

        future_gate(
            clk=clk, rst=rst, opened=opened, spans=spans, looking=lookup.valid, exposing=exposing, open_ended=open_ended
        ),
        nearest_exit(
            clk=clk, words=earlier, open_ended=open_ended, weight=weights[0], flips=flips[0], horizons=horizons
        ),
        nearest_exit(clk=clk, words=later, open_ended=open_ended, weight=weights[1], flips=flips[1], horizons=horizons),
        exit_sum(
            clk=clk, lookup=lookup, first_weight=weights[0], first_flips=flips[0], second_weight=weights[1],
            second_flips=flips[1], exits=exits,
        ),
        delay(clk=clk, rst=rst, source=exits, sink=late_exits, cycles=latency - _EXIT_LATENCY),
        lighter_path(direct=direct, exits=late_exits, entry=entry, high_bits=band.high_bits),
    ]  # fmt: skip
