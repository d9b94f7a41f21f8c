"""Products of matrices over F2[X], for the model of the log-depth schedules."""

import numpy as np

from detmatch.decoder.kernels.words import ZERO, Array, carryless_product, kernel


@kernel
def multiply_stacks(left: Array, right: Array) -> Array:
    """Multiply two stacks of matrices, with axes (matrix, row, column, limb). Limbs past the last are dropped."""
    count, rows, inner, limbs = left.shape
    product = np.zeros((count, rows, right.shape[2], limbs), np.uint64)
    for c, i, k, low_limb in np.ndindex(count, rows, inner, limbs):
        factor = left[c, i, k, low_limb]
        if factor == ZERO:
            continue
        for j in range(right.shape[2]):
            carry = ZERO
            for limb in range(limbs - low_limb):
                low, high = carryless_product(factor, right[c, k, j, limb])
                product[c, i, j, low_limb + limb] ^= low ^ carry
                carry = high
    return product
