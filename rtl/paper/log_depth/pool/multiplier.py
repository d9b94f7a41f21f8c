"""The truncated product in F2[X], by Karatsuba's method."""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.signals import Bundle, In, Instances, Out, bits


@block
def leaf_product(clk: In, a: In, b: In, product: Out) -> Instances:
    """The low bits of a short product, by the schoolbook method. With a zero operand, nothing toggles.

    Ports: `a` and `b` (in), neither longer than `product` (out).
    Latency: 1. Throughput: one product a cycle.
    """
    width = len(product)
    a_bits = len(a)
    triples = -(-len(a) // 3)

    @always(clk.posedge)
    def multiply() -> None:
        digits = modbv(0)[a_bits:]
        shifted = modbv(0)[width:]
        term = modbv(0)[width:]
        triple = modbv(0)[width:]
        total = modbv(0)[width:]
        if a != 0 and b != 0:
            digits[:] = a
            shifted[:] = b
            total[:] = 0
            # Three terms fill a six-input LUT.
            for turn in range(triples):  # noqa: B007
                triple[:] = 0
                for place in range(3):  # noqa: B007
                    term[:] = 0
                    if digits[0]:
                        term[:] = shifted
                    triple[:] = triple ^ term
                    digits[:] = digits >> 1
                    shifted[:] = shifted << 1
                total[:] = total ^ triple
            product.next = total
        else:
            product.next = 0

    return multiply


class Part(Bundle):
    """A shorter multiplication, of which `product` comes back cut to `most` bits."""

    REVERSED = ("product",)

    def __init__(self, a_bits: int, b_bits: int, most: int) -> None:
        self.a = bits(min(a_bits, most))
        self.b = bits(min(b_bits, most))
        self.product = bits(min(a_bits + b_bits - 1, most))


@block
def halve_one(a: In, b: In, product: Out, low: Out[Part], high: Out[Part]) -> Instances:
    """Make a product of two, where only `b` is long enough to be cut.

    Ports: `a` and `b` (in); `product` (out); `low` and `high` (out), `a` times each part of `b`.
    Latency: that of the parts. Throughput: continuous.
    """
    width = len(product)
    half = len(low.b)
    a_top = len(high.a)
    b_top = len(b)

    @always_comb
    def split() -> None:
        low.a.next = a
        low.b.next = b[half:0]
        high.a.next = a[a_top:0]
        high.b.next = b[b_top:half]

    @always_comb
    def add_up() -> None:
        total = modbv(0)[width:]
        total[:] = high.product
        total[:] = total << half
        product.next = total ^ low.product

    return split, add_up


@block
def halve_truncated(a: In, b: In, product: Out, low: Out[Part], left: Out[Part], right: Out[Part]) -> Instances:
    """Make a product of three, where that of the two high parts would all be cut off.

    Ports: `a` and `b` (in); `product` (out); `low` (out), the low parts' product; `left` and `right` (out), the two
    of a high part and a low one.
    Latency: that of the parts. Throughput: continuous.
    """
    width = len(product)
    half = len(low.b)
    a_top = len(a)
    b_top = len(b)
    kept = len(left.b)

    @always_comb
    def split() -> None:
        low.a.next = a[half:0]
        low.b.next = b[half:0]
        left.a.next = a[a_top:half]
        left.b.next = b[kept:0]
        right.a.next = a[kept:0]
        right.b.next = b[b_top:half]

    @always_comb
    def add_up() -> None:
        total = modbv(0)[width:]
        total[:] = left.product
        total[:] = total ^ right.product
        total[:] = total << half
        product.next = total ^ low.product

    return split, add_up


@block
def halve_karatsuba(a: In, b: In, product: Out, low: Out[Part], folded: Out[Part], high: Out[Part]) -> Instances:
    """Make a product of three in place of four: the two cross terms together are `folded + low + high`.

    Ports: `a` and `b` (in); `product` (out); `low` and `high` (out), the products of those parts; `folded` (out),
    that of each operand's two parts added.
    Latency: that of the parts. Throughput: continuous.
    """
    width = len(product)
    half = len(low.b)
    a_top = len(a)
    b_top = len(b)

    @always_comb
    def split() -> None:
        low.a.next = a[half:0]
        low.b.next = b[half:0]
        folded.a.next = a[half:0] ^ a[a_top:half]
        folded.b.next = b[half:0] ^ b[b_top:half]
        high.a.next = a[a_top:half]
        high.b.next = b[b_top:half]

    @always_comb
    def add_up() -> None:
        total = modbv(0)[width:]
        total[:] = high.product
        total[:] = total << half
        total[:] = total ^ folded.product ^ low.product ^ high.product
        total[:] = total << half
        product.next = total ^ low.product

    return split, add_up


@structure
def multiplier(clk: In, a: In, b: In, product: Out, *, leaf_bits: int) -> Instances:
    """The low bits of a product, by halving its operands until they fit a leaf. No gate works on a bit that is cut off.

    Ports: `a` and `b` (in), neither longer than `product` (out).
    Latency: 1. Throughput: one product a cycle.
    """
    parts = []
    part = list[Part]()  # Holds the shorter multiplications, so that the HDL has names for their signals.
    waiting = [(a, b, product)]
    while waiting:
        one, other, result = waiting.pop()
        shorter, longer = sorted((one, other), key=len)
        if len(longer) <= leaf_bits:
            parts.append(leaf_product(clk=clk, a=shorter, b=longer, product=result))
            continue
        # Cut after a whole number of leaves. What is left above the cut is each one's high part.
        half = leaf_bits * -(-len(longer) // (2 * leaf_bits))
        shorter_high = len(shorter) - half
        longer_high = len(longer) - half
        result_high = len(result) - half
        low = Part(min(len(shorter), half), half, len(result))
        if shorter_high <= 0:
            high = Part(len(shorter), longer_high, result_high)
            parts.append(halve_one(a=shorter, b=longer, product=result, low=low, high=high))
            pieces = [low, high]
        elif result_high <= half:
            left = Part(shorter_high, half, result_high)
            right = Part(half, longer_high, result_high)
            parts.append(halve_truncated(a=shorter, b=longer, product=result, low=low, left=left, right=right))
            pieces = [low, left, right]
        else:
            folded = Part(half, half, result_high)
            high = Part(shorter_high, longer_high, result_high)
            parts.append(halve_karatsuba(a=shorter, b=longer, product=result, low=low, folded=folded, high=high))
            pieces = [low, folded, high]
        part += pieces
        waiting += [(piece.a, piece.b, piece.product) for piece in pieces]
    return parts
