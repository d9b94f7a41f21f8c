"""Fixed parities of a word's bits."""

from myhdl import ConcatSignal, always_comb, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.signals import In, Instances, Out, bits, like


@block
def _either_not_both(first: In, second: In, parities: Out) -> Instances:
    @always_comb
    def add() -> None:
        parities.next = first ^ second

    return add


@block
def parity_network(source: In, parities: Out, *, taps: tuple[tuple[int, ...], ...], inverted: int) -> Instances:
    """Bit n of `parities` is the parity of the bits `taps[n]` of `source` and of bit n of `inverted`.

    Ports: `source` (in); `parities` (out).
    Latency: 0. Throughput: continuous.
    """
    padded, zero, one = bits(len(source) + 2), len(source), len(source) + 1

    @always_comb
    def pad() -> None:
        padded.next = concat(True, False, source)

    rows = [[*own, one if inverted >> n & 1 else zero] for n, own in enumerate(taps)]
    rows = [row + [zero] * (max(2, *map(len, rows)) - len(row)) for row in rows]
    shadows = {at: padded(at) for at in sorted({at for row in rows for at in row}) if len(rows) > 1}
    # MyHDL concatenates two signals or more, so one bit is a slice.
    total, *terms = (
        ConcatSignal(*(shadows[at] for at in reversed(column))) if len(rows) > 1 else padded(column[0] + 1, column[0])
        for column in zip(*rows, strict=True)
    )
    parts = [pad]
    while terms:
        term, following = terms.pop(), like(parities) if terms else parities
        parts.append(_either_not_both(first=total, second=term, parities=following))
        total = following
    return parts
