"""The lowest exponent of a word."""

from myhdl import always_comb, block, concat

from detmatch.rtl.delay import delay
from detmatch.rtl.signals import Instances, Wire, bits, like


@block
def _widen(word: Wire, state: Wire) -> Instances:
    @always_comb
    def widen() -> None:
        state.next = word

    return widen


@block
def _halve(state: Wire, halved: Wire, *, half: int) -> Instances:
    """Keep the half of the word with the lowest set bit, and append the choice to the index above it."""
    whole, top = 2 * half, len(state)

    @always_comb
    def halve() -> None:
        if state[half:0] == 0:
            halved.next = concat(state[top:whole], True, state[whole:half])
        else:
            halved.next = concat(state[top:whole], False, state[half:0])

    return halve


@block
def _finish(state: Wire, index: Wire, found: Wire) -> Instances:
    top = len(state)

    @always_comb
    def finish() -> None:
        index.next = state[top:1]
        found.next = state[0]

    return finish


@block
def lowest_bit(clk: Wire, rst: Wire, word: Wire, index: Wire, found: Wire, *, latency: int) -> Instances:
    """Find the lowest set bit by binary search.

    Ports: `word` (in); `found` (out), low if the word is zero; `index` (out), the bit's position.
    Latency: `latency`. Throughput: one word a cycle.
    """
    levels = (len(word) - 1).bit_length()
    state = bits((1 << levels) + 1)
    parts = [_widen(word, state)]
    for level in range(levels):
        half = 1 << levels - level - 1
        halved = bits(half + level + 2)
        parts.append(_halve(state, halved, half=half))
        state = halved
        # Round up, so that the widest and slowest levels get the registers first.
        registers = -(-latency * (level + 1) // levels) + (-latency * level // levels)
        if registers:
            state = like(halved)
            parts.append(delay(clk, rst, halved, state, cycles=registers))
    parts.append(_finish(state, index, found))
    return parts
