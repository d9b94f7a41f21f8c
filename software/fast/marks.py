"""The odd cycles, links and clusters of one shot, for its picture."""

import contextlib

from detmatch.decoder.fast.events import Events, Failure
from detmatch.decoder.fast.reference import match_events
from detmatch.decoder.graph import Distances
from detmatch.decoder.settings import Settings
from detmatch.software.base import Mark


def marks_of(distances: Distances, settings: Settings) -> list[Mark]:
    """A shot that fails has those that were found until then."""
    events = Events(distances)
    with contextlib.suppress(Failure):
        match_events(events, settings)
    marks = [Mark("odd cycle", "ring", events.around(cycle.head)) for cycle in events.odd_sets()]
    for cycle in events.odd_sets():
        if cycle.link is cycle:
            marks.append(Mark("link to the boundary", "link", [cycle.head]))
        elif cycle.link is not None and cycle.head < cycle.link.head:
            marks.append(Mark("link between cycles", "link", [cycle.head, cycle.link.head]))
    return marks + [Mark("Pfaffian cluster", "group", members) for members in events.clusters if members]
