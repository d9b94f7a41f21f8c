"""The odd sets, links and clusters of one shot, for its picture."""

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
    marks = [Mark("odd set", "ring", events.around(odd_set.head)) for odd_set in events.odd_sets()]
    for odd_set in events.odd_sets():
        if odd_set.link is odd_set:
            marks.append(Mark("link to the boundary", "link", [odd_set.head]))
        elif odd_set.link is not None and odd_set.head < odd_set.link.head:
            marks.append(Mark("link between odd sets", "link", [odd_set.head, odd_set.link.head]))
    return marks + [Mark("Pfaffian cluster", "group", members) for members in events.clusters if members]
