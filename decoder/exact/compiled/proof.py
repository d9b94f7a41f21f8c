"""The duals that the latest shot ended with, for anyone who wants to check them."""

from typing import NamedTuple

from detmatch.decoder.exact.compiled.work import NONE, ExactWork


class Proof(NamedTuple):
    """A solution of the dual program, in halves of a unit of weight.

    Each *set* is an odd number of events. No path weighs less than the duals of the sets that hold just one of its
    ends, so no matching weighs less than all the duals together.

    Attributes:
        detectors: The shot's events. The first sets are these, each alone.
        duals: Each set's dual.
        parents: For each set, the smallest that it lies within, or -1.
    """

    detectors: list[int]
    duals: list[int]
    parents: list[int]


def read_proof(work: ExactWork) -> Proof:
    state = work.state[0]
    events = state.regions - 1 - state.blossoms
    detectors = work.covers["node"][1 : events + 1].tolist()
    regions = work.regions[: state.regions]
    if not state.blossoms:
        return Proof(detectors, regions["lead"][1:].tolist(), [NONE] * events)
    outermost = regions["parent"] == NONE
    duals = regions["dual"].copy()
    duals[outermost] = (regions["lead"][regions["leader"]] - regions["floor"])[outermost]
    # The boundary and the blossoms that have been expanded have no events, and are no sets.
    is_set = regions["events"] > 0
    parents = (is_set.cumsum() - 1)[regions["parent"]]
    parents[outermost] = NONE
    return Proof(detectors, duals[is_set].tolist(), parents[is_set].tolist())
