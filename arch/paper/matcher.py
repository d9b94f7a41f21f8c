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
        self._env, self._config, self._ledger = env, config, ledger
        #: Bursts of input: a number of words, and the edges in them.
        self.link: simpy.Store = simpy.Store(env)

    def spend(self, cycles: int, phase: str, cause: str) -> simpy.Event:
        self._ledger.book(self._env.now + cycles, cycles, phase, cause)
        return self._env.timeout(cycles)

    def takes_edges(self, vertices: int) -> bool:
        return 0 < vertices <= self._config.max_vertices and vertices % 2 == 0

    def solve(self, vertices: int, *, perturb: bool = True, timed_only: bool = False) -> Process[Solution]:
        """Run from the cycle that accepts the header to the one that offers the solution."""
        config, edges = self._config, list[Edge]()
        if not self.takes_edges(vertices):
            yield self.spend(_FRAME_CYCLES, "input", "pipeline")
            if vertices > config.max_vertices:
                return Solution(Status.TOO_LARGE)
            determinant = None if perturb else int(vertices == 0)
            return (
                Solution(Status.OVERFLOW, None, None, determinant)
                if vertices
                else Solution(Status.OK, 0, (), determinant)
            )

        missing = vertices * (vertices - 1) // 2
        while missing:
            words, arrived = yield self.link.get()
            width = words if config.edges_per_cycle == "unlimited" else config.edges_per_cycle
            yield self.spend(-(-words // width), "input", "transfer")
            edges += arrived
            missing -= words
        yield self.spend(_FRAME_CYCLES, "input", "pipeline")

        sets = config.set_count(vertices) if perturb else 1
        groups = self._schedule.groups
        if timed_only:
            # Batches do not overlap, and no cycle depends on the data, so one stands for all of its size.
            for count, repeats in ((groups, sets // groups), (sets % groups, 1)):
                if count and repeats:
                    yield from self._batch(vertices, count, [], repeats)
            return Solution(Status.OK)

        graph, results = PathGraph(vertices, tuple(edges)), list[SetResult]()
        for first in range(0, sets, groups):
            indices = range(first, min(first + groups, sets))
            exponents: list[Exponents] = [
                perturbed_exponents(graph, config, index) if perturb else plain_exponents(graph) for index in indices
            ]
            results += yield from self._batch(vertices, len(indices), exponents)
        return self._select(graph, results, None if perturb else results[0].determinant)

    def _batch(
        self, vertices: int, sets: int, exponents: list[Exponents], repeats: int = 1
    ) -> Process[list[SetResult]]:
        start, config = self._env.now, self._config
        ledger = Ledger(timeline=None if self._ledger.timeline is None else [])
        batch = ModelledBatch(self._env, config, ledger, vertices, sets, exponents)
        results = yield from self._schedule.run(batch)
        # A tree of comparators over the groups, then one more against the earlier batches.
        yield batch.spend((self._schedule.groups - 1).bit_length() + 1, "select")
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


def _run(graph: PathGraph, config: Config, perturb: bool, timed_only: bool) -> Run:
    env, ledger = simpy.Environment(), Ledger()
    matcher = Matcher(env, config, ledger)
    matcher.link.put((graph.vertices * (graph.vertices - 1) // 2, graph.edges))
    solution = outcome_of(env, matcher.solve(graph.vertices, perturb=perturb, timed_only=timed_only))
    return Run(int(env.now), ledger, None if timed_only else solution)


def run_graph(graph: PathGraph, config: Config, *, perturb: bool = True) -> Run:
    """Decode a graph on the modelled path-graph core."""
    return _run(graph, config, perturb, False)


@functools.lru_cache(maxsize=1024)
def time_graph(vertices: int, config: Config, *, perturb: bool = True) -> Run:
    """The cycles of any graph of this size, from the same model with no data in it."""
    return _run(PathGraph(vertices), config, perturb, True)
