"""Runs data through a task graph, in compiled arithmetic."""

import numpy as np

from detmatch.arch.paper.log_depth.task_graph import Stack, TaskGraph, Values, edge_order
from detmatch.arch.paper.set_batch import Checker
from detmatch.arch.simulation import Exponents, SetResult

_LIMB_BITS = 64


def _words(stack: Stack, word_bits: int) -> list[int]:
    """Bits above the word never reach those below, so they are cut off only here."""
    limbs = stack.reshape(-1, stack.shape[-1]).astype("<u8")
    return [int.from_bytes(word.tobytes(), "little") & (1 << word_bits) - 1 for word in limbs]


def evaluate(graph: TaskGraph, vertices: int, exponents: Exponents, word_bits: int) -> SetResult:
    """One set's determinant and checked matching. A result is dropped after the last task that reads it."""
    # Numba takes a second to load, which a run that is only timed need not spend.
    from detmatch.decoder.kernels.matrices import multiply_stacks

    matrix = np.zeros((1, vertices, vertices, -(-word_bits // _LIMB_BITS)), np.uint64)
    for (i, j), exponent in exponents.items():
        if exponent < word_bits:
            limb, place = divmod(exponent, _LIMB_BITS)
            matrix[0, i, j, limb] = matrix[0, j, i, limb] = 1 << place

    values: Values = {None: matrix}
    last_reader = {need: task for task in graph.tasks for need in task.needs}
    outputs = graph.determinant.needs + graph.minors.needs
    for task in graph.tasks:
        values[task] = multiply_stacks(*(np.ascontiguousarray(operand.value(values)) for operand in task.operands))
        for need in task.needs:
            if last_reader[need] is task and need not in outputs:
                del values[need]

    checker = Checker(vertices, exponents, *_words(graph.determinant.value(values), word_bits))
    for (i, j), minor in zip(edge_order(vertices), _words(graph.minors.value(values), word_bits), strict=True):
        checker.offer(i, j, minor)
    return checker.result()
