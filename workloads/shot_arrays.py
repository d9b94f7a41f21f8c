"""Shots as programs hold them, checked and bit-packed."""

import functools
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from detmatch.decoder.errors import InputError
from detmatch.decoder.kernels.bits import pack_row
from detmatch.decoder.kernels.words import unchecked_entry
from detmatch.workloads.shot_files import Bits, pack

#: NumPy's letters for the types of one byte.
_BYTES = "?Bb"


def _refuse(bad: NDArray[Any], cause: str) -> NoReturn:
    raise InputError(f"shot {np.nonzero(bad)[0][0]}: {cause}. Check that the shots belong to this model.")


def _array(shots: ArrayLike) -> NDArray[Any]:
    try:
        return np.asarray(shots)
    except ValueError:
        raise InputError("the rows differ in length. Give each a value for every detector.") from None


def _packed_bits(array: NDArray[Any]) -> Bits:
    if array.dtype.kind == "b":
        return pack(array)
    bits = array == 1
    # Two counts are quicker than a search for a bad value, and enough to clear an array of numbers.
    if np.count_nonzero(bits) != np.count_nonzero(array) or array.dtype.kind not in "iuf":
        bad = ~bits & (array != 0)
        if bad.any():
            _refuse(bad, "a value is neither 0 nor 1")
    return pack(bits)


def packed_shots(shots: ArrayLike, detectors: int, bit_packed: bool) -> Bits:
    """One shot a row, of bits or of bytes."""
    array = _array(shots)
    width = (detectors + 7) // 8 if bit_packed else detectors
    if array.ndim != 2 or array.shape[1] != width:
        raise InputError(
            f"the shots have shape {array.shape}, and a shot of this model is {width} "
            f"{'bytes' if bit_packed else 'bits'}. Give one shot a row and check bit_packed_shots, or use decode "
            "for a single shot."
        )
    if not bit_packed:
        return _packed_bits(array)
    if array.size and array.dtype.kind not in "iu":
        raise InputError(f"bit-packed shots are {array.dtype}. Give whole numbers, as numpy.packbits does.")
    packed = array.astype(np.uint8, copy=False)
    if packed is not array and (bad := packed != array).any():
        _refuse(bad, "a value is not a byte")
    if detectors % 8 and (padding := packed[:, -1] >> detectors % 8).any():
        _refuse(padding, "a padding bit is set")
    return packed


@functools.cache
def _packer() -> Any:
    return unchecked_entry(pack_row, (b"", np.empty((1, 1), np.uint8)))


def packed_syndrome(syndrome: ArrayLike, detectors: int) -> Bits:
    """One shot, as a batch of one. As in PyMatching, a matrix has a row for each check and a column a round."""
    array = _array(syndrome)
    if array.size != detectors or not 1 <= array.ndim <= 2:
        raise InputError(
            f"the syndrome has shape {array.shape}, and a shot of this model is {detectors} bits. For several "
            "shots, or packed ones, use decode_batch."
        )
    if array.ndim == 1 and array.dtype.char in _BYTES:
        packed = np.empty((1, (detectors + 7) // 8), np.uint8)
        if _packer()(array.tobytes(), packed):
            return packed
    return _packed_bits(array.T.reshape(1, detectors))
