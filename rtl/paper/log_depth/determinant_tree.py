"""Berkowitz's algorithm at logarithmic depth, with a processor for every operation."""

from typing import NamedTuple

from myhdl import always_comb, block

from detmatch.arch.config import Config
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.paper.log_depth.word_arrays import (
    Words,
    fold_terms,
    join_columns,
    multiply_terms,
    take_block,
    toeplitz,
)
from detmatch.rtl.signals import Instances, Wire, bit, bits


def words(count: int, width: int) -> Words:
    return [bits(width) for _ in range(count)]


def _product_latency(inner: int, config: Config) -> int:
    return config.pipeline_depth + (inner - 1).bit_length() + config.link_latency


def _series_latency(r: int, config: Config) -> int:
    return ((r - 1).bit_length() + 1) * _product_latency(r, config) if r else 0


def _split(start: int, stop: int) -> int:
    return (start + stop + 1) // 2


def tree_latency(start: int, stop: int, config: Config) -> int:
    """Cycles to the product of the Toeplitz factors from `start` up to `stop`."""
    if stop - start == 1:
        return _series_latency(start, config)
    middle = _split(start, stop)
    operands = max(tree_latency(start, middle, config), tree_latency(middle, stop, config))
    return operands + _product_latency(middle + 1, config)


class _Sizes(NamedTuple):
    matrices: int
    size: int
    config: Config


@block
def matrix_product(
    clk: Wire, rst: Wire, tick: Wire, left: Words, right: Words, product: Words,
    *, rows: int, inner: int, columns: int, config: Config,
) -> Instances:  # fmt: skip
    """A batch of matrix products: multipliers, their pipeline, XOR trees, and the link onward.

    Ports: `tick` (in), a pulse once `left` and `right` (in) stand still; `product` (out).
    Latency: `pipeline_depth + log2(inner) + link_latency`. Throughput: one batch a tick.
    """
    entries, latency = len(product), _product_latency(inner, config)
    terms, run = words(entries * inner, config.word_bits), inner
    parts = [multiply_terms(clk, tick, left, right, terms, rows=rows, inner=inner, columns=columns)]
    for stage in range(1, latency):
        folded = run if stage >= config.pipeline_depth else 1
        run = (run + 1) // 2 if folded > 1 else run
        earlier, before = tick, terms
        tick, terms = bit(), product if stage == latency - 1 else words(entries * run, config.word_bits)
        parts += [delay(clk, rst, earlier, tick, cycles=1), fold_terms(clk, tick, before, terms, run=folded)]
    return parts


@block
def _factor(clk: Wire, rst: Wire, tick: Wire, matrices: Words, factor: Words, *, r: int, sizes: _Sizes) -> Instances:
    """The Toeplitz factor of the leading block [[A, C], [R, a]] with its corner at (r, r)."""
    count, size, config = sizes
    width, whole = config.word_bits, (size, size)
    corner = words(count, width)
    parts = [take_block(matrices, corner, shape=whole, corner=(r, r), size=(1, 1))]
    if r == 0:
        return parts, toeplitz(corner, factor, columns=1)

    row, krylov, power = words(count * r, width), words(count * r, width), words(count * r * r, width)
    parts.append(take_block(matrices, row, shape=whole, corner=(r, 0), size=(1, r)))
    parts.append(take_block(matrices, krylov, shape=whole, corner=(0, r), size=(r, 1)))
    if r > 1:
        parts.append(take_block(matrices, power, shape=whole, corner=(0, 0), size=(r, r)))
    # `krylov` holds C, AC, ..., A^(known-1) C and `power` holds A^known. Each level doubles `known`.
    known = 1
    while known < r:
        new = min(known, r - known)
        seeds, fresh, grown = (words(count * r * columns, width) for columns in (new, new, known + new))
        parts += [
            take_block(krylov, seeds, shape=(r, known), corner=(0, 0), size=(r, new)),
            matrix_product(clk, rst, tick, power, seeds, fresh, rows=r, inner=r, columns=new, config=config),
            join_columns(krylov, fresh, grown, rows=count * r),
        ]
        krylov, known = grown, known + new
        if known < r:
            root, power = power, words(count * r * r, width)
            parts.append(matrix_product(clk, rst, tick, root, root, power, rows=r, inner=r, columns=r, config=config))
        earlier, tick = tick, bit()
        parts.append(delay(clk, rst, earlier, tick, cycles=_product_latency(r, config)))

    moments, series = words(count * r, width), words(count * (r + 1), width)
    return (
        parts,
        matrix_product(clk, rst, tick, row, krylov, moments, rows=1, inner=r, columns=r, config=config),
        join_columns(corner, moments, series, rows=count),
        toeplitz(series, factor, columns=r + 1),
    )


@block
def _tree(
    clk: Wire, rst: Wire, tick: Wire, matrices: Words, product: Words, *, start: int, stop: int, sizes: _Sizes
) -> Instances:
    """The product of the factors from `start` up to `stop`: `stop + 1` rows and `start + 1` columns."""
    if stop - start == 1:
        return _factor(clk, rst, tick, matrices, product, r=start, sizes=sizes)
    count, _, config = sizes
    middle = _split(start, stop)
    lower = words(count * (middle + 1) * (start + 1), config.word_bits)
    upper = words(count * (stop + 1) * (middle + 1), config.word_bits)
    both_ready, wait = bit(), tree_latency(start, stop, config) - _product_latency(middle + 1, config)
    return (
        _tree(clk, rst, tick, matrices, lower, start=start, stop=middle, sizes=sizes),
        _tree(clk, rst, tick, matrices, upper, start=middle, stop=stop, sizes=sizes),
        delay(clk, rst, tick, both_ready, cycles=wait),
        matrix_product(
            clk, rst, both_ready, upper, lower, product,
            rows=stop + 1, inner=middle + 1, columns=start + 1, config=config,
        ),
    )  # fmt: skip


@block
def determinant_tree(
    clk: Wire, rst: Wire, tick: Wire, matrices: Words, determinants: Words, *, size: int, config: Config
) -> Instances:
    """The determinants of a batch of matrices: powers by repeated squaring, then a product tree.

    Ports: `tick` (in), a pulse once `matrices` (in) stand still; `determinants` (out).
    Latency: `tree_latency(0, size, config)`, which grows as log^2 size. Throughput: one batch a tick.
    """
    count, length = len(determinants), size + 1
    polynomials = words(count * length, config.word_bits)

    @always_comb
    def last_coefficients() -> None:
        for c in range(count):
            determinants[c].next = polynomials[c * length + size]

    sizes = _Sizes(count, size, config)
    return _tree(clk, rst, tick, matrices, polynomials, start=0, stop=size, sizes=sizes), last_coefficients
