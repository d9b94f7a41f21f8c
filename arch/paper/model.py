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


class _PaperCore:
    def __init__(self, config: Config, tables: StoredTables, ledger: Ledger, timed_only: bool) -> None:
        self.env = simpy.Environment()
        self._matcher = Matcher(self.env, config, ledger)
        self._tables, self._timed_only = tables, timed_only
        self._table_port = simpy.Resource(self.env)

    def decode(self, shot: int) -> Process[tuple[Solution, int]]:
        spend = self._matcher.spend
        turns, cycles = scan(shot, self._tables)
        events = list(turns)
        yield spend(cycles, "scan", "transfer")
        yield spend(_HEADER_CYCLES, "scan", "pipeline")

        vertices = 2 * len(events)
        kept = events if self._matcher.takes_edges(vertices) else []
        unmatchable = kept and (yield from self._build(kept))
        solution = yield from self._matcher.solve(vertices, timed_only=self._timed_only)

        flips = self._tables.granted_flips
        with self._table_port.request() as port:
            yield port
            yield spend(1 + len(kept), "flips", "transfer")
        yield spend(_LOOKUP_CYCLES + 1, "flips", "pipeline")
        for i, j in solution.matching or ():
            if i < len(kept):
                flips ^= self._tables.path(kept[i], kept[j if j < len(kept) else i])[2]
        return Solution(Status.UNMATCHABLE) if unmatchable else solution, flips

    def _build(self, events: Sequence[int]) -> Process[bool]:
        """Start the edges on their way to the matcher, and say whether the shot is unmatchable."""
        k, edges = len(events), list[Edge]()
        reached, closed = [0] * k, [False] * k
        for j in range(k):
            for i in range(j + 1):
                low, high, _ = self._tables.path(events[i], events[j])
                if i == j:
                    closed[i] = high < 0
                    if high >= 0:
                        edges.append(Edge(i, k + i, low, high))
                    continue
                edges.append(Edge(k + i, k + j, 0, 0))
                if high >= 0:
                    edges.append(Edge(i, j, low, high))
                    reached[i] += 1
                    reached[j] += 1
        with self._table_port.request() as port:
            yield port
            # After this the look-ups stay ahead of the link, which takes one edge a cycle.
            yield self._matcher.spend(_LOOKUP_CYCLES, "input", "pipeline")
            yield self._matcher.link.put((k * (2 * k - 1), edges))
        return any(alone and others % 2 == 0 for alone, others in zip(closed, reached, strict=True))


def run_shot(shot: int, tables: StoredTables, config: Config, *, timeline: bool = False) -> Run:
    """Decode a shot, whose bit d is detector d, on the modelled core."""
    ledger = Ledger(timeline=[] if timeline else None)
    core = _PaperCore(config, tables, ledger, False)
    solution, flips = outcome_of(core.env, core.decode(shot))
    return Run(int(core.env.now), ledger, solution, flips)


@functools.lru_cache(maxsize=4096)
def time_shot(events: int, detectors: int, config: Config) -> Run:
    """The cycles of any shot with this many events, from the same model with no data in it."""
    ledger = Ledger()
    core = _PaperCore(config, StoredTables(detectors, 0, 0, lambda a, b: (0, 0, 0)), ledger, True)
    outcome_of(core.env, core.decode((1 << events) - 1))
    return Run(int(core.env.now), ledger)
