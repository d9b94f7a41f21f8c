"""What a shot's bits mean and what its edges flip, and how an edge's weight is changed for one shot."""

from typing import NamedTuple

import numpy as np

from detmatch.decoder.exact.compiled.work import ExactWork
from detmatch.decoder.kernels.words import ONE, Array, inner_inline, inner_kernel, record

#: The weight of an edge that cannot be used. Its arcs lead back to their own nodes.
ABSENT = (1 << 30) - 1
#: An edge that is likelier than not is `granted`: it is taken to have happened, and its `weight` is that of undoing it.
EDGE = record(narrow="u v weight granted")
#: For one shot, an edge has another `weight`, and is `granted` or not.
CHANGE = record(narrow="edge weight granted")
#: Sixty-four bits of a shot.
WORD = np.dtype((np.record, [("bits", np.uint64), ("first_node", np.int64)]), align=True)
# The one record of sizes:
#   words, flip_bytes    those of a shot, and of an edge's flips
#   event_limit          the most events of a shot
#   granted_weight       how much more the granted edges weigh together than they do in the model
SIZES = record(wide="words flip_bytes event_limit granted_weight")


class ExactModel(NamedTuple):
    """One thread's view of an error model.

    Attributes:
        kept_mask, granted_events: Bit-packed, in words of 64 bits. The second has a bit for every node.
        granted_flips, flips: Bit-packed. The second has one edge's after another's.
        edges, unchanged: Each edge as it is for the shot in hand, and as it is in the model.
        fired: The words of the shot in hand that have events.
    """

    kept_mask: Array
    granted_events: Array
    granted_flips: Array
    flips: Array
    edges: Array
    unchanged: Array
    fired: Array
    sizes: Array


class Changes(NamedTuple):
    """Those of shot s are `changes[first[s] : first[s + 1]]`. If `first` is empty, no shot has any."""

    first: Array
    changes: Array

    def after(self, shots: int) -> "Changes":
        """Without those of so many shots at the start."""
        return Changes(self.first[shots:], self.changes)


NO_CHANGES = Changes(np.zeros(0, np.int64), np.zeros(0, CHANGE))


@inner_inline
def _move_arc(work: ExactWork, node: int, head: int, edge: int, weight: int) -> None:
    """Give an edge's arc from a node another weight, and the place in the node's list that goes with that."""
    arcs = work.arcs
    first = work.first_arc[node]
    last = work.first_arc[node + 1] - 1
    place = first
    while arcs[place].edge != edge:
        place += 1
    step = 1 if weight > arcs[place].weight else -1
    while first <= place + step <= last:
        other = arcs[place + step]
        comes_before = other.weight < weight or (other.weight == weight and other.edge < edge)
        if comes_before != (step > 0):
            break
        arcs[place].node = other.node
        arcs[place].weight = other.weight
        arcs[place].edge = other.edge
        place += step
    arcs[place].node = node if weight == ABSENT else head
    arcs[place].weight = weight
    arcs[place].edge = edge


@inner_kernel
def set_weight(work: ExactWork, model: ExactModel, number: int, weight: int, granted: int) -> None:
    edge = model.edges[number]
    sizes = model.sizes[0]
    sizes.granted_weight += granted * weight - edge.granted * edge.weight
    for node, head in ((edge.u, edge.v), (edge.v, edge.u)):
        if work.first_arc[node] == work.first_arc[node + 1]:
            # This is the boundary, which has no arcs and never fires.
            continue
        _move_arc(work, node, head, number, weight)
        if granted != edge.granted:
            model.granted_events[node >> 6] ^= ONE << np.uint64(node & 63)
    if granted != edge.granted:
        for byte in range(sizes.flip_bytes):
            model.granted_flips[byte] ^= model.flips[number * sizes.flip_bytes + byte]
    edge.weight = weight
    edge.granted = granted


@inner_inline
def apply_changes(work: ExactWork, model: ExactModel, changes: Changes, shot: int, undo: bool) -> None:
    if not len(changes.first):
        return
    for index in range(changes.first[shot], changes.first[shot + 1]):
        change = changes.changes[index]
        unchanged = model.unchanged[change.edge]
        weight = unchanged.weight if undo else change.weight
        granted = unchanged.granted if undo else change.granted
        set_weight(work, model, change.edge, weight, granted)
