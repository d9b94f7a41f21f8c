"""The SimPy model of the whole core: the scan for events, the path table, and the flips."""

import functools
from collections.abc import Sequence

import simpy

from detmatch.arch.config import Config
from detmatch.arch.ledger import Ledger
from detmatch.arch.paper.matcher import Matcher
from detmatch.arch.shell import StoredTables, scan
from detmatch.arch.simulation import Process, Run, outcome_of
from detmatch.decoder.graph import Edge, Solution, Status

#: Finding the last word empty, the last event's encoding and counting, and the header's register.
_HEADER_CYCLES = 1 + 2 + 1
#: The event memories, the address, and the table.
_LOOKUP_CYCLES = 3


def _path_graph(events: Sequence[int], tables: StoredTables) -> list[Edge]:
    """The edges among k events and their boundary copies. Vertex k + i is the copy of event i."""
    k = len(events)
    edges = list[Edge]()
    for j in range(k):
        for i in range(j):
            edges.append(Edge(k + i, k + j, 0, 0))
            low, high, _ = tables.path(events[i], events[j])
            if high >= 0:
                edges.append(Edge(i, j, low, high))
        low, high, _ = tables.path(events[j], events[j])
        if high >= 0:
            edges.append(Edge(j, k + j, low, high))
    return edges


def _is_unmatchable(events: int, edges: Sequence[Edge]) -> bool:
    """Whether some event has no path to the boundary, and reaches an even number of others."""
    reached = [0] * events
    has_boundary = [False] * events
    for i, j, _, _ in edges:
        if j < events:
            reached[i] += 1
            reached[j] += 1
        elif i < events:
            has_boundary[i] = True
    return any(not has_boundary[i] and reached[i] % 2 == 0 for i in range(events))


class _PaperCore:
    def __init__(self, config: Config, tables: StoredTables, ledger: Ledger, *, timed_only: bool) -> None:
        self.env = simpy.Environment()
        self._matcher = Matcher(self.env, config, ledger)
        self._tables = tables
        self._timed_only = timed_only
        self._table_port = simpy.Resource(self.env)

    def decode(self, shot: int) -> Process[tuple[Solution, int]]:
        spend = self._matcher.spend
        turns, cycles = scan(shot, self._tables)
        events = list(turns)
        yield spend(cycles, "scan", "transfer")
        yield spend(_HEADER_CYCLES, "scan", "pipeline")

        vertices = 2 * len(events)
        kept = events if self._matcher.takes_edges(vertices) else []
        edges = _path_graph(kept, self._tables)
        if kept:
            yield from self._send(vertices, edges)
        # A shot that is only timed serves as a bound.
        solution = yield from self._matcher.solve(vertices, timed_only=self._timed_only, slowest=self._timed_only)
        flips = yield from self._collect_flips(kept, solution)
        if _is_unmatchable(len(kept), edges):
            solution = Solution(Status.UNMATCHABLE)
        return solution, flips

    def _send(self, vertices: int, edges: list[Edge]) -> Process[None]:
        """Start the edges on their way to the matcher."""
        words = vertices * (vertices - 1) // 2
        with self._table_port.request() as port:
            yield port
            # After this the look-ups stay ahead of the link, which takes one edge a cycle.
            yield self._matcher.spend(_LOOKUP_CYCLES, "input", "pipeline")
            yield self._matcher.link.put((words, edges))

    def _collect_flips(self, events: Sequence[int], solution: Solution) -> Process[int]:
        """One look-up brings the flips taken for granted, and one for each event those of its path."""
        with self._table_port.request() as port:
            yield port
            yield self._matcher.spend(1 + len(events), "flips", "transfer")
        yield self._matcher.spend(_LOOKUP_CYCLES + 1, "flips", "pipeline")

        flips = self._tables.granted_flips
        for i, j in solution.matching or ():
            if i < len(events):
                # The table's diagonal holds the paths to the boundary.
                other = j if j < len(events) else i
                _, _, path_flips = self._tables.path(events[i], events[other])
                flips ^= path_flips
        return flips


def run_shot(shot: int, tables: StoredTables, config: Config, *, timeline: bool = False) -> Run:
    """Decode a shot, whose bit d is detector d, on the modelled core."""
    ledger = Ledger(timeline=[] if timeline else None)
    core = _PaperCore(config, tables, ledger, timed_only=False)
    solution, flips = outcome_of(core.env, core.decode(shot))
    return Run(int(core.env.now), ledger, solution, flips)


@functools.lru_cache(maxsize=4096)
def time_shot(events: int, detectors: int, config: Config) -> Run:
    """The cycles of any shot with this many events, from the same model with no data in it.

    For an adaptive schedule they are the most that such a shot can take.
    """
    ledger = Ledger()
    blank = StoredTables(detectors, granted_events=0, granted_flips=0, path=lambda a, b: (0, 0, 0))
    core = _PaperCore(config, blank, ledger, timed_only=True)
    outcome_of(core.env, core.decode((1 << events) - 1))
    return Run(int(core.env.now), ledger)
