"""Arithmetic on words of 64-bit limbs, lowest limb first, without carries or with them.

A word is a row of a two-dimensional array, named by its number, so that no kernel makes array views.

Numba's private hooks make kernels quicker to run and to compile. Each is used only if it is still there.
"""

import functools
import hashlib
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from detmatch.decoder.errors import InputWarning
from detmatch.decoder.ring import PolynomialRing

Array = Any
Function = TypeVar("Function", bound=Callable[..., Any])
#: Makes any integer one of 64 bits with a sign, in compiled code and under NUMBA_DISABLE_JIT alike.
widen: Callable[[Any], Any] = np.int64
ZERO = np.uint64(0)
ONE = np.uint64(1)
_SOURCES = sorted(Path(__file__).parents[1].rglob("*.py"))
#: Changes with any file of the decoders, and so makes Numba compile them anew.
_SOURCE_STAMP = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).digest()
_LIMB = ir.IntType(64)
_DOUBLE = ir.IntType(128)
_PRODUCT = numba.types.UniTuple(numba.uint64, 2)(numba.uint64, numba.uint64)


def _interpreted(function: Function) -> Any:
    """A kernel under NUMBA_DISABLE_JIT. As when compiled, limbs wrap round and integers in and out are wide."""

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        with np.errstate(over="ignore"):
            result = function(*(int(value) if type(value) is np.int32 else value for value in arguments))
        return int(result) if isinstance(result, np.signedinteger) else result

    return run


def _known_options(**options: bool) -> dict[str, bool]:
    try:
        known = numba.core.cpu.CPUTargetOptions
    except AttributeError:
        return {}
    return {name: value for name, value in options.items() if hasattr(known, name)}


@functools.cache
def _warn_of_no_cache(cause: str) -> None:
    warnings.warn(f"the kernels are compiled anew in every run, as {cause}.", InputWarning, stacklevel=1)


def _cached(jit: Callable[..., Any], function: Function) -> Any:
    try:
        dispatcher = jit(cache=True)(function)
    except RuntimeError:
        _warn_of_no_cache("no folder for them can be written. Set NUMBA_CACHE_DIR to one that can")
        return jit()(function)
    # Numba would keep a cached function when only a file that it calls into has changed.
    index: Any = getattr(getattr(dispatcher, "_cache", None), "_cache_file", None)
    if not hasattr(index, "_version"):
        _warn_of_no_cache(f"Numba {numba.__version__} could keep stale ones. Upgrade detmatch, or use an older Numba")
        return jit()(function)
    # It compares versions before it unpickles the rest of an index, which may name classes that are gone.
    index._version = index._version, _SOURCE_STAMP
    return dispatcher


def _compile_once_for_all_integers(dispatcher: Any) -> None:
    """Numba would compile a function again for every constant that another passes to it, and for narrow integers."""
    template = getattr(dispatcher, "get_call_template", None)
    unliteral = getattr(numba.types, "unliteral", None)
    if not (template and unliteral):
        return

    def widened_template(args: Any, kws: Any) -> Any:
        kinds = tuple(numba.int64 if kind == numba.int32 else unliteral(kind) for kind in args)
        return template(kinds, kws)

    dispatcher.get_call_template = widened_template


def _compiled(function: Function, *, inner: bool = False, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return _interpreted(function)
    private = _known_options(no_cfunc_wrapper=True, no_cpython_wrapper=inner, **options)
    jit = functools.partial(numba.njit, nogil=True, error_model="numpy", **private)
    dispatcher = jit()(function) if inner else _cached(jit, function)
    _compile_once_for_all_integers(dispatcher)
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile a function that allocates arrays."""
    return _compiled(function, _nrt=True, forceinline=False)


def lean_kernel(function: Function) -> Function:
    """Compile one that does not. Counting references to its arguments would cost more than its work."""
    return _compiled(function, _nrt=False, forceinline=False)


def inline_kernel(function: Function) -> Function:
    """Compile a small lean function into its callers."""
    return _compiled(function, _nrt=False, forceinline=True)


def inner_kernel(function: Function) -> Function:
    """Compile a lean function that ONLY KERNELS may call. Its entry from Python would take longer to build than it."""
    return _compiled(function, inner=True, _nrt=False, forceinline=False)


def inner_inline(function: Function) -> Function:
    """The same, compiled into its callers."""
    return _compiled(function, inner=True, _nrt=False, forceinline=True)


def pasted(function: Function) -> Function:
    """Make a function part of its caller before compiling. Each level of calls compiles all below it once more."""
    return _interpreted(function) if numba.config.DISABLE_JIT else numba.njit(inline="always")(function)


def unchecked_entry(function: Any, arguments: tuple[Any, ...]) -> Any:
    """A kernel for arguments of exactly these types. To look at them in each call takes Numba some microseconds."""
    return function if numba.config.DISABLE_JIT else function.compile(tuple(map(numba.typeof, arguments)))


def record(*, wide: str = "", narrow: str = "") -> np.dtype[Any]:
    """A type for arrays of records with integers of 64 and 32 bits, read as attributes even without the compiler."""
    fields: list[tuple[str, type]] = [(name, np.int64) for name in wide.split()]
    fields += [(name, np.int32) for name in narrow.split()]
    assert not any(hasattr(np.record, name) for name, _ in fields), "a record's own attribute would hide a field"
    return np.dtype((np.record, fields), align=True)


def _instruction(twin: Callable[..., Any]) -> Callable[[Any], Any]:
    """Declare an intrinsic, with the Python function that stands in for it under NUMBA_DISABLE_JIT."""
    return lambda definition: twin if numba.config.DISABLE_JIT else intrinsic(definition)


def _limbs(product: int) -> tuple[np.uint64, np.uint64]:
    return np.uint64(product % (1 << 64)), np.uint64(product >> 64)


def _has_pclmul(context: Any) -> bool:
    try:
        return "+pclmul" in context.codegen().magic_tuple()[2].split(",")
    except (AttributeError, IndexError):
        return False


@_instruction(lambda value: (int(value) & -int(value)).bit_length() - 1)
def trailing_zeros(typing: Any, value: Any) -> Any:
    """The position of the lowest set bit of an integer that is not 0."""
    return value(value), lambda context, builder, signature, values: builder.cttz(values[0], ir.IntType(1)(0))


@_instruction(lambda value: int(value).bit_count())
def count_ones(typing: Any, value: Any) -> Any:
    return value(value), lambda context, builder, signature, values: builder.ctpop(values[0])


@_instruction(lambda condition, chosen, otherwise: widen(chosen if condition else otherwise))
def choose(typing: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """One of two integers, by a mask and not by a branch, for a condition that no processor could foresee."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        condition, chosen, otherwise = values
        difference = builder.and_(builder.xor(chosen, otherwise), builder.sext(condition, _LIMB))
        return builder.xor(otherwise, difference)

    return numba.int64(numba.boolean, numba.int64, numba.int64), generate


def _halves(context: Any, builder: Any, product: Any) -> Any:
    halves = [builder.trunc(part, _LIMB) for part in (product, builder.lshr(product, _DOUBLE(64)))]
    return context.make_tuple(builder, _PRODUCT.return_type, halves)


def _product_by_pclmul(builder: Any, limbs: Any) -> Any:
    pair = ir.VectorType(_LIMB, 2)
    kind = ir.FunctionType(pair, [pair, pair, ir.IntType(8)])
    instruction = builder.module.declare_intrinsic("llvm.x86.pclmulqdq", fnty=kind)
    vectors = [builder.bitcast(builder.zext(limb, _DOUBLE), pair) for limb in limbs]
    return builder.bitcast(builder.call(instruction, [*vectors, ir.IntType(8)(0)]), _DOUBLE)


def _product_by_integers(builder: Any, limbs: Any) -> Any:
    """Integer products of every fifth bit: a sum of at most 13 terms cannot carry as far as the next."""
    masks = [sum(1 << bit for bit in range(first, 128, 5)) for first in range(5)]

    def fifths(limb: Any) -> list[Any]:
        return [builder.and_(builder.zext(limb, _DOUBLE), _DOUBLE(mask)) for mask in masks]

    x, y = map(fifths, limbs)
    product = _DOUBLE(0)
    for i in range(5):
        for j in range(5):
            term = builder.and_(builder.mul(x[i], y[j]), _DOUBLE(masks[(i + j) % 5]))
            product = builder.xor(product, term)
    return product


@_instruction(lambda a, b: _limbs(PolynomialRing(128).multiply(int(a), int(b))))
def carryless_product(typing: Any, a: Any, b: Any) -> Any:
    """The low and high limb of a product in F2[X]: one instruction, or its portable twin."""

    def generate(context: Any, builder: Any, signature: Any, limbs: Any) -> Any:
        multiply = _product_by_pclmul if _has_pclmul(context) else _product_by_integers
        return _halves(context, builder, multiply(builder, limbs))

    return _PRODUCT, generate


@_instruction(lambda a, b: _limbs(int(a) * int(b)))
def integer_product(typing: Any, a: Any, b: Any) -> Any:
    """The low and high limb of an integer product."""

    def generate(context: Any, builder: Any, signature: Any, limbs: Any) -> Any:
        return _halves(context, builder, builder.mul(*(builder.zext(limb, _DOUBLE) for limb in limbs)))

    return _PRODUCT, generate


@lean_kernel
def _multiply_add_long(words: Array, total: int, a: int, b: int, integer: bool) -> None:
    limbs = words.shape[1]
    for i in range(limbs):
        factor = words[a, i]
        carry = ZERO
        if factor == ZERO:
            continue
        if integer:
            for j in range(limbs - i):
                low, high = integer_product(factor, words[b, j])
                partial = low + carry
                words[total, i + j] += partial
                carry = high + np.uint64(partial < low) + np.uint64(words[total, i + j] < partial)
        else:
            for j in range(limbs - i):
                low, high = carryless_product(factor, words[b, j])
                words[total, i + j] ^= low ^ carry
                carry = high


@inline_kernel
def _multiply_add_four(words: Array, total: int, a: int, b: int) -> None:
    """The ring's product of four limbs, written out, for a large cluster's long word."""
    a0, a1, a2, a3 = words[a, 0], words[a, 1], words[a, 2], words[a, 3]
    b0, b1, b2, b3 = words[b, 0], words[b, 1], words[b, 2], words[b, 3]
    p00, p01, p10 = carryless_product(a0, b0), carryless_product(a0, b1), carryless_product(a1, b0)
    p02, p11, p20 = carryless_product(a0, b2), carryless_product(a1, b1), carryless_product(a2, b0)
    top = carryless_product(a0, b3)[0] ^ carryless_product(a1, b2)[0]
    top ^= carryless_product(a2, b1)[0] ^ carryless_product(a3, b0)[0]
    words[total, 0] ^= p00[0]
    words[total, 1] ^= p00[1] ^ p01[0] ^ p10[0]
    words[total, 2] ^= p01[1] ^ p10[1] ^ p02[0] ^ p11[0] ^ p20[0]
    words[total, 3] ^= p02[1] ^ p11[1] ^ p20[1] ^ top


@inline_kernel
def multiply_add(words: Array, total: int, a: int, b: int, integer: bool) -> None:
    """Add the product of words `a` and `b` to a third word."""
    if words.shape[1] == 1 and not integer:
        words[total, 0] ^= carryless_product(words[a, 0], words[b, 0])[0]
    elif words.shape[1] == 2 and not integer:
        a0, a1, b0, b1 = words[a, 0], words[a, 1], words[b, 0], words[b, 1]
        low, high = carryless_product(a0, b0)
        words[total, 0] ^= low
        words[total, 1] ^= high ^ carryless_product(a0, b1)[0] ^ carryless_product(a1, b0)[0]
    elif words.shape[1] == 4 and not integer:
        _multiply_add_four(words, total, a, b)
    else:
        _multiply_add_long(words, total, a, b, integer)


@inline_kernel
def set_power(words: Array, word: int, exponent: int) -> None:
    """Make a word X^exponent, which is zero if the exponent is negative or too large."""
    for limb in range(words.shape[1]):
        words[word, limb] = ONE << np.uint64(exponent & 63) if exponent >> 6 == limb else ZERO


@inline_kernel
def copy(words: Array, word: int, source: int, negated: bool) -> None:
    """Copy a word, or with `negated` its two's complement."""
    carry = np.uint64(negated)
    for limb in range(words.shape[1]):
        words[word, limb] = (~words[source, limb] if negated else words[source, limb]) + carry
        carry &= np.uint64(words[word, limb] == ZERO)


@inline_kernel
def shift_down(words: Array, word: int, source: int, bits: int) -> None:
    """Make a word `source` over X^bits, and drop the remainder."""
    limbs = words.shape[1]
    whole = bits >> 6
    part = np.uint64(bits & 63)
    for limb in range(limbs):
        value = words[source, limb + whole] >> part if limb + whole < limbs else ZERO
        if part and limb + whole + 1 < limbs:
            value |= words[source, limb + whole + 1] << (np.uint64(64) - part)
        words[word, limb] = value


@inline_kernel
def lowest_exponent(words: Array, word: int) -> int:
    """The position of the lowest set bit; the word's length if it is zero."""
    for limb in range(words.shape[1]):
        if words[word, limb]:
            return 64 * limb + int(np.int64(trailing_zeros(words[word, limb])))
    return 64 * words.shape[1]


@lean_kernel
def invert(words: Array, inverse: int, unit: int, scratch: int, integer: bool) -> None:
    """Newton's iteration x(2 - ux), which doubles the correct bits. It needs two scratch words."""
    set_power(words, inverse, 0)
    correct = 1
    while correct < 64 * words.shape[1]:
        # First 2 - ux. Without carries 2 is 0, and the sign vanishes.
        copy(words, scratch + 1, inverse, integer)
        set_power(words, scratch, 1 if integer else -1)
        multiply_add(words, scratch, scratch + 1, unit, integer)
        copy(words, scratch + 1, inverse, False)
        set_power(words, inverse, -1)
        multiply_add(words, inverse, scratch + 1, scratch, integer)
        correct *= 2
