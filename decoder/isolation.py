"""Random perturbations that make the lightest matching unique."""

import functools

from detmatch.decoder.graph import PathGraph
from detmatch.decoder.settings import Settings


def noise(seed: int, set_index: int, i: int, j: int) -> int:
    """Sixteen random bits for the edge `i < j`, from a counter and no state.

    The counter (12 bits of set, 10 of each vertex) goes through twelve Feistel rounds of rotations, AND
    and XOR. Any processor can draw any edge's value in any order and get the same bits.
    """
    counter = (set_index << 20) | (j << 10) | i
    left = counter & 0xFFFF
    right = counter >> 16
    for step in range(12):
        # The steps take the seed's two halves in turn.
        seed_half = seed >> (16 * (step & 1))
        key = (seed_half ^ (0x9E37 * (step + 1))) & 0xFFFF
        # A shift of two copies side by side is a rotation: here to the left, by 1, 8 and 2.
        twice = (left << 16) | left
        mixed = ((twice >> 15) & (twice >> 8)) ^ (twice >> 14)
        left, right = (right ^ mixed ^ key) & 0xFFFF, left
    return left


_remembered_noise = functools.lru_cache(maxsize=1 << 16)(noise)


def perturbation(seed: int, set_index: int, i: int, j: int, wmax: int) -> int:
    """W(e), from 1 to `wmax`."""
    return 1 + (_remembered_noise(seed, set_index, i, j) * wmax >> 16)


def perturbed_exponents(graph: PathGraph, settings: Settings, set_index: int) -> dict[tuple[int, int], int]:
    """Each edge's exponent in one perturbation set."""
    gain = settings.gain(graph.vertices)
    wmax = settings.wmax(graph.vertices)
    seed = settings.perturbation_seed
    return {(i, j): gain * low + perturbation(seed, set_index, i, j, wmax) for i, j, low, _ in graph.edges}


def plain_exponents(graph: PathGraph) -> dict[tuple[int, int], int]:
    """Each edge's exponent in a single pass on the weights as given."""
    return {(i, j): low for i, j, low, _ in graph.edges}
