"""The task graphs of the log-depth schedules. Every task is a stack of matrix products.

A task's shape gives its work and depth. Its `operands` say how to compute it, so the same graph that is
counted also yields the determinant and the minors.
"""

import collections
import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

#: A stack of matrices of ring elements, with shape (count, rows, columns, limbs), lowest limb first.
Stack = NDArray[np.uint64]
Values = dict["Task | None", Stack]


@dataclass(eq=False)
class Task:
    """`count` products of a `rows` x `inner` and an `inner` x `columns` matrix.

    `corner` is the number of the Toeplitz factor that the task works towards, and 0 for any other task.
    """

    phase: str
    count: int
    rows: int
    inner: int
    columns: int
    operands: tuple["Operand", "Operand"]
    corner: int = 0

    @property
    def needs(self) -> tuple["Task", ...]:
        """The tasks whose results it reads, each once."""
        left, right = self.operands
        return tuple(dict.fromkeys(left.needs + right.needs))

    @property
    def levels(self) -> list[int]:
        """The operations in each level: the multiplications, then each level of the adder trees."""
        entries = self.count * self.rows * self.columns
        terms = self.inner
        levels = [entries * terms]
        while terms > 1:
            levels.append(entries * (terms // 2))
            terms -= terms // 2
        return levels


class Operand(NamedTuple):
    """A stack of matrices, wired together from the input matrix and the results of `needs`.

    `shape` is its count, rows and columns. `value` computes it from the tasks' results, among which the input has
    the key None.
    """

    needs: tuple[Task, ...]
    shape: tuple[int, int, int]
    value: Callable[[Values], Stack]

    def part(self, rows: range, columns: range) -> "Operand":
        """These rows and columns of each matrix."""
        count, _, _ = self.shape

        def value(values: Values) -> Stack:
            return self.value(values)[:, rows.start : rows.stop, columns.start : columns.stop]

        return Operand(self.needs, (count, len(rows), len(columns)), value)

    def beside(self, other: "Operand") -> "Operand":
        """Each matrix, with the columns of `other` after its own."""
        count, rows, columns = self.shape
        _, _, other_columns = other.shape

        def value(values: Values) -> Stack:
            return np.concatenate([self.value(values), other.value(values)], axis=2)

        return Operand(self.needs + other.needs, (count, rows, columns + other_columns), value)


def _toeplitz(series: Operand) -> Operand:
    """The lower-triangular Toeplitz matrices whose first column is 1 and then a row of `series`."""
    count, _, columns = series.shape

    def value(values: Values) -> Stack:
        terms = series.value(values)[:, 0]
        padded = np.zeros((count, 2 * columns + 1, terms.shape[-1]), np.uint64)
        padded[:, 0, 0] = 1
        padded[:, 1 : columns + 1] = terms
        # Entry (i, j) is term i - j. Above the diagonal that is negative, and wraps round into the zeros.
        return padded[:, np.subtract.outer(np.arange(columns + 1), np.arange(columns))]

    return Operand(series.needs, (count, columns + 1, columns), value)


def edge_order(size: int) -> list[tuple[int, int]]:
    return [(i, j) for j in range(size) for i in range(j)]


@dataclass
class TaskGraph:
    """The tasks of one set, each after those it needs. `minors` has one entry an edge, in `edge_order`.

    The first `determinant_tasks` of them yield the determinant, and the others the minors.
    """

    tasks: list[Task] = field(default_factory=list)
    determinant_tasks: int = field(init=False)
    determinant: Operand = field(init=False)
    minors: Operand = field(init=False)

    def _product(self, phase: str, left: Operand, right: Operand) -> Operand:
        count, rows, inner = left.shape
        _, _, columns = right.shape
        task = Task(phase, count, rows, inner, columns, (left, right))
        self.tasks.append(task)
        return Operand((task,), (task.count, task.rows, task.columns), lambda values: values[task])

    def _krylov(self, phase: str, matrix: Operand, start: Operand, length: int) -> Operand:
        """[S, MS, ..., M^(length-1) S], doubling its length with each squaring of M."""
        _, height, width = start.shape
        known = 1
        while known < length:
            new = min(known, length - known)
            seeds = start.part(range(height), range(new * width))
            start = start.beside(self._product(phase, matrix, seeds))
            known += new
            if known < length:
                matrix = self._product(phase, matrix, matrix)
        return start

    def _factors(self, matrices: Operand, start: int, stop: int) -> Operand:
        """The product of Berkowitz's Toeplitz factors from `start` up to `stop`, as a balanced tree."""
        if stop - start > 1:
            middle = (start + stop + 1) // 2
            lower = self._factors(matrices, start, middle)
            upper = self._factors(matrices, middle, stop)
            return self._product("product_tree", upper, lower)
        # One factor, from the leading block [[A, C], [R, a]]. Its series is a, RC, RAC, ...
        block = range(start)
        edge = range(start, stop)
        series = matrices.part(edge, edge)
        if start:
            earlier = len(self.tasks)
            square = matrices.part(block, block)
            column = matrices.part(block, edge)
            row = matrices.part(edge, block)
            krylov = self._krylov("powers", square, column, start)
            series = series.beside(self._product("powers", row, krylov))
            for task in self.tasks[earlier:]:
                task.corner = start
        return _toeplitz(series)

    def _minors_one_by_one(self, matrix: Operand, size: int) -> Operand:
        def struck(values: Values) -> Stack:
            [whole] = values[None]
            return np.array([np.delete(np.delete(whole, i, axis=0), j, axis=1) for i, j in edge_order(size)])

        stack = Operand((), (size * (size - 1) // 2, size - 1, size - 1), struck)
        return self._factors(stack, 0, size - 1).part(range(size - 1, size), range(1))

    def _minors_from_adjugate(self, matrix: Operand, polynomial: Operand, size: int) -> Operand:
        # Off the diagonal the adjugate is B^(n-1) + p1 B^(n-2) + ... + p(n-2) B.
        powers = self._krylov("powers", matrix, matrix, size - 1)

        def entries(values: Values) -> Stack:
            # A row for each edge: its entry in each power, the highest first.
            stacked = powers.value(values)[0]
            return np.array([[stacked[i, j::size][::-1] for i, j in edge_order(size)]])

        table = Operand(powers.needs, (1, size * (size - 1) // 2, size - 1), entries)
        return self._product("adjugate", table, polynomial.part(range(size - 1), range(1)))

    @staticmethod
    @functools.lru_cache(maxsize=32)
    def of(adjugate: bool, size: int) -> "TaskGraph":
        graph = TaskGraph()
        matrix = Operand((), (1, size, size), lambda values: values[None])
        polynomial = graph._factors(matrix, 0, size)
        graph.determinant = polynomial.part(range(size, size + 1), range(1))
        graph.determinant_tasks = len(graph.tasks)
        if adjugate:
            graph.minors = graph._minors_from_adjugate(matrix, polynomial, size)
        else:
            graph.minors = graph._minors_one_by_one(matrix, size)
        return graph

    def _finishing_times(self, multiplication: int) -> dict[Task, int]:
        finish: dict[Task, int] = {}
        for task in self.tasks:
            start = max((finish[need] for need in task.needs), default=0)
            finish[task] = start + multiplication + len(task.levels) - 1
        return finish

    def critical_path(self, multiplication: int = 1) -> int:
        """The longest chain of operations, where an addition counts 1 and a multiplication as given."""
        return max(self._finishing_times(multiplication).values())

    def most_live_words(self) -> int:
        """The most results that are kept at once, if each task runs as soon as it can and dead ones are dropped."""
        finish = self._finishing_times(1)
        last_use = dict.fromkeys(self.tasks, 0)
        for task in self.tasks:
            for need in task.needs:
                last_use[need] = max(last_use[need], finish[task])
        changes = collections.Counter[int]()
        for task in self.tasks:
            changes[finish[task]] += task.levels[-1]
            # A result that no task reads is an output, and is kept to the end.
            dead_after = last_use[task] or max(finish.values())
            changes[dead_after + 1] -= task.levels[-1]
        return max(itertools.accumulate(changes[time] for time in sorted(changes)))
