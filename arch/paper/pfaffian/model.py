"""The SimPy model of the Pfaffian array: solvers that each go at their own pace, a selector, and a prover."""

import functools
from collections.abc import Generator

import simpy

from detmatch.arch.paper.pfaffian.prover import WeightProver
from detmatch.arch.paper.pfaffian.solver import SetSolver, Stint
from detmatch.arch.paper.set_batch import ModelledBatch
from detmatch.arch.simulation import Process, SetResult
from detmatch.decoder.isolation import perturbed_exponents, plain_exponents

#: The selector compares a report and commits it. The solver then takes a cycle to withdraw it.
_COMMIT_CYCLES = 2
_HAND_OVER_CYCLES = 1
_IDLE = Stint(0, "select", "pipeline")


class _Meter:
    """Books each cycle under what the solver whose turn it is does, with the busy lanes of all solvers."""

    def __init__(self, batch: ModelledBatch, groups: int) -> None:
        self._batch = batch
        self._stints = [_IDLE] * groups
        self._turn = 0
        self._busy = 0
        self._booked = batch.env.now

    def book(self) -> None:
        """Up to now."""
        now = self._batch.env.now
        stint = self._stints[self._turn]
        self._batch.ledger.book(now, now - self._booked, stint.phase, stint.cause, self._busy)
        self._booked = now

    def begin(self, group: int, stint: Stint) -> None:
        self.book()
        self._busy += stint.busy - self._stints[group].busy
        self._stints[group] = stint

    def follow(self, group: int) -> None:
        self.book()
        self._turn = group


class SolverArray:
    """All sets of one graph, as one batch. Solver g takes the sets g, g + groups, and so on."""

    def __init__(self, batch: ModelledBatch, groups: int, lanes: int, digit_bits: int) -> None:
        self._batch = batch
        self._env = batch.env
        self._groups = groups
        self._digit_bits = digit_bits
        self._solver = SetSolver(batch.config, batch.vertices, lanes, digit_bits)
        self._meter = _Meter(batch, groups)
        self._results: list[SetResult] = []
        self._halted = False

    def run(self) -> Process[list[SetResult]]:
        """The results are those of the sets that were read before the end, in their order."""
        batch = self._batch
        config = batch.config
        # The solvers and the prover start a cycle after the launch.
        yield self._env.timeout(1)
        prover = None
        if batch.graph and config.early_stop:
            gain = config.gain(batch.vertices) if batch.perturb else 1
            prover = WeightProver(self._env, config, batch.graph, gain)
        ends = [self._env.process(self._select(prover))]
        if prover:
            ends.append(self._env.process(self._hear(prover)))
        yield self._env.any_of(ends)

        self._halted = True
        self._meter.book()
        self._count_operations()
        return list(self._results)

    def _hear(self, prover: WeightProver) -> Process[None]:
        """The selector takes a cycle to act on a proof."""
        yield prover.proved
        yield self._env.timeout(1)

    def _count_operations(self) -> None:
        """An operation is one digit's shift and XOR. The depth is that of a path graph's set in words of one digit."""
        ledger = self._batch.ledger
        pairs = self._batch.vertices // 2
        ledger.work = ledger.busy_cycles
        # There is a degree for each pair, and in each a row's terms add up one after another.
        ledger.depth = pairs * pairs
        ledger.gate_depth = pairs * ((self._digit_bits - 1).bit_length() + pairs)

    def _select(self, prover: WeightProver | None) -> Process[None]:
        """Read the reports in the order of their sets, and give each solver its next."""
        sets = self._batch.sets
        solving = [self._launch(index) for index in range(min(self._groups, sets))]
        best = None
        for index in range(sets):
            group = index % self._groups
            self._meter.follow(group)
            result = yield solving[group]
            yield self._env.timeout(_COMMIT_CYCLES)
            self._results.append(result)
            if prover and result.matching:
                weight = sum(self._high[pair] for pair in result.matching)
                if best is None or weight < best:
                    best = weight
                    prover.challenge(weight)
            if index == sets - 1:
                return

            yield self._env.timeout(_HAND_OVER_CYCLES)
            if self._halted:
                return
            if index + self._groups < sets:
                solving[group] = self._launch(index + self._groups)

    @functools.cached_property
    def _high(self) -> dict[tuple[int, int], int]:
        assert self._batch.graph
        return {(edge.i, edge.j): edge.high for edge in self._batch.graph.edges}

    @functools.cached_property
    def _blank_set(self) -> list[Stint]:
        return self._solver.blank_set(slowest=self._batch.slowest)

    def _stints(self, index: int) -> Generator[Stint, None, SetResult]:
        batch = self._batch
        if batch.graph is None:
            yield from self._blank_set
            return SetResult(0, None)
        if batch.perturb:
            draw = functools.partial(perturbed_exponents, batch.graph, batch.config, index)
        else:
            draw = functools.partial(plain_exponents, batch.graph)
        return (yield from self._solver.solve(draw, perturb=batch.perturb))

    def _launch(self, index: int) -> simpy.Process:
        return self._env.process(self._solve(index))

    def _solve(self, index: int) -> Process[SetResult]:
        """Spend the cycles of a set. One that is halted has no result."""
        group = index % self._groups
        stints = self._stints(index)
        while not self._halted:
            try:
                stint = next(stints)
            except StopIteration as solved:
                self._meter.begin(group, _IDLE)
                return solved.value
            self._meter.begin(group, stint)
            yield self._env.timeout(stint.cycles)
        return SetResult(0, None)
