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
def insert(heap: Array, key: int) -> None:
    """For a heap that is known to have room."""
    place = heap[0] + 1
    heap[0] = place
    while place > 1 and heap[place >> 1] > key:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = key


@inner_inline
def push(heap: Array, key: int) -> None:
    if heap[0] + 1 == len(heap):
        raise WorkspaceFull
    insert(heap, key)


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
        left = heap[2 * place]
        right = heap[2 * place + 1]
        lesser = min(left, right)
        if lesser >= key:
            break
        heap[place] = lesser
        place = 2 * place + (right < left)
    heap[place] = key
    return least
