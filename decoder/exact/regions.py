"""Regions: events and blossoms, with their duals and the nodes that they cover.

Weights are doubled here, so that two regions that grow towards each other meet at a whole number.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

#: How a region's dual changes as a search goes on. One that is not in the search's tree stays as it is.
GROWING, RESTING, SHRINKING = 1, 0, -1
#: Regions are numbered as they are made, to break ties.
_numbers = itertools.count()


class Link(NamedTuple):
    """A path from one event to another, or to the boundary."""

    near: "Region"
    far: "Region"
    length: int
    edges: tuple[int, ...]

    def reversed(self) -> "Link":
        return self._replace(near=self.far, far=self.near)


@dataclass(eq=False)
class Region:
    """An event, or a *blossom*: an odd number of regions, joined in a loop of tight links.

    Attributes:
        children, loop: A blossom's regions, and the link from each to the next.
        parent: The blossom that this is a child of.
        covers: The nodes that an event has reached, oldest first. The first is its own.
        mate: The link that it is matched by, or None while it is loose.
        up: In a search, the link towards the root.
    """

    dual: int = 0
    slope: int = RESTING
    children: list["Region"] = field(default_factory=list)
    loop: list[Link] = field(default_factory=list)
    parent: "Region | None" = None
    covers: list["Cover"] = field(default_factory=list)
    mate: Link | None = None
    up: Link | None = None
    number: int = field(default_factory=lambda: next(_numbers))

    @property
    def node(self) -> int:
        """Where an event is."""
        return self.covers[0].node

    def ancestry(self) -> Iterator["Region"]:
        """Itself, and each blossom round it, from the inside out."""
        region: Region | None = self
        while region is not None:
            yield region
            region = region.parent

    @property
    def top(self) -> "Region":
        """The outermost region round it. Only such a region is matched, or joins a tree."""
        *_, outermost = self.ancestry()
        return outermost

    @property
    def potential(self) -> int:
        """How far an event reaches: its own dual, and those of the blossoms round it."""
        return sum(region.dual for region in self.ancestry())

    def events(self) -> Iterator["Region"]:
        waiting = [self]
        while waiting:
            region = waiting.pop()
            waiting += reversed(region.children)
            if not region.children:
                yield region

    def turn_to(self, event: "Region") -> None:
        """List a blossom's children from the one that holds this event."""
        child = next(region for region in event.ancestry() if region.parent is self)
        first = self.children.index(child)
        self.children = self.children[first:] + self.children[:first]
        self.loop = self.loop[first:] + self.loop[:first]


@dataclass(eq=False)
class Cover:
    """A path by which an event has reached a node."""

    event: Region
    node: int
    length: int = 0
    edges: tuple[int, ...] = ()

    @property
    def depth(self) -> int:
        """How far beyond the node its event reaches. Below 0 the event has drawn back, and the cover is *stale*."""
        return self.event.potential - self.length

    @property
    def is_own(self) -> bool:
        return not self.edges


def slack(link: Link) -> int:
    """What a path between two outermost regions weighs beyond their reach. It is never negative."""
    return link.length - link.near.potential - link.far.potential
