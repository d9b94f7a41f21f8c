"""The instructions that the pooled array's sequencer holds: Berkowitz's method as a list of matrix products.

Matrices are stored by columns, `stride` words apart. Columns 0 and 1 hold polynomials, and the others are counted
off in matrices of `max_vertices` columns, with the input first.

The factors are made in place, from the largest down. Factor r needs only the leading block [[A, C], [R, a]] with its
corner at (r, r), so the vectors AC, A^2 C, ... overwrite the columns after C, and the series RC, RAC, ... the row
after a. That order also lets every size share one list of factors, which it enters at its own largest.
"""

import functools
from typing import NamedTuple

from detmatch.rtl.paper.log_depth.pool.sizes import MeshSizes
from detmatch.rtl.signals import width_for

#: Where the sequencer goes after an instruction: on, to its size's factors, to what follows those, or to a new matrix.
NEXT, FACTORS, TREE, END = range(4)


class Instruction(NamedTuple):
    """A product of a `rows` x `inner` and an `inner` x `columns` matrix, or with `fill` a new input matrix.

    Attributes:
        left, right, result: The addresses of their first entries.
        left_step: From one column of the left operand to the next.
        left_toeplitz, right_toeplitz: The operand is a Toeplitz factor, stored as its first column, along a row.
        overlap: How many earlier instructions may still be unwritten when this one starts.
        determinant, minor: What the result's last row is. In the adjugate, every row is a minor.
    """

    fill: int = 0
    rows: int = 0
    inner: int = 0
    columns: int = 0
    left: int = 0
    left_step: int = 0
    left_toeplitz: int = 0
    right: int = 0
    right_toeplitz: int = 0
    result: int = 0
    overlap: int = 0
    determinant: int = 0
    minor: int = 0
    flow: int = NEXT


class Program(NamedTuple):
    """Instruction 0 fills the input. `factors` and `trees` say where each size of matrix goes on from there."""

    instructions: tuple[Instruction, ...]
    factors: tuple[int, ...]
    trees: tuple[int, ...]


def field_bits(mesh: MeshSizes) -> Instruction:
    """The width of each field of an instruction."""
    side = mesh.side_bits
    address = mesh.address_bits
    most_columns = mesh.max_vertices**2 if mesh.adjugate else mesh.max_vertices
    return Instruction(
        fill=1,
        rows=side,
        inner=side,
        columns=width_for(most_columns),
        left=address,
        left_step=address,
        left_toeplitz=1,
        right=address,
        right_toeplitz=1,
        result=address,
        overlap=mesh.overlap_bits,
        determinant=1,
        minor=1,
        flow=2,
    )


class _Matrix(NamedTuple):
    """An operand. `writer` is the instruction that completes it, if that may still be under way."""

    address: int
    writer: int | None = None
    toeplitz: bool = False


class _Compiler:
    """Appends instructions to `code`, and decides where each result is stored."""

    def __init__(self, mesh: MeshSizes) -> None:
        self._mesh = mesh
        self._most_overlap = (1 << mesh.overlap_bits) - 1
        self.code = [Instruction(fill=1, flow=FACTORS)]

    def _at(self, row: int, column: int) -> int:
        """The address of an entry of the input matrix. Later matrices continue its columns."""
        return (2 + column) * self._mesh.stride + row

    def _slot(self, number: int) -> int:
        return self._at(0, number * self._mesh.max_vertices)

    def mark(self, **fields: int) -> None:
        """Change fields of the latest instruction."""
        self.code[-1] = self.code[-1]._replace(**fields)

    def _multiply(self, shape: tuple[int, int, int], left: _Matrix, right: _Matrix, result: int) -> _Matrix:
        rows, inner, columns = shape
        here = len(self.code)
        stride = self._mesh.stride
        # The instructions since an operand's writer may still be under way. The writer may not.
        distances = [here - operand.writer - 1 for operand in (left, right) if operand.writer is not None]
        instruction = Instruction(
            rows=rows,
            inner=inner,
            columns=columns,
            left=left.address,
            left_step=-stride if left.toeplitz else stride,
            left_toeplitz=left.toeplitz,
            right=right.address,
            right_toeplitz=right.toeplitz,
            result=result,
            overlap=min([self._most_overlap, *distances]),
        )
        self.code.append(instruction)
        return _Matrix(result, here)

    def _krylov(self, size: int, start: int, width: int, length: int, spare: int) -> _Matrix:
        """Extend the `width` columns S at `start` to [S, MS, ..., M^(length-1) S], with M the leading block."""
        power = _Matrix(self._at(0, 0))
        krylov = _Matrix(start)
        known = 1
        while known < length:
            new = min(known, length - known)
            end = start + known * width * self._mesh.stride
            krylov = self._multiply((size, size, new * width), power, krylov, end)._replace(address=start)
            known += new
            if known < length:
                # The squares take two spare matrices in turn.
                square_at = self._slot(spare + known.bit_length() % 2)
                power = self._multiply((size, size, size), power, power, square_at)
        return krylov

    def factor(self, r: int) -> None:
        """The series RC, RAC, ... of the Toeplitz factor whose corner is (r, r)."""
        krylov = self._krylov(r, self._at(0, r), 1, r, spare=2)
        self._multiply((1, r, r), _Matrix(self._at(r, 0)), krylov, self._at(r, r + 1))

    def tree(self, size: int) -> _Matrix:
        """The product of all factors: the characteristic polynomial."""
        last_factor = len(self.code) - 1
        polynomials = [0, self._mesh.stride]
        slots = [self._slot(number) for number in range(2, self._mesh.matrices)]

        def product(start: int, stop: int) -> _Matrix:
            if stop - start == 1:
                # The series starts with a 1 that is not stored, just before the corner.
                return _Matrix(self._at(start, start - 1), last_factor, toeplitz=True)
            middle = (start + stop + 1) // 2
            lower = product(start, middle)
            upper = product(middle, stop)
            # A product that starts at factor 0 is one column, so a polynomial's place holds it.
            free = slots if start else polynomials
            result = self._multiply((stop + 1, middle + 1, start + 1), upper, lower, free.pop(0))
            # The operands are not read again, so their places are free.
            for dead, owner in ((lower, free), (upper, slots)):
                if not dead.toeplitz:
                    owner.insert(0, dead.address)
            return result

        if size == 1:
            # A lone entry reaches the check as its product with 1.
            return self._multiply((1, 1, 1), _Matrix(self._at(0, 0)), _Matrix(0, toeplitz=True), 0)
        return product(0, size)

    def adjugate(self, size: int, polynomial: _Matrix) -> None:
        """Off the diagonal it is B^(n-1) + p1 B^(n-2) + ... + p(n-2) B. The factors used up B, so it is filled anew."""
        self.code.append(Instruction(fill=1))
        spare = self._mesh.max_vertices - 1
        powers = self._krylov(size, self._at(0, 0), size, size - 1, spare)
        for column in range(1, size):
            highest = powers._replace(address=self._at(0, (size - 2) * size + column))
            self._multiply((column, size - 1, 1), highest, _Matrix(polynomial.address), self._slot(spare))
            self.mark(left_step=-size * self._mesh.stride, minor=1)


@functools.lru_cache(maxsize=8)
def compile_program(mesh: MeshSizes) -> Program:
    compiler = _Compiler(mesh)
    most = mesh.max_vertices
    factors = [0] * (most + 1)
    trees = [0] * (most + 1)
    for r in reversed(range(1, most)):
        factors[r + 1] = len(compiler.code)
        compiler.factor(r)
    compiler.mark(flow=TREE)
    sizes = range(2, most + 1, 2) if mesh.adjugate else range(1, most + 1)
    for size in sizes:
        trees[size] = len(compiler.code)
        polynomial = compiler.tree(size)
        # A graph has an even size, so a matrix of odd size is a minor.
        compiler.mark(determinant=1 - size % 2, minor=size % 2)
        if mesh.adjugate:
            compiler.adjugate(size, polynomial)
        compiler.mark(flow=END)
    factors[1] = trees[1]
    return Program(tuple(compiler.code), tuple(factors), tuple(trees))


def encode(instruction: Instruction, widths: Instruction) -> int:
    """The fields side by side, the first lowest. Addresses wrap round."""
    word = 0
    for value, width in zip(reversed(instruction), reversed(widths), strict=True):
        word = word << width | value % (1 << width)
    return word
