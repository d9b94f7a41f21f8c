"""The SimPy model of a core: its input link, its array, and the selection among sets."""

import functools
from collections.abc import Iterable

import simpy

from detmatch.arch.config import Config
from detmatch.arch.ledger import Ledger
from detmatch.arch.paper.schedules import schedule_of
from detmatch.arch.paper.set_batch import ModelledBatch
from detmatch.arch.simulation import Exponents, Process, Run, SetResult, outcome_of
from detmatch.decoder.graph import Edge, PathGraph, Solution, Status
from detmatch.decoder.isolation import perturbed_exponents, plain_exponents

#: After a frame's last word: one cycle to judge the frame, and one to launch a batch or offer a result.
_FRAME_CYCLES = 2


class Matcher:
    """The part of a core that goes from a streamed graph to its solution."""

    def __init__(self, env: simpy.Environment, config: Config, ledger: Ledger) -> None:
        self._schedule = schedule_of(config)
        self._env = env
        self._config = config
        self._ledger = ledger
        #: Bursts of input: a number of words, and the edges in them.
        self.link: simpy.Store = simpy.Store(env)

    def spend(self, cycles: int, phase: str, cause: str) -> simpy.Event:
        self._ledger.book(self._env.now + cycles, cycles, phase, cause)
        return self._env.timeout(cycles)

    def takes_edges(self, vertices: int) -> bool:
        return 0 < vertices <= self._config.max_vertices and vertices % 2 == 0

    def solve(
        self, vertices: int, *, perturb: bool = True, timed_only: bool = False, slowest: bool = False
    ) -> Process[Solution]:
        """Run from the cycle that accepts the header to the one that offers the solution.

        `slowest` is for an adaptive schedule that is only timed; see `ModelledBatch`.
        """
        if not self.takes_edges(vertices):
            yield self.spend(_FRAME_CYCLES, "input", "pipeline")
            return self._settled_by_header(vertices, perturb)

        edges = yield from self._receive(vertices)
        sets = self._config.set_count(vertices) if perturb else 1
        if timed_only:
            yield from self._time_sets(vertices, sets, slowest)
            return Solution(Status.OK)

        graph = PathGraph(vertices, tuple(edges))
        results = yield from self._run_sets(graph, sets, perturb)
        determinant = None if perturb else results[0].determinant
        return self._select(graph, results, determinant)

    def _settled_by_header(self, vertices: int, perturb: bool) -> Solution:
        """The solution of a graph that is too large, empty or odd."""
        if vertices > self._config.max_vertices:
            return Solution(Status.TOO_LARGE)
        if vertices == 0:
            return Solution(Status.OK, weight=0, matching=(), determinant=None if perturb else 1)
        return Solution(Status.OVERFLOW, determinant=None if perturb else 0)

    def _receive(self, vertices: int) -> Process[list[Edge]]:
        """Take a word for each pair of vertices off the link."""
        edges_per_cycle = self._config.edges_per_cycle
        edges = list[Edge]()
        missing = vertices * (vertices - 1) // 2
        while missing:
            words, arrived = yield self.link.get()
            width = words if edges_per_cycle == "unlimited" else edges_per_cycle
            yield self.spend(-(-words // width), "input", "transfer")
            edges += arrived
            missing -= words
        yield self.spend(_FRAME_CYCLES, "input", "pipeline")
        return edges

    def _time_sets(self, vertices: int, sets: int, slowest: bool) -> Process[None]:
        if self._schedule.adaptive:
            yield from self._batch(vertices, sets, exponents=[], slowest=slowest)
            return
        # Batches do not overlap, and no cycle depends on the data, so one stands for all of its size.
        groups = self._schedule.groups
        full_batches, sets_left = divmod(sets, groups)
        if full_batches:
            yield from self._batch(vertices, groups, exponents=[], repeats=full_batches)
        if sets_left:
            yield from self._batch(vertices, sets_left, exponents=[])

    def _run_sets(self, graph: PathGraph, sets: int, perturb: bool) -> Process[list[SetResult]]:
        if self._schedule.adaptive:
            return (yield from self._batch(graph.vertices, sets, exponents=[], graph=graph, perturb=perturb))
        groups = self._schedule.groups
        results = list[SetResult]()
        for first in range(0, sets, groups):
            indices = range(first, min(first + groups, sets))
            exponents: list[Exponents]
            if perturb:
                exponents = [perturbed_exponents(graph, self._config, index) for index in indices]
            else:
                exponents = [plain_exponents(graph)]
            results += yield from self._batch(graph.vertices, len(indices), exponents)
        return results

    def _batch(
        self,
        vertices: int,
        sets: int,
        exponents: list[Exponents],
        repeats: int = 1,
        *,
        graph: PathGraph | None = None,
        perturb: bool = True,
        slowest: bool = False,
    ) -> Process[list[SetResult]]:
        """Run a `ModelledBatch`, and book it `repeats` times."""
        start = self._env.now
        config = self._config
        ledger = Ledger(timeline=None if self._ledger.timeline is None else [])
        batch = ModelledBatch(self._env, config, ledger, vertices, sets, exponents, graph, perturb, slowest)
        results = yield from self._schedule.run(batch)
        # A tree of comparators over the array's candidates, then one more against the earlier batches.
        candidates = 1 if self._schedule.adaptive else self._schedule.groups
        yield batch.spend((candidates - 1).bit_length() + 1, "select")
        self._ledger.add(ledger, repeats, start)
        yield self._env.timeout((repeats - 1) * (self._env.now - start))
        return results

    @staticmethod
    def _select(graph: PathGraph, results: Iterable[SetResult], determinant: int | None) -> Solution:
        high = {(edge.i, edge.j): edge.high for edge in graph.edges}
        best = Solution(Status.OVERFLOW, determinant=determinant)
        for result in results:
            if result.matching is not None:
                weight = sum(high[pair] for pair in result.matching)
                if best.weight is None or weight < best.weight:
                    best = Solution(Status.OK, weight, result.matching, determinant)
            elif result.determinant and best.weight is None:
                best = Solution(Status.NO_CANDIDATE, determinant=determinant)
        return best


def _run(graph: PathGraph, config: Config, *, perturb: bool, timed_only: bool) -> Run:
    env = simpy.Environment()
    ledger = Ledger()
    matcher = Matcher(env, config, ledger)
    words = graph.vertices * (graph.vertices - 1) // 2
    matcher.link.put((words, graph.edges))
    solution = outcome_of(env, matcher.solve(graph.vertices, perturb=perturb, timed_only=timed_only))
    return Run(int(env.now), ledger, None if timed_only else solution)


def run_graph(graph: PathGraph, config: Config, *, perturb: bool = True) -> Run:
    """Decode a graph on the modelled path-graph core."""
    return _run(graph, config, perturb=perturb, timed_only=False)


@functools.lru_cache(maxsize=1024)
def time_graph(vertices: int, config: Config, *, perturb: bool = True) -> Run:
    """The cycles of any graph of this size, from the same model with no data in it.

    Those of an adaptive schedule hold only under its `assumptions`.
    """
    return _run(PathGraph(vertices), config, perturb=perturb, timed_only=True)
