"""One search: a tree of regions grows from a loose one, until it has an augmenting path.

The root and every second region below it grow, and those between them shrink as fast, so the tree's links stay tight.
"""

import heapq
import itertools
from collections.abc import Callable
from typing import Any, Protocol

from detmatch.decoder.exact.regions import GROWING, RESTING, SHRINKING, Cover, Link, Region, slack
from detmatch.decoder.graph import NO_PATH

#: What can fall due. At one time they are taken in this order, which makes a blossom only when nothing else is left:
#:   TOUCH    a growing region touches a resting pair, which joins the tree
#:   REACH    a growing region reaches a further node
#:   MEET     two growing regions meet, and close a blossom
#:   VANISH   the dual of a shrinking region comes to 0
TOUCH, REACH, MEET, VANISH = range(4)


class Searchable(Protocol):
    @property
    def boundary(self) -> int: ...

    def arcs_from(self, node: int) -> list[tuple[int, int, int]]:
        """The node, weight and edge of each, lightest first."""


class Territory:
    """A graph, and the cover of each node that has one. The boundary is an event that never grows, and stays loose.

    With `passable`, a path may lead through an event's node. Otherwise each pair of events has only its own arc.
    """

    def __init__(self, graph: Searchable, *, passable: bool) -> None:
        self.graph = graph
        self.passable = passable
        self.cover_at: dict[int, Cover] = {}
        self.boundary = self.add_event(graph.boundary)

    def add_event(self, node: int) -> Region:
        event = Region()
        self.add_cover(Cover(event, node))
        return event

    def add_cover(self, cover: Cover) -> None:
        cover.event.covers.append(cover)
        self.cover_at[cover.node] = cover

    def drop_old_covers(self, event: Region) -> None:
        """Forget the nodes that an event has drawn back from, or that another has taken."""
        own, *others = event.covers
        event.covers = [own]
        for cover in others:
            if self.cover_at.get(cover.node) is not cover:
                continue
            if cover.depth < 0:
                del self.cover_at[cover.node]
            else:
                event.covers.append(cover)

    def can_be_taken(self, node: int) -> bool:
        """Whether a growing region that gets as far as this node takes it. Its holder has drawn back by then."""
        cover = self.cover_at.get(node)
        if cover is None:
            return True
        return not cover.is_own and (cover.event.top.slope != GROWING or cover.depth < 0)

    def is_end(self, region: Region) -> bool:
        """Whether an augmenting path can end at a resting region."""
        return region.mate is None or region.mate.far is self.boundary


def _path_to_root(region: Region) -> list[Region]:
    path = [region]
    while (up := path[-1].up) is not None:
        path.append(up.far.top)
    return path


def _up(region: Region) -> Link:
    assert region.up is not None
    return region.up


def _mate(region: Region) -> Link:
    assert region.mate is not None
    return region.mate


class TreeSearch:
    """`now` is how much the root has grown. The search stops at `end_time`, when the link `end` is tight."""

    def __init__(self, territory: Territory) -> None:
        self._territory = territory
        self._tree: list[Region] = []
        # The regions whose slope has risen, so that their neighbours may be touched sooner than was thought.
        self._waking: list[Region] = []
        self._queue: list[tuple[int, int, tuple[int, ...], Callable[[Any], None], Any]] = []
        self._queued = itertools.count()
        self.now = 0
        self.end_time = NO_PATH
        self.end: Link | None = None

    def _join(self, region: Region, slope: int, up: Link | None) -> None:
        region.slope = slope
        region.up = up
        self._tree.append(region)
        if slope == GROWING:
            self._waking.append(region)
        elif region.children or self._territory.passable:
            heapq.heappush(self._queue, (self.now + region.dual, VANISH, (region.number,), self._vanish, region))

    def _expect_contact(self, link: Link) -> None:
        """Note when a link between two outermost regions will be tight, if they are closing in."""
        speed = link.near.top.slope + link.far.top.slope
        if speed <= 0:
            return
        due = self.now + slack(link) // speed
        order = (next(self._queued),)
        if speed == 2:
            heapq.heappush(self._queue, (due, MEET, order, self._meet, link))
        elif link.near.top.slope == RESTING:
            heapq.heappush(self._queue, (due, TOUCH, order, self._touch, link.reversed()))
        elif not self._territory.is_end(link.far.top):
            heapq.heappush(self._queue, (due, TOUCH, order, self._touch, link))
        elif due < self.end_time:
            self.end_time = due
            self.end = link

    def _scan(self, cover: Cover) -> None:
        """Look along each arc from a covered node, for another region to meet and for a node to take."""
        territory = self._territory
        top = cover.event.top
        for node, weight, edge in territory.graph.arcs_from(cover.node):
            length = cover.length + 2 * weight
            edges = (*cover.edges, edge)
            other = territory.cover_at.get(node)
            if other is not None and other.event.top is not top:
                self._expect_contact(Link(cover.event, other.event, length + other.length, edges + other.edges))
            if top.slope == GROWING and territory.can_be_taken(node):
                due = self.now + length - cover.event.potential
                path = cover.event, node, length, edges
                heapq.heappush(self._queue, (due, REACH, (node, next(self._queued)), self._reach, path))

    def _wake(self) -> None:
        for region in self._waking:
            for event in region.events():
                if self.end_time <= self.now:
                    return
                self._territory.drop_old_covers(event)
                for cover in reversed(event.covers):
                    self._scan(cover)
        self._waking.clear()

    def _touch(self, link: Link) -> None:
        touched = link.far.top
        # It may have joined the tree since, and even have left it again with a smaller dual.
        if touched.slope == RESTING and not slack(link):
            mate = _mate(touched)
            self._join(touched, SHRINKING, link.reversed())
            self._join(mate.far.top, GROWING, mate.reversed())

    def _reach(self, path: tuple[Region, int, int, tuple[int, ...]]) -> None:
        cover = Cover(*path)
        if self._territory.can_be_taken(cover.node):
            self._territory.add_cover(cover)
            self._scan(cover)

    def _meet(self, link: Link) -> None:
        """Make a blossom of the loop that a link closes. It takes the place of the fork, where the two paths part."""
        if link.near.top is link.far.top:
            return
        out = _path_to_root(link.near.top)
        home = _path_to_root(link.far.top)
        while out and home and out[-1] is home[-1]:
            fork = out.pop()
            home.pop()
        out.reverse()
        blossom = Region(slope=GROWING, mate=fork.mate, up=fork.up, children=[fork, *out, *home])
        blossom.loop = [*(_up(region).reversed() for region in out), link, *map(_up, home)]
        self._tree.append(blossom)
        for child in blossom.children:
            if child.slope == SHRINKING:
                self._waking.append(child)
            child.slope = RESTING
            child.parent = blossom

    def _vanish(self, region: Region) -> None:
        if region.parent is not None:
            return
        if region.children:
            self._expand(region)
            return
        # The regions above and below this event now meet at its node.
        down, up = _mate(region), _up(region)
        self._meet(Link(down.far, up.far, down.length + up.length, down.edges + up.edges))

    def _expand(self, blossom: Region) -> None:
        """Put a blossom's children in its place. The tree goes on round the side of the loop that has even length."""
        blossom.turn_to(_mate(blossom).near)
        blossom.slope = RESTING
        children, loop = blossom.children, blossom.loop
        for child in children:
            child.parent = None
        children[0].mate = blossom.mate
        for position in range(1, len(children), 2):
            children[position].mate = loop[position]
            children[position + 1].mate = loop[position].reversed()

        entry = children.index(_up(blossom).near.top)
        onward = entry % 2 == 1
        for position, child in enumerate(children):
            # How far down the tree this child is from the entry. The child at position 0 is the last.
            steps = (position or len(children)) - entry if onward else entry - position
            if steps < 0:
                self._waking.append(child)
            elif steps % 2:
                self._join(child, GROWING, child.mate)
            elif steps == 0:
                self._join(child, SHRINKING, blossom.up)
            else:
                self._join(child, SHRINKING, loop[position - 1].reversed() if onward else loop[position])

    def _advance(self, time: int) -> None:
        for region in self._tree:
            region.dual += region.slope * (time - self.now)
        self.now = time

    def _augment(self, link: Link) -> None:
        """Match by `link`, and shift the pairs from there back to the root."""
        if link.far is not self._territory.boundary:
            link.far.top.mate = link.reversed()
        link.near.top.mate = link
        for shrinking in _path_to_root(link.near.top)[1::2]:
            up = _up(shrinking)
            shrinking.mate = up
            up.far.top.mate = up.reversed()

    def run(self, root: Region) -> bool:
        """Match a loose region, and say whether that was possible."""
        self._join(root, GROWING, None)
        self._wake()
        while self._queue and self._queue[0][0] < self.end_time:
            due, _, _, action, subject = heapq.heappop(self._queue)
            self._advance(due)
            action(subject)
            self._wake()
        if self.end is None:
            return False
        self._advance(self.end_time)
        for region in self._tree:
            region.slope = RESTING
        self._augment(self.end)
        return True
