"""Alternating walks: they link the odd cycles, and open them into a matching."""

from detmatch.decoder.fast.compiled.events import NONE, Work, folded_cost, new_stamp
from detmatch.decoder.fast.compiled.heap import pop, push
from detmatch.decoder.fast.compiled.near import Near
from detmatch.decoder.fast.compiled.search import BID, LAST_BID, LINK, search_from_cycle
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.words import inner_inline, inner_kernel, pasted
from detmatch.decoder.settings import MAX_BIDS


@inner_inline
def list_cycles(work: Work, first: int, stop: int) -> None:
    """Put the heads among these events in `heads`, as free cycles."""
    count = 0
    for i in range(first, stop):
        if work.events[i].cycle == i:
            mark = work.marks[i]
            mark.radius, mark.link, mark.bids, mark.excess = 0, NONE, 0, 0
            work.heads[count], count = i, count + 1


@pasted
def _bid(work: Work, near: Near, head: int) -> None:
    marks, end = work.marks, work.state[0]
    marks[head].bids += 1
    patient = marks[head].bids <= MAX_BIDS
    search_from_cycle(work, near, BID if patient else LAST_BID, head, NO_PATH)
    other = head if end.step == NONE or work.events[end.event].cycle == NONE else work.events[end.event].cycle
    if end.step != NONE and patient:
        marks[head].radius = end.length
        for index in range(end.steps):
            i = work.left[index]
            work.events[i].halo = max(work.events[i].halo, end.length - work.steps[i].length)
    third = marks[other].link
    if third != NONE and third != other:
        marks[third].link, marks[other].link, marks[other].radius = NONE, NONE, 0
        for freed in (head, other, third):
            push(work.pending, freed)
    else:
        marks[head].link, marks[other].link = other, head


@inner_kernel
def link_cycles(work: Work, near: Near) -> None:
    """The lowest free cycle bids next. Those that have been freed again wait in `pending`."""
    pending = work.pending
    for index in range(work.state[0].cycles):
        pending[0], pending[1] = 1, work.heads[index]
        while pending[0]:
            head = pop(pending)
            if work.marks[head].link == NONE and head <= work.heads[index]:
                _bid(work, near, head)


@inner_inline
def _match(work: Work, i: int, j: int) -> None:
    work.events[i].partner, work.events[j].partner = j, i
    work.marks[i].moved = work.marks[j].moved = work.state[0].moved


@inner_inline
def _open_at(work: Work, taken: int) -> None:
    i = work.events[taken].mate
    while i != taken:
        j = work.events[i].mate
        _match(work, i, j)
        i = work.events[j].mate


@inner_kernel
def open_cycles(work: Work, near: Near) -> None:
    marks, end = work.marks, work.state[0]
    moved = end.moved = new_stamp(work)
    for index in range(end.cycles):
        head = work.heads[index]
        link = marks[head].link
        if link < head:
            continue
        search_from_cycle(work, near, LINK, head, NO_PATH)
        step = head if end.step == NONE else end.step
        waiting = NONE if end.step == NONE or end.event == step or marks[end.event].moved == moved else end.event
        if link != head and waiting != NONE:
            _open_at(work, waiting)
        cost = 0
        while True:
            if marks[step].moved != moved:
                other = step if waiting == NONE else waiting
                _match(work, step, other)
                cost, waiting = min(NO_PATH, cost + folded_cost(work, near, step, other)), work.steps[step].inner
                if waiting != NONE:
                    marks[waiting].moved = moved
            if work.steps[step].before == NONE:
                break
            step = work.steps[step].before
        _open_at(work, step)
        bound = marks[head].radius + (marks[link].radius if link != head else 0)
        marks[head].excess = NO_PATH if cost == NO_PATH else cost - bound
