"""Runs data through a task graph, in compiled arithmetic."""

import numpy as np

from detmatch.arch.paper.log_depth.task_graph import Stack, TaskGraph, Values, edge_order
from detmatch.arch.paper.set_batch import Checker
from detmatch.arch.simulation import Exponents, SetResult

_LIMB_BITS = 64


def _words(stack: Stack, word_bits: int) -> list[int]:
    """Bits above the word never reach those below, so they are cut off only here."""
    limbs = stack.reshape(-1, stack.shape[-1]).astype("<u8")
    mask = (1 << word_bits) - 1
    return [int.from_bytes(word.tobytes(), "little") & mask for word in limbs]


def _tutte_matrix(vertices: int, exponents: Exponents, word_bits: int) -> Stack:
    """A stack of one matrix, with X^exponent at both places of each edge."""
    limbs = -(-word_bits // _LIMB_BITS)
    matrix = np.zeros((1, vertices, vertices, limbs), np.uint64)
    for (i, j), exponent in exponents.items():
        if exponent < word_bits:
            limb, place = divmod(exponent, _LIMB_BITS)
            matrix[0, i, j, limb] = matrix[0, j, i, limb] = 1 << place
    return matrix


def _run_tasks(graph: TaskGraph, matrix: Stack) -> Values:
    """The results that the outputs need. Any other is dropped after the last task that reads it."""
    # Numba takes a second to load, which a run that is only timed need not spend.
    from detmatch.decoder.kernels.matrices import multiply_stacks

    values: Values = {None: matrix}
    last_reader = {need: task for task in graph.tasks for need in task.needs}
    outputs = graph.determinant.needs + graph.minors.needs
    for task in graph.tasks:
        left, right = (np.ascontiguousarray(operand.value(values)) for operand in task.operands)
        values[task] = multiply_stacks(left, right)
        for need in task.needs:
            if last_reader[need] is task and need not in outputs:
                del values[need]

    return values


def evaluate(graph: TaskGraph, vertices: int, exponents: Exponents, word_bits: int) -> SetResult:
    """One set's determinant and checked matching."""
    values = _run_tasks(graph, _tutte_matrix(vertices, exponents, word_bits))
    [determinant] = _words(graph.determinant.value(values), word_bits)
    minors = _words(graph.minors.value(values), word_bits)
    checker = Checker(vertices, exponents, determinant)
    for (i, j), minor in zip(edge_order(vertices), minors, strict=True):
        checker.offer(i, j, minor)
    return checker.result()
