"""The SimPy model of the prover, which shows that no matching is lighter than the best candidate."""

import functools

import simpy

from detmatch.arch.config import Config
from detmatch.arch.paper.pfaffian.potentials import ROW_GAP, sparse_rows, take_potentials
from detmatch.arch.paper.pfaffian.solver import START_CYCLES, half_bits
from detmatch.arch.simulation import Process
from detmatch.decoder.graph import PathGraph

#: From a position to its edge's weight, and from there to its slack.
_READ_CYCLES = 3
_SLACK_CYCLES = 3
#: The search waits for an edge's slack, and then takes a cycle to decide.
_PROBE_CYCLES = _READ_CYCLES + _SLACK_CYCLES + 1
#: Weights count twice, so that a potential can be half of one.
_UNIT = 2


class WeightProver:
    """It starts on its potentials when it is made. `proved` fires in the cycle of the pulse that ends the sets."""

    def __init__(self, env: simpy.Environment, config: Config, graph: PathGraph, gain: int) -> None:
        self.proved = env.event()
        self._env = env
        self._config = config
        self._graph = graph
        self._gain = gain
        self._best: int | None = None
        # Two passes over the whole matrix. The last row's gap brings its potential into their sum.
        passes = 2 * graph.vertices * (graph.vertices + ROW_GAP)
        self._prepared_at = env.now + START_CYCLES + passes + _READ_CYCLES + 1

    def challenge(self, weight: int) -> None:
        """Drop whatever is in hand, and try to prove a candidate of this weight."""
        self._best = weight
        self._env.process(self._prove(weight))

    @functools.cached_property
    def _bound(self) -> tuple[list[dict[int, int]], int]:
        """Each row's slacks by column, and the potentials' sum. An edge that alone overflows is in no candidate."""
        half = half_bits(self._config)
        edges = ((i, j, _UNIT * high) for i, j, low, high in self._graph.edges if self._gain * low < half)
        slacks, potentials = take_potentials(sparse_rows(self._graph.vertices, edges))
        return [dict(row) for row in slacks], potentials

    def _prove(self, weight: int) -> Process[None]:
        # One cycle forms the budget, and one looks at its sign.
        yield self._env.timeout(max(0, self._prepared_at - self._env.now) + 2)
        _, potentials = self._bound
        # A lighter matching weighs at most `weight - 1`, which leaves it this much slack.
        budget = _UNIT * (weight - 1) - potentials
        in_doubt = budget >= 0
        if in_doubt and self._config.proof_search:
            in_doubt = yield from self._can_pair(weight, first=0, taken=0, budget=budget)
        if not in_doubt:
            self.proved.succeed()

    def _can_pair(self, weight: int, first: int, taken: int, budget: int) -> Process[bool]:
        """Whether the vertices from `first` on that are not `taken` may have a matching whose slack fits the budget.

        The search takes a cycle for each row and each column that it comes to, and for the end of either.
        """
        vertices = self._graph.vertices
        slacks, _ = self._bound
        row = next((vertex for vertex in range(first, vertices) if not taken >> vertex & 1), vertices)
        if weight != self._best:
            # A lighter candidate has come, and has a search of its own. This one ends with no proof.
            return True
        if row == vertices:
            return True
        cycles = row - first + 1
        for column in range(row + 1, vertices):
            cycles += 1
            if taken >> column & 1:
                continue
            cycles += _PROBE_CYCLES
            slack = slacks[row].get(column)
            if slack is not None and slack <= budget:
                yield self._env.timeout(cycles)
                if (yield from self._can_pair(weight, row + 1, taken | 1 << column, budget - slack)):
                    return True
                # Undoing the pair.
                cycles = 1
        # The end of the row, and going back from it.
        yield self._env.timeout(cycles + 2)
        return False
