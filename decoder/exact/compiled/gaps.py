"""The complementary gap of one observable, by one more augmenting path.

The boundary is cut in two. The edges that flip the observable lead to a node of their own, the *far side*, which is
at first a boundary like the other. Then it becomes an ordinary node, and fires if it must for the observable to come
out the other way. The duals stay feasible, so the gap is what the further searches add to them.
"""

from typing import NamedTuple

from detmatch.decoder.exact.compiled.matching import fill_in_events, match_greedily, match_loose
from detmatch.decoder.exact.compiled.model import Changes, ExactModel, apply_changes
from detmatch.decoder.exact.compiled.search import search
from detmatch.decoder.exact.compiled.shots import add_events
from detmatch.decoder.exact.compiled.work import BOUNDARY, NONE, ExactWork, fill_in_event, new_cover, new_region, top_of
from detmatch.decoder.graph import NO_PATH
from detmatch.decoder.kernels.parameters import OK, UNMATCHABLE
from detmatch.decoder.kernels.pointers import as_pointers
from detmatch.decoder.kernels.words import Array, lean_kernel, pasted

#: In the place of the gap of a shot that failed. One whose observable cannot come out the other way has NO_PATH.
FAILED = -1


class Gaps(NamedTuple):
    """One entry for each shot, in the units of the edges' weights."""

    gap: Array

    def rows(self, part: slice) -> "Gaps":
        return Gaps(self.gap[part])


@pasted
def _free_far_side(work: ExactWork, model: ExactModel, events: int, far_side: int) -> int:
    """Make each region that is matched to the far side loose, and return their number."""
    freed = 0
    for event in range(1, events + 1):
        region = work.regions[top_of(work, event)]
        if region.mate != NONE and work.links[region.mate ^ 1].event == BOUNDARY:
            to_far_side = model.edges[work.links[region.mate].edge].v == far_side
            region.mate = NONE if to_far_side else region.mate
            freed += to_far_side
    return freed


@pasted
def _add_event(work: ExactWork, node: int) -> int:
    """A further event, loose and with no potential."""
    event = new_region(work)
    work.cover_at[node] = new_cover(work, event, node, NONE, NONE)
    fill_in_event(work, event, work.cover_at[node])
    work.regions[event].lead = 0
    work.regions[event].mate = NONE
    return event


@pasted
def _gap(work: ExactWork, model: ExactModel, events: int, far_side: int) -> int:
    work.cover_at[far_side] = BOUNDARY
    match_greedily(work, events)
    fill_in_events(work, events)
    if match_loose(work, events) != OK:
        return FAILED
    least = work.state[0].bound
    work.cover_at[far_side] = NONE
    paths_there = _free_far_side(work, model, events, far_side)
    status = OK
    # Each path to the far side flips the observable, so their number must change from even to odd, or back. It is odd
    # just if that node has fired.
    if paths_there % 2 == 0:
        status = search(work, _add_event(work, far_side))
    if status == OK:
        status = match_loose(work, events)
    if status == OK:
        return (work.state[0].bound - least) >> 1
    return NO_PATH if status == UNMATCHABLE else FAILED


@lean_kernel
def measure_gaps(work_arrays: ExactWork, model_arrays: ExactModel, shots: Array, changes: Changes, gaps: Gaps) -> None:
    """The far side is the last node before the boundary. If it fills the workspace, `state` names the shot."""
    far_side = len(work_arrays.cover_at) - 2
    work = as_pointers(work_arrays)
    model = as_pointers(model_arrays)
    # At low noise many shots have no event, and they all have the same gap.
    plain_gap = FAILED
    for shot in range(len(shots)):
        work.state[0].shot = shot
        apply_changes(work, model, changes, shot, False)
        events = add_events(work, model, shots, shot)
        is_plain = not events and not len(changes.first)
        if is_plain and plain_gap != FAILED:
            gaps.gap[shot] = plain_gap
        else:
            gaps.gap[shot] = _gap(work, model, events, far_side)
        if is_plain:
            plain_gap = gaps.gap[shot]
        apply_changes(work, model, changes, shot, True)
