"""The first pass of correlated matching. It matches each shot, and gives the changes for the second."""

import math
from typing import NamedTuple

import numpy as np

from detmatch.decoder.exact.compiled.matching import match_events
from detmatch.decoder.exact.compiled.model import ABSENT, Changes, ExactModel, apply_changes
from detmatch.decoder.exact.compiled.shots import add_events
from detmatch.decoder.exact.compiled.work import BOUNDARY, ExactWork, potential_of
from detmatch.decoder.exact.correlated import LEAST_TRUST, MATCHED_TRUST, STRONG, TIGHT_TRUST
from detmatch.decoder.kernels.batch import shot_word
from detmatch.decoder.kernels.parameters import OK
from detmatch.decoder.kernels.pointers import as_pointers
from detmatch.decoder.kernels.words import ONE, Array, inner_inline, lean_kernel, pasted

IMPLICATION = np.dtype(
    (np.record, [("edge", np.int32), ("u", np.int32), ("v", np.int32), ("gain", np.float32)]), align=True
)
#: An edge's `unconfirmed` probability; and while it has a `place` among a shot's changes, its `chance` in that shot.
BELIEF = np.dtype((np.record, [("unconfirmed", np.float64), ("chance", np.float64), ("place", np.int64)]), align=True)
NO_PLACE = -1
#: In the place of a change's weight, until all that is implied for its edge has been added up.
_UNWEIGHED = -1
#: The exponential of more would overflow.
_MOST_ODDS = 700


class Evidence(NamedTuple):
    """One thread's tables.

    Attributes:
        first, implications: Those of edge e are `implications[first[e] : first[e + 1]]`.
        beliefs: For each edge.
        answer_mask: The detectors that the second pass matches, in words of 64 bits.
        fired: The events of the shot in hand, in every part. It has a bit for the boundary, which stays 0.
        scale: Its one entry is the weight of a unit of log-likelihood.
    """

    first: Array
    implications: Array
    beliefs: Array
    answer_mask: Array
    fired: Array
    scale: Array


class Handover(NamedTuple):
    """The tables, and the changes that are `found` for the second pass. The first shot's start at `found.first[0]`."""

    evidence: Evidence
    found: Changes

    def rows(self, part: slice) -> "Handover":
        return Handover(self.evidence, self.found.after(part.start))


class ChangesFull(Exception):
    """The changes have filled their array. The caller gives a larger one."""


@pasted
def _note_events(model: ExactModel, evidence: Evidence, shots: Array, shot: int) -> bool:
    """Fill in `fired`, and say whether the second pass has any event to match."""
    wanted = False
    for index in range(model.sizes[0].words):
        evidence.fired[index] = shot_word(shots, shot, index) ^ model.granted_events[index]
        wanted |= (evidence.fired[index] & evidence.answer_mask[index]) != 0
    return wanted


@inner_inline
def _has_fired(evidence: Evidence, node: int) -> bool:
    return (evidence.fired[node >> 6] >> np.uint64(node & 63)) & ONE != 0


@pasted
def _copy_given(evidence: Evidence, given: Changes, shot: int, changes: Array, count: int) -> int:
    """Start a shot's changes with the user's, each as the probability that the implied ones add to."""
    for index in range(given.first[shot], given.first[shot + 1]):
        own = given.changes[index]
        belief = evidence.beliefs[own.edge]
        if belief.place == NO_PLACE:
            belief.place = count
            count += 1
        belief.chance = 1 / (1 + math.exp(min(own.weight / evidence.scale[0], _MOST_ODDS)))
        change = changes[belief.place]
        change.edge = own.edge
        change.weight = own.weight
        change.granted = own.granted
    return count


@inner_inline
def _imply(evidence: Evidence, changes: Array, count: int, edge: int, trust: float) -> int:
    """Make the edges that share an error with this one likelier. Returns the new count of changes."""
    for index in range(evidence.first[edge], evidence.first[edge + 1]):
        implied = evidence.implications[index]
        gain = trust * implied.gain
        if (gain >= STRONG) | _has_fired(evidence, implied.u) | _has_fired(evidence, implied.v):
            belief = evidence.beliefs[implied.edge]
            if belief.place == NO_PLACE:
                belief.place = count
                belief.chance = belief.unconfirmed
                changes[count].edge = implied.edge
                changes[count].granted = False
                changes[count].weight = _UNWEIGHED
                count += 1
            belief.chance += gain
            change = changes[belief.place]
            # An edge that the user has taken away, or made likelier than not, stays so.
            if change.weight != ABSENT and not change.granted:
                change.weight = _UNWEIGHED
    return count


@pasted
def _add_implied(work: ExactWork, evidence: Evidence, events: int, changes: Array, count: int) -> int:
    """Hear each edge of the matching, and each from an event to an earlier one or the boundary."""
    for position in range(work.state[0].edges):
        count = _imply(evidence, changes, count, work.edges[position], MATCHED_TRUST)
    for event in range(1, events + 1):
        node = work.covers[event].node
        for index in range(work.first_arc[node], work.first_arc[node + 1]):
            arc = work.arcs[index]
            # Cover 0 is the boundary's and cover n is event n's own, so this finds the boundary and the earlier events.
            other = work.cover_at[arc.node]
            if BOUNDARY <= other < event:
                slack = 2 * arc.weight - potential_of(work, event, 0) - potential_of(work, other, 0)
                trust = TIGHT_TRUST * math.exp(-max(slack, 0) / (2 * evidence.scale[0]))
                if trust >= LEAST_TRUST:
                    count = _imply(evidence, changes, count, arc.edge, trust)
    return count


@pasted
def _weigh(evidence: Evidence, changes: Array, start: int, stop: int) -> None:
    for index in range(start, stop):
        change = changes[index]
        belief = evidence.beliefs[change.edge]
        if change.weight == _UNWEIGHED:
            chance = min(belief.chance, 0.5)
            change.weight = np.rint(evidence.scale[0] * (math.log1p(-chance) - math.log(chance)))
        belief.place = NO_PLACE


@lean_kernel
def imply_changes(
    work_arrays: ExactWork, model_arrays: ExactModel, shots: Array, given: Changes, handover: Handover
) -> None:
    """`given` are the user's changes. If it fills the workspace, `state` names the shot to go on from."""
    work = as_pointers(work_arrays)
    model = as_pointers(model_arrays)
    evidence = as_pointers(handover.evidence)
    found = handover.found
    for shot in range(len(shots)):
        work.state[0].shot = shot
        # If this shot is given up, it has no changes.
        start = count = found.first[shot + 1] = found.first[shot]
        # A shot changes each edge at most once.
        if start + len(handover.evidence.beliefs) > len(found.changes):
            raise ChangesFull
        apply_changes(work, model, given, shot, False)
        events = 0
        if _note_events(model, evidence, shots, shot):
            events = add_events(work, model, shots, shot)
        is_matched = events > 0 and match_events(work, events, True) == OK
        # The beliefs change only from here on, where no shot runs out of room, so that none is left half changed.
        if len(given.first):
            count = _copy_given(evidence, given, shot, found.changes, count)
        if is_matched:
            count = _add_implied(work, evidence, events, found.changes, count)
        apply_changes(work, model, given, shot, True)
        _weigh(evidence, found.changes, start, count)
        found.first[shot + 1] = count
