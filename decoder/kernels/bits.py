"""Packs and unpacks one shot. NumPy takes longer to start on that than the matcher takes for the whole shot."""

from detmatch.decoder.kernels.words import Array, lean_kernel, widen


@lean_kernel
def pack_row(bits: bytes, packed: Array) -> bool:
    """Fill the one row of `packed` from a byte for each bit, and say whether each of those is 0 or 1."""
    seen = 0
    for index in range(packed.shape[1]):
        byte = 0
        for bit in range(min(8, len(bits) - 8 * index)):
            value = widen(bits[8 * index + bit])
            byte |= (value & 1) << bit
            seen |= value
        packed[0, index] = byte
    return seen <= 1


@lean_kernel
def unpack_row(packed: Array, bits: Array) -> None:
    """Fill `bits`, a byte each, from the one row of `packed`."""
    for index in range(len(bits)):
        bits[index] = packed[0, index >> 3] >> (index & 7) & 1
