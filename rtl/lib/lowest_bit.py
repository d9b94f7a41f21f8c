"""The lowest exponent of a word."""

from myhdl import always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like

#: A carry chain finds the lowest bit among this many at once. A longer word is halved until it fits.
_CHAIN_LEVELS = 6


@block
def _widen(word: In, state: Out) -> Instances:
    @always_comb
    def widen() -> None:
        state.next = word

    return widen


@block
def _halve(state: In, halved: Out, *, half: int) -> Instances:
    """Keep the half of the word with the lowest set bit, and append the choice to the index above it."""
    whole = 2 * half
    top = len(state)

    @always_comb
    def halve() -> None:
        if state[half:0] == 0:
            halved.next = concat(state[top:whole], True, state[whole:half])
        else:
            halved.next = concat(state[top:whole], False, state[half:0])

    return halve


@block
def _isolate(state: In, isolated: Out, *, width: int) -> Instances:
    """Clear every bit of the word but its lowest."""
    top = len(state)

    @always_comb
    def isolate() -> None:
        below = modbv(0)[width:]
        below[:] = state[width:0] - 1
        below[:] = state[width:0] & ~below
        isolated.next = concat(state[top:width], below)

    return isolate


@block
def _encode(state: In, index: Out, found: Out, *, levels: int) -> Instances:
    """Fold the word in half again and again. A bit in the upper half is the next digit of the index."""
    top = len(state)
    width = 1 << levels
    index_bits = top - width + levels
    half_bits = levels + 1

    @always_comb
    def encode() -> None:
        digits = modbv(0)[index_bits:]
        rest = modbv(0)[width:]
        upper = modbv(0)[width:]
        lower_half = modbv(0)[width:]
        half = modbv(0)[half_bits:]
        digits[:] = state[top:width]
        rest[:] = state[width:0]
        lower_half[:] = 0
        lower_half[:] = ~lower_half
        half[:] = width
        for level in range(levels):  # noqa: B007
            half[:] = half >> 1
            upper[:] = rest >> half
            lower_half[:] = lower_half >> half
            rest[:] = (rest | upper) & lower_half
            digits[:] = digits << 1
            digits[0] = upper != 0
        index.next = digits
        found.next = rest[0]

    return encode


@block
def lowest_bit(clk: In, rst: In, word: In, index: Out, found: Out, *, latency: int) -> Instances:
    """Find the lowest set bit.

    Ports: `word` (in); `found` (out), low if the word is zero; `index` (out), the bit's position.
    Latency: `latency`, at least 1. Throughput: one word a cycle.
    """
    levels = max(1, (len(word) - 1).bit_length())
    chain_levels = min(levels, _CHAIN_LEVELS)
    spare_registers = latency - 1
    # What is left of the word, under the digits of the index so far. Those start as one 0, since no signal can be
    # empty.
    state = bits((1 << levels) + 1)
    parts = [_widen(word=word, state=state)]
    for level in range(levels, chain_levels - 1, -1):
        if level > chain_levels:
            stepped = bits(len(state) - (1 << (level - 1)) + 1)
            parts.append(_halve(state=state, halved=stepped, half=1 << (level - 1)))
        else:
            stepped = like(state)
            parts.append(_isolate(state=state, isolated=stepped, width=1 << level))
        state = stepped
        # The widest and slowest steps get the registers first.
        if spare_registers:
            state = like(stepped)
            spare_registers = spare_registers - 1
            parts.append(delay(clk=clk, rst=rst, source=stepped, sink=state, cycles=1))
    position = like(index)
    any_set = bit()
    return (
        parts,
        _encode(state=state, index=position, found=any_set, levels=chain_levels),
        delay(clk=clk, rst=rst, source=position, sink=index, cycles=spare_registers + 1),
        delay(clk=clk, rst=rst, source=any_set, sink=found, cycles=spare_registers + 1),
    )
