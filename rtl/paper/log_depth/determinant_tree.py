"""Berkowitz's algorithm at logarithmic depth, with a processor for every operation."""

from typing import NamedTuple

from myhdl import always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.paper.log_depth.word_arrays import (
    Words,
    fold_terms,
    join_columns,
    multiply_terms,
    take_block,
    toeplitz,
)
from detmatch.rtl.paper.sizes import Stages
from detmatch.rtl.signals import In, Instances, Out, bit, bits


def words(count: int, width: int) -> Words:
    return [bits(width) for _ in range(count)]


def _product_latency(inner: int, stages: Stages) -> int:
    return stages.pipeline_depth + (inner - 1).bit_length() + stages.link_latency


def _series_latency(r: int, stages: Stages) -> int:
    """Cycles to factor r: the doublings of its Krylov vectors, and one product with its row."""
    if r == 0:
        return 0
    doublings = (r - 1).bit_length()
    return (doublings + 1) * _product_latency(r, stages)


def _split(start: int, stop: int) -> int:
    return (start + stop + 1) // 2


def tree_latency(start: int, stop: int, stages: Stages) -> int:
    """Cycles to the product of the Toeplitz factors from `start` up to `stop`."""
    if stop - start == 1:
        return _series_latency(start, stages)
    middle = _split(start, stop)
    operands = max(tree_latency(start, middle, stages), tree_latency(middle, stop, stages))
    return operands + _product_latency(middle + 1, stages)


class _Stack(NamedTuple):
    """How many square matrices go through one tree side by side, and what they share."""

    matrices: int
    size: int
    word_bits: int
    stages: Stages


@block
def matrix_product(
    clk: In,
    rst: In,
    tick: In,
    left: In[Words],
    right: In[Words],
    product: Out[Words],
    *,
    rows: int,
    inner: int,
    columns: int,
    stages: Stages,
) -> Instances:
    """A stack of matrix products: multipliers, their pipeline, XOR trees, and the link onward.

    Ports: `tick` (in), a pulse once `left` and `right` (in) stand still; `product` (out).
    Latency: `pipeline_depth + log2(inner) + link_latency`. Throughput: one stack a tick.
    """
    entries = len(product)
    latency = _product_latency(inner, stages)
    terms = words(entries * inner, len(product[0]))
    run = inner  # The terms of each entry that are still to be added.
    parts = [
        multiply_terms(clk=clk, tick=tick, left=left, right=right, terms=terms, rows=rows, inner=inner, columns=columns)
    ]
    for stage in range(1, latency):
        # The multipliers' pipeline and the link are plain registers. Each stage between them halves the terms.
        folded = run if stage >= stages.pipeline_depth else 1
        if folded > 1:
            run = (run + 1) // 2
        earlier_tick = tick
        earlier_terms = terms
        tick = bit()
        terms = product if stage == latency - 1 else words(entries * run, len(product[0]))
        parts += [
            delay(clk=clk, rst=rst, source=earlier_tick, sink=tick, cycles=1),
            fold_terms(clk=clk, tick=tick, terms=earlier_terms, sums=terms, run=folded),
        ]
    return parts


@block
def _factor(clk: In, rst: In, tick: In, matrices: In[Words], factor: Out[Words], *, r: int, stack: _Stack) -> Instances:
    """The Toeplitz factor of the leading block [[A, C], [R, a]] with its corner at (r, r)."""
    count, size, width, stages = stack
    whole = size, size
    corner = words(count, width)
    parts = [take_block(source=matrices, part=corner, whole=whole, corner=(r, r), size=(1, 1))]
    if r == 0:
        return parts, toeplitz(series=corner, factor=factor, columns=1)

    row = words(count * r, width)
    krylov = words(count * r, width)
    power = words(count * r * r, width)
    parts.append(take_block(source=matrices, part=row, whole=whole, corner=(r, 0), size=(1, r)))
    parts.append(take_block(source=matrices, part=krylov, whole=whole, corner=(0, r), size=(r, 1)))
    if r > 1:
        parts.append(take_block(source=matrices, part=power, whole=whole, corner=(0, 0), size=(r, r)))
    # `krylov` holds C, AC, ..., A^(known-1) C and `power` holds A^known. Each level doubles `known`.
    known = 1
    while known < r:
        new = min(known, r - known)
        seeds = words(count * r * new, width)  # The first `new` vectors,
        fresh = words(count * r * new, width)  # and `power` times those.
        grown = words(count * r * (known + new), width)
        parts += [
            take_block(source=krylov, part=seeds, whole=(r, known), corner=(0, 0), size=(r, new)),
            matrix_product(
                clk=clk,
                rst=rst,
                tick=tick,
                left=power,
                right=seeds,
                product=fresh,
                rows=r,
                inner=r,
                columns=new,
                stages=stages,
            ),
            join_columns(left=krylov, right=fresh, joined=grown, rows=count * r),
        ]
        krylov = grown
        known = known + new
        if known < r:
            root = power
            power = words(count * r * r, width)
            parts.append(
                matrix_product(
                    clk=clk,
                    rst=rst,
                    tick=tick,
                    left=root,
                    right=root,
                    product=power,
                    rows=r,
                    inner=r,
                    columns=r,
                    stages=stages,
                )
            )
        earlier = tick
        tick = bit()
        parts.append(delay(clk=clk, rst=rst, source=earlier, sink=tick, cycles=_product_latency(r, stages)))

    moments = words(count * r, width)  # RC, RAC, RA^2 C, ...
    series = words(count * (r + 1), width)
    return (
        parts,
        matrix_product(
            clk=clk,
            rst=rst,
            tick=tick,
            left=row,
            right=krylov,
            product=moments,
            rows=1,
            inner=r,
            columns=r,
            stages=stages,
        ),
        join_columns(left=corner, right=moments, joined=series, rows=count),
        toeplitz(series=series, factor=factor, columns=r + 1),
    )


@block
def _tree(
    clk: In, rst: In, tick: In, matrices: In[Words], product: Out[Words], *, start: int, stop: int, stack: _Stack
) -> Instances:
    """The product of the factors from `start` up to `stop`: `stop + 1` rows and `start + 1` columns."""
    if stop - start == 1:
        return _factor(clk=clk, rst=rst, tick=tick, matrices=matrices, factor=product, r=start, stack=stack)
    count, _, width, stages = stack
    middle = _split(start, stop)
    lower = words(count * (middle + 1) * (start + 1), width)
    upper = words(count * (stop + 1) * (middle + 1), width)
    both_ready = bit()
    wait = tree_latency(start, stop, stages) - _product_latency(middle + 1, stages)
    return (
        _tree(clk=clk, rst=rst, tick=tick, matrices=matrices, product=lower, start=start, stop=middle, stack=stack),
        _tree(clk=clk, rst=rst, tick=tick, matrices=matrices, product=upper, start=middle, stop=stop, stack=stack),
        delay(clk=clk, rst=rst, source=tick, sink=both_ready, cycles=wait),
        matrix_product(
            clk=clk,
            rst=rst,
            tick=both_ready,
            left=upper,
            right=lower,
            product=product,
            rows=stop + 1,
            inner=middle + 1,
            columns=start + 1,
            stages=stages,
        ),
    )


@block
def determinant_tree(
    clk: In, rst: In, tick: In, matrices: In[Words], determinants: Out[Words], *, size: int, stages: Stages
) -> Instances:
    """The determinants of a stack of matrices: powers by repeated squaring, then a product tree.

    Ports: `tick` (in), a pulse once `matrices` (in) stand still; `determinants` (out).
    Latency: `tree_latency(0, size, stages)`, which grows as log^2 size. Throughput: one stack a tick.
    """
    count = len(determinants)
    length = size + 1
    polynomials = words(count * length, len(matrices[0]))

    @always_comb
    def last_coefficients() -> None:
        for c in range(count):
            determinants[c].next = polynomials[c * length + size]

    stack = _Stack(count, size, len(matrices[0]), stages)
    tree = _tree(clk=clk, rst=rst, tick=tick, matrices=matrices, product=polynomials, start=0, stop=size, stack=stack)
    return tree, last_coefficients
