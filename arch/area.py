"""LUTs, flip-flops and block RAM of any design on UltraScale+, without synthesis.

Each part of a core has a few terms that follow from its structure. `area_model.json` holds their
coefficients, which `benchmarks/calibrate_area.py` fits to Yosys. Block RAM is counted, not fitted.
"""

import functools
import json
from pathlib import Path
from typing import Any, NamedTuple

from detmatch.arch.devices import Resources

Terms = dict[str, dict[str, float]]
COEFFICIENTS = Path(__file__).with_name("area_model.json")
#: The shapes of half a block RAM, as depth and width.
_ASPECTS = ((16384, 1), (8192, 2), (4096, 4), (2048, 9), (1024, 18), (512, 36))
#: Yosys prefers up to this many distributed cells of 64 x 7 bits to half a block RAM.
_DISTRIBUTED_CELLS = 8


class Capacity(NamedTuple):
    """What a whole core can hold: detectors, observables, and the nodes, which are the detectors that it keeps."""

    detectors: int
    observables: int
    nodes: int
    #: Whatever else one core is built for.
    own: Any = None


class Memory(NamedTuple):
    """`copies` memories of `depth` words of `width` bits. If `forced_to_block`, even a small one is block RAM."""

    copies: int
    depth: int
    width: int
    forced_to_block: bool = False
    #: Whether it is held in registers that the terms have counted.
    in_registers: bool = False

    @property
    def bits(self) -> int:
        return self.copies * self.depth * self.width

    @property
    def brams(self) -> float:
        if self.in_registers:
            return 0
        halves = min(-(-self.depth // depth) * -(-self.width // width) for depth, width in _ASPECTS)
        distributed_cells = -(-self.depth // 64) * -(-self.width // 7)
        if distributed_cells <= _DISTRIBUTED_CELLS * halves and not self.forced_to_block:
            return 0
        return self.copies * halves / 2


@functools.cache
def _coefficients() -> dict[str, Terms]:
    return json.loads(COEFFICIENTS.read_text())["coefficients"]


def path_table(entry_bits: int, nodes: int) -> Memory:
    """A triangle with an entry for each pair of nodes and each node's boundary, and one entry more."""
    return Memory(1, 1 + nodes * (nodes + 1) // 2, entry_bits, True)


def bank_depths(depth: int) -> tuple[int, ...]:
    """A table's banks: each a block RAM deep at one bit wide, or deeper where that would take over forty of them."""
    deepest_block, _ = _ASPECTS[0]
    step = max(deepest_block, 1 << ((depth - 1) // 40).bit_length())
    return tuple(max(2, min(step, depth - at)) for at in range(0, depth, step))


def shifter_terms(count: int, word_bits: int, depth: int) -> dict[str, float]:
    """The terms of the part `processors`: shift-and-XOR elements of `depth` stages."""
    shifted = count * word_bits
    levels = shifted * (word_bits - 1).bit_length()
    return {"levels": levels, "bits": shifted, "stage_bits": shifted * depth, "levels_a_stage": levels / depth}


def _fitted(resource: str, terms: Terms) -> int:
    """The sum of the terms, each times its coefficient for `luts` or `ffs`."""
    coefficients = _coefficients()[resource]
    return round(sum(coefficients[part][name] * value for part in terms for name, value in terms[part].items()))


def area_of(terms: Terms, memories: list[Memory]) -> Resources:
    return Resources(_fitted("luts", terms), _fitted("ffs", terms), sum(memory.brams for memory in memories))
