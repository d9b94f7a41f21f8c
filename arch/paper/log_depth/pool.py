"""The dimensions of the pooled array that a configuration asks for. The model and the RTL both start from them."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

from detmatch.arch.paper.set_batch import group_counts

#: Karatsuba's recursion ends at operands of this many bits.
LEAF_BITS = 32
#: `parallel_sets = auto` gives up this share of speed for fewer sets, each of which needs its own memory.
_TOLERATED_LOSS = 0.15
#: About what a product loses while its operands drain from the pipeline. It only weighs one mesh against another.
_DRAIN_STEPS = 4
_WIDTHS_TRIED = 8


@dataclass(frozen=True)
class Pool:
    """`groups` meshes of `rows` x `columns` multiply-add processors, each mesh with its own banks.

    Attributes:
        adjugate: Whether the minors come from the adjugate, and not one by one.
        digit_bits: The bits of the left operand that a multiplier takes in a cycle, at most `word_bits`.
        read_ports: Of each bank. Two are two copies of it.
    """

    adjugate: bool
    max_vertices: int
    word_bits: int
    digit_bits: int
    groups: int
    rows: int
    columns: int
    read_ports: int
    pipeline_depth: int
    link_latency: int
    leaf_bits: int = LEAF_BITS

    @property
    def processors(self) -> int:
        return self.groups * self.rows * self.columns

    @property
    def digits(self) -> int:
        return -(-self.word_bits // self.digit_bits)

    @property
    def banks(self) -> int:
        """The banks of one mesh. Word `a` is in bank `a mod banks`."""
        return 1 << (self.rows - 1).bit_length()

    @property
    def stride(self) -> int:
        """Words from one matrix column to the next.

        It is 1 modulo `banks`, so neighbours in a row lie in different banks, as those in a column do.
        """
        return -(-self.max_vertices // self.banks) * self.banks + 1

    @property
    def matrices(self) -> int:
        """What a mesh's banks hold beside two polynomials. The phases of a set take this storage in turn.

        Berkowitz's factors need two matrices for the input and its Krylov vectors, and beside them two for
        squares or one for each level of the product tree. The adjugate needs n - 1 powers and two squares.
        """
        size = self.max_vertices
        matrices = 2 + max(2, (size - 1).bit_length())
        return max(matrices, size + 1) if self.adjugate else matrices

    @property
    def bank_depth(self) -> int:
        return -(-(2 + self.matrices * self.max_vertices) * self.stride // self.banks)


class _Mesh(NamedTuple):
    """Meshes compare by their steps first."""

    steps: int
    rows: int
    columns: int


def _steps(adjugate: bool, size: int, rows: int, columns: int) -> int:
    """A rough count of a mesh's steps for one set, which grows with the tiles that overhang their matrices."""

    def tiles(height: int, width: int) -> int:
        return -(-height // rows) * -(-width // columns)

    # Factor r takes about log2 r products of r x r matrices.
    steps = sum(r.bit_length() * (r * tiles(r, r) + _DRAIN_STEPS) for r in range(1, size))
    if adjugate:
        steps += size * tiles(size, size * size) // 2
    return steps


def _best_mesh(adjugate: bool, size: int, processors: int) -> _Mesh:
    """The quickest mesh of at most this many processors, and of those the least."""
    widest = min(size, math.isqrt(processors))
    meshes = []
    for columns in range(widest, max(0, widest - _WIDTHS_TRIED), -1):
        rows = min(size, processors // columns)
        meshes.append(_Mesh(_steps(adjugate, size, rows, columns), rows, columns))
    return min(meshes)


@functools.lru_cache(maxsize=4096)
def arrange(adjugate: bool, size: int, processors: int, sets: int, groups: int | None) -> tuple[int, int, int]:
    """Deal processors into groups, rows and columns, for graphs of up to `size` vertices.

    With `groups` None, it takes the fewest sets at once that keep the processors nearly as busy as any number does.
    """
    if groups is None:
        steps = {}
        for count in group_counts(sets):
            if count <= processors:
                batches = -(-sets // count)
                steps[count] = batches * _best_mesh(adjugate, size, processors // count).steps
        quickest = min(steps.values())
        groups = min(count for count in steps if steps[count] * (1 - _TOLERATED_LOSS) <= quickest)
    mesh = _best_mesh(adjugate, size, processors // groups)
    return groups, mesh.rows, mesh.columns
