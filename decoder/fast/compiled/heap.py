"""A binary heap of integers in an array of fixed size, whose entry 0 counts the rest."""

from detmatch.decoder.kernels.words import Array, inner_inline


class WorkspaceFull(Exception):
    """A kernel has filled an array of its workspace. The caller makes a larger one, and starts the shot again."""


@inner_inline
def clear(heap: Array) -> None:
    heap[0] = 0


@inner_inline
def is_empty(heap: Array) -> bool:
    return heap[0] == 0


@inner_inline
def push(heap: Array, key: int) -> None:
    place = heap[0] + 1
    if place == len(heap):
        raise WorkspaceFull
    heap[0] = place
    while place > 1 and heap[place >> 1] > key:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = key


@inner_inline
def pop(heap: Array) -> int:
    size = heap[0]
    least = heap[1]
    # The last key sinks from the top to its place.
    key = heap[size]
    place = 1
    heap[0] = size - 1
    while 2 * place < size:
        # The lesser of the two children, without a branch.
        child = 2 * place + (heap[2 * place + 1] < heap[2 * place])
        if heap[child] >= key:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = key
    return least
