"""The SimPy model of a task graph on processors that any result reaches in `link_latency` cycles.

With a processor for every operation this is the feed-forward circuit. With fewer it has no RTL.
"""

import collections
from dataclasses import dataclass

import simpy

from detmatch.arch.paper.log_depth.task_graph import Task, TaskGraph
from detmatch.arch.paper.set_batch import PERTURB_CYCLES, ModelledBatch
from detmatch.arch.simulation import Process


@dataclass
class _Request:
    """Operations that wait for processors. Each holds one for `cycles`."""

    phase: str
    operations: int
    cycles: int
    issued: simpy.Event
    running: int = 0


class _Processors:
    """Starts waiting operations, oldest first, on whichever processors are free."""

    def __init__(self, batch: ModelledBatch, processors: int | None) -> None:
        self._batch = batch
        self._env = batch.env
        self._size = processors
        self._queue: collections.deque[_Request] = collections.deque()
        self._busy: collections.Counter[str] = collections.Counter()
        self._holding: dict[float, list[tuple[_Request, int]]] = collections.defaultdict(list)
        self._since = batch.env.now
        self._phase = "powers"

    def issue(self, phase: str, operations: int, cycles: int) -> simpy.Event:
        """The event of the last of these operations leaving its processor."""
        issued = self._env.event()
        self._queue.append(_Request(phase, operations, cycles, issued))
        self._dispatch()
        return issued

    def settle(self) -> None:
        """Book the time since the last change."""
        busy = self._busy.total()
        if busy:
            # The time goes to the phase that holds the most processors, and a stall to the phase before it.
            [(self._phase, _)] = self._busy.most_common(1)
        now = self._env.now
        cause = "compute" if busy else "dependency"
        self._batch.ledger.book(now, now - self._since, self._phase, cause, busy)
        self._since = now

    def _dispatch(self) -> None:
        while self._queue:
            request = self._queue[0]
            free = request.operations if self._size is None else self._size - self._busy.total()
            if not free:
                return
            taken = min(free, request.operations)
            # The request lasts at least this many waves even with all processors, so these
            # can run them as one event.
            waves = max(1, request.operations // (self._size or request.operations))
            request.operations -= taken * waves
            if not request.operations:
                self._queue.popleft()
            self.settle()
            self._busy[request.phase] += taken
            request.running += taken
            # Processors that come free together are dealt out together, or the events would multiply.
            end = self._env.now + waves * request.cycles
            if end not in self._holding:
                self._env.process(self._release(end))
            self._holding[end].append((request, taken))

    def _release(self, end: float) -> Process[None]:
        yield self._env.timeout(end - self._env.now)
        self.settle()
        for request, taken in self._holding.pop(end):
            self._busy[request.phase] -= taken
            request.running -= taken
            if not request.operations and not request.running:
                request.issued.succeed()
        self._dispatch()


class IdealArray:
    """The timing of one batch: each task starts when its operands have arrived and processors are free."""

    def __init__(self, batch: ModelledBatch, processors: int | None) -> None:
        self._batch = batch
        self._env = batch.env
        self._config = batch.config
        self._processor_budget = processors

    def run(self, graph: TaskGraph) -> Process[None]:
        batch = self._batch
        yield batch.spend(PERTURB_CYCLES + 1, "perturb")

        processors = _Processors(batch, self._processor_budget)
        done = dict[Task, simpy.Process]()
        for task in graph.tasks:
            operands = [done[need] for need in task.needs]
            done[task] = self._env.process(self._execute(task, processors, operands))
        yield self._env.all_of(done.values())
        processors.settle()

        # Every edge is tested at once, and the chosen ones are summed in an adder tree.
        edges = batch.vertices * (batch.vertices - 1) // 2
        yield batch.spend(1 + (edges - 1).bit_length() + 1, "check")

    def _execute(self, task: Task, processors: _Processors, operands: list[simpy.Process]) -> Process[None]:
        config = self._config
        yield self._env.all_of(operands)
        # An operation reads two operands, and a multiplier takes one digit of a word in each cycle.
        fetch = 2 // config.memory_ports
        digits = 1 if config.digit_bits == "auto" else -(-config.word_bits // config.digit_bits)
        multiplications, *adder_levels = (count * self._batch.sets for count in task.levels)
        self._batch.ledger.work += multiplications
        yield processors.issue(task.phase, multiplications, max(fetch, digits))
        yield self._env.timeout(config.pipeline_depth - 1)
        for additions in adder_levels:
            self._batch.ledger.work += additions
            yield processors.issue(task.phase, additions, fetch)
        yield self._env.timeout(config.link_latency)
