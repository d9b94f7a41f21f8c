"""Fixed parities of a word's bits."""

from myhdl import ConcatSignal, always_comb, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.signals import In, Instances, Out, Wire, bits, like


@block
def _either_not_both(first: In, second: In, parities: Out) -> Instances:
    @always_comb
    def add() -> None:
        parities.next = first ^ second

    return add


def _gathered(source: Wire, rows: list[list[int]]) -> list[Wire]:
    """For each column, a word whose bit n is the bit of `source` that row n names there."""
    if len(rows) == 1:
        # MyHDL concatenates two signals or more, so one bit is a slice.
        return [source(at + 1, at) for at in rows[0]]
    single_bits = {at: source(at) for at in sorted({at for row in rows for at in row})}
    return [ConcatSignal(*(single_bits[at] for at in reversed(column))) for column in zip(*rows, strict=True)]


@block
def parity_network(source: In, parities: Out, *, taps: tuple[tuple[int, ...], ...], inverted: int) -> Instances:
    """Bit n of `parities` is the parity of the bits `taps[n]` of `source` and of bit n of `inverted`.

    Ports: `source` (in); `parities` (out).
    Latency: 0. Throughput: continuous.
    """
    # Two constant bits above the source let an inversion, and the padding of a short row, be taps like any other.
    padded = bits(len(source) + 2)
    zero_at = len(source)
    one_at = len(source) + 1

    @always_comb
    def pad() -> None:
        padded.next = concat(True, False, source)

    rows = [[*own, one_at if inverted >> node & 1 else zero_at] for node, own in enumerate(taps)]
    length = max(2, *map(len, rows))
    rows = [row + [zero_at] * (length - len(row)) for row in rows]

    # Each column of taps is a word, and the parities are the XOR of those words.
    total, *terms = _gathered(padded, rows)
    parts = [pad]
    while terms:
        term = terms.pop()
        following = like(parities) if terms else parities
        parts.append(_either_not_both(first=total, second=term, parities=following))
        total = following
    return parts
