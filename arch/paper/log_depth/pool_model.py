"""The SimPy model of the pooled array: its banks' ports, its mesh of processors, and its links.

Groups run in lockstep, so one event stands for all of them. A matrix product is cut into tiles of the mesh's
size, and a tile takes one step for each term of its sums. Nothing can come between a product's tiles, so only the
first and the last of them contend for resources, and one event covers those between.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import simpy

from detmatch.arch.ledger import Ledger
from detmatch.arch.paper.log_depth.pool import Pool
from detmatch.arch.paper.log_depth.task_graph import Task, TaskGraph
from detmatch.arch.paper.set_batch import PERTURB_CYCLES, ModelledBatch
from detmatch.arch.simulation import Process

#: From a batch's launch to the sequencer, and from the start of an instruction to its first address.
_LAUNCH_CYCLES = _DISPATCH_CYCLES = 1
#: From the last minor's writing: its edge's perturbation, then the edge test, the running sums and the verdict.
_CHECK_CYCLES = PERTURB_CYCLES + 3


class _Product(NamedTuple):
    """One instruction: a matrix product, or the part of `task` that has `rows` of its rows."""

    phase: str
    rows: int
    inner: int
    columns: int
    task: Task | None = None


def _products(tasks: Sequence[Task]) -> list[_Product]:
    """One matrix's tasks in the array's order: the factors from the largest down, and then the others."""
    products = []
    for task in sorted(tasks, key=lambda task: -task.corner):
        # The adjugate's entries above the diagonal come a column at a time.
        heights = range(1, task.inner + 1) if task.phase == "adjugate" else [task.rows]
        products += [_Product(task.phase, rows, task.inner, task.columns, task) for rows in heights]
    # A minor of one entry has no task, and reaches the check as a product with 1.
    return products or [_Product("product_tree", 1, 1, 1)]


def _tiles(length: int, side: int) -> list[tuple[int, int]]:
    """The sizes of the tiles along one edge of a product, in order, each with its number."""
    whole_tiles, rest = divmod(length, side)
    tiles = []
    if whole_tiles:
        tiles.append((side, whole_tiles))
    if rest:
        tiles.append((rest, 1))
    return tiles


class PooledArray:
    """The timing of one batch. No cycle depends on the data."""

    def __init__(self, batch: ModelledBatch, pool: Pool) -> None:
        self._batch = batch
        self._env = batch.env
        self._pool = pool
        self._ledger = batch.ledger
        # The skewed layout puts a step's words in different banks, so the banks of a mesh act as one.
        self._read_ports = simpy.Resource(batch.env, pool.read_ports)
        self._mesh = simpy.Resource(batch.env)
        self._result_link = simpy.Resource(batch.env)
        self._write_port = simpy.Resource(batch.env)
        self._written: dict[Task | None, simpy.Process] = {}

    def run(self, graph: TaskGraph) -> Process[None]:
        size = self._batch.vertices
        split = graph.determinant_tasks
        yield self._batch.spend(_LAUNCH_CYCLES, "perturb")
        yield from self._matrix(size, graph.tasks[:split])
        if self._pool.adjugate:
            yield from self._matrix(size, graph.tasks[split:])
        else:
            # Each minor starts on an empty array, so one stands for all.
            start = self._env.now
            minors = size * (size - 1) // 2
            self._ledger = Ledger(timeline=None if self._ledger.timeline is None else [])
            yield from self._matrix(size - 1, graph.tasks[split:])
            self._batch.ledger.add(self._ledger, minors, start)
            yield self._env.timeout((minors - 1) * (self._env.now - start))
        yield self._batch.spend(_CHECK_CYCLES, "check")

    def _spend(self, cycles: int, phase: str, cause: str, busy: int = 0) -> simpy.Event:
        self._ledger.book(self._env.now + cycles, cycles, phase, cause, busy)
        return self._env.timeout(cycles)

    def _stall(self, until: simpy.Event, phase: str, cause: str) -> Process[None]:
        since = self._env.now
        yield until
        self._ledger.book(self._env.now, self._env.now - since, phase, cause)

    def _matrix(self, size: int, tasks: Sequence[Task]) -> Process[None]:
        """Fill the banks with a matrix, a word a cycle, and run its tasks until the last result is written."""
        yield self._spend(_DISPATCH_CYCLES + PERTURB_CYCLES, "perturb", "pipeline")
        with self._write_port.request() as port:
            yield port
            yield self._spend(size * size, "perturb", "transfer")
        for product in _products(tasks):
            operands = [self._written[need] for need in product.task.needs] if product.task else []
            yield from self._stall(self._env.all_of(operands), product.phase, "dependency")
            yield self._spend(_DISPATCH_CYCLES, product.phase, "pipeline")
            with self._mesh.request() as turn:
                yield turn
                self._written[product.task] = yield from self._multiply(product)
        yield from self._stall(self._written[product.task], product.phase, "pipeline")

    def _read(self) -> Process[None]:
        with self._read_ports.request() as port:
            yield port
            yield self._env.timeout(1)

    def _multiply(self, product: _Product) -> Process[simpy.Process]:
        """Issue every step of a product, and return the process that ends when all of it is written."""
        env = self._env
        start = env.now
        link = self._result_link.request()
        yield link
        # A step reads a column of the left operand and a row of the right, and multiplies a digit a cycle. One
        # step finds how long the ports take, and the others repeat it.
        granted = env.now
        yield env.all_of([env.process(self._read()), env.process(self._read())])
        fetch = int(env.now - granted)
        step_cycles = max(fetch, self._pool.digits)

        last_rows = product.rows % self._pool.rows or self._pool.rows
        waits = self._link_waits(product, step_cycles, last_rows, link_delay=int(granted - start))
        end = self._book_steps(product, start, step_cycles) + waits
        self._ledger.book(end, waits, product.phase, "link")

        last_step = end - step_cycles
        env.process(self._release(link, last_step + last_rows))
        written = env.process(self._write(last_step + fetch + self._pool.digits, last_rows))
        yield env.timeout(end - env.now)
        return written

    def _tile_shapes(self, product: _Product) -> Iterator[tuple[int, int, int]]:
        """The rows, the columns and the number of each shape of tile."""
        for columns, across in _tiles(product.columns, self._pool.columns):
            for rows, down in _tiles(product.rows, self._pool.rows):
                yield rows, columns, across * down

    def _link_waits(self, product: _Product, step_cycles: int, last_rows: int, *, link_delay: int) -> int:
        """A tile's last step waits until the tile before has left over the result link, a row a cycle.

        The product before this one held the link for the first `link_delay` cycles.
        """

        def wait_after(rows: int) -> int:
            return max(0, rows - product.inner * step_cycles)

        first_wait = max(0, link_delay - (product.inner - 1) * step_cycles)
        after_every_tile = sum(count * wait_after(rows) for rows, _, count in self._tile_shapes(product))
        # The wait after the last tile falls to the next product.
        return first_wait + after_every_tile - wait_after(last_rows)

    def _book_steps(self, product: _Product, start: float, step_cycles: int) -> float:
        """Book a product's steps as if none waited for the link, and return when they would end."""
        clock = start
        for rows, columns, count in self._tile_shapes(product):
            steps = count * product.inner
            busy = rows * columns * self._batch.sets
            computing = steps * self._pool.digits
            stalled = steps * step_cycles - computing
            self._ledger.work += steps * busy
            self._ledger.book(clock + computing, computing, product.phase, "compute", busy)
            clock += computing + stalled
            self._ledger.book(clock, stalled, product.phase, "memory_port")
        return clock

    def _release(self, link: simpy.resources.resource.Request, time: float) -> Process[None]:
        yield self._env.timeout(max(0, time - self._env.now))
        self._result_link.release(link)

    def _write(self, multiplied: float, rows: int) -> Process[None]:
        """Carry a product's last tile over the operand links, through the multipliers and into the banks."""
        yield self._env.timeout(multiplied + self._pool.link_latency + self._pool.pipeline_depth - self._env.now)
        with self._write_port.request() as port:
            yield port
            yield self._env.timeout(rows)
