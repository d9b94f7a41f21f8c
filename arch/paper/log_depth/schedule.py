"""The two log-depth schedules: which array runs them, its limits, and its sizing.

A number of processors gives the pooled array, and `unlimited` a processor for every operation. The pooled array can
use at most one processor for each matrix entry of each set. Between those two lies a range, far past any device, in
which the processors are shared through an ideal network.
"""

import bisect
import functools
from typing import ClassVar

from detmatch.arch.area import Memory, Terms
from detmatch.arch.estimate import Estimate, Estimator
from detmatch.arch.ledger import Ledger
from detmatch.arch.paper.log_depth import area
from detmatch.arch.paper.log_depth.arithmetic import evaluate
from detmatch.arch.paper.log_depth.ideal_model import IdealArray
from detmatch.arch.paper.log_depth.pool import Pool, arrange
from detmatch.arch.paper.log_depth.pool_model import PooledArray
from detmatch.arch.paper.log_depth.task_graph import TaskGraph
from detmatch.arch.paper.schedule import ScheduleModel
from detmatch.arch.paper.set_batch import ModelledBatch, group_counts
from detmatch.arch.simulation import Process, SetResult

_CIRCUIT_WORD_BITS = 128
_CIRCUIT_VERTICES = 8
_POOL_WORD_BITS = 16384
_POOL_VERTICES = 64
_POOL_PROCESSORS = 512
#: This many of a multiplier's leaves are more than the largest listed device holds.
_POOL_LEAVES = 8192
#: The most that the key `processors` takes.
_MOST_PROCESSORS = 10**18
_USE_A_POOL = "Use --set processors=8, say, for the pooled array."
#: What the tests and `benchmarks/pooled_array.py` run in RTL.
_CHECKED_POOLS = "the pooled array, which is checked in RTL with up to 16 processors, 28 vertices and 512-bit words"
_CHECKED_CIRCUITS = "the log_depth circuit, which is checked in RTL with up to 8 vertices and 32-bit words"


class LogDepth(ScheduleModel):
    """The paper's schedule, which takes every minor on its own."""

    adjugate: ClassVar[bool] = False

    @property
    def _sets(self) -> int:
        return self.config.set_count(self.config.max_vertices)

    @property
    def _digit_bits(self) -> int:
        config = self.config
        return config.word_bits if config.digit_bits == "auto" else min(config.digit_bits, config.word_bits)

    @property
    def _fixed_groups(self) -> int | None:
        return None if self.config.parallel_sets == "auto" else min(self.config.parallel_sets, self._sets)

    @property
    def _largest_pool(self) -> int:
        return max(_POOL_PROCESSORS, (self._fixed_groups or self._sets) * self.config.max_vertices**2)

    @functools.cached_property
    def pool(self) -> Pool | None:
        """The pooled array, unless there are more processors than one can use."""
        config = self.config
        budget = self.processor_budget
        if budget is None or budget > self._largest_pool:
            return None
        groups, rows, columns = arrange(self.adjugate, config.max_vertices, budget, self._sets, self._fixed_groups)
        # A second copy of the banks would buy nothing where a product takes two cycles anyway.
        read_ports = config.memory_ports if self._digit_bits == config.word_bits else 1
        return Pool(
            adjugate=self.adjugate,
            max_vertices=config.max_vertices,
            word_bits=config.word_bits,
            digit_bits=self._digit_bits,
            groups=groups,
            rows=rows,
            columns=columns,
            read_ports=read_ports,
            pipeline_depth=config.pipeline_depth,
            link_latency=config.link_latency,
        )

    @property
    def ideal_network(self) -> bool:
        return self.pool is None and self.processor_budget is not None

    def default_groups(self) -> int:
        return self.pool.groups if self.pool else self._sets

    def describe(self) -> str:
        if pool := self.pool:
            return f"a mesh of {pool.rows} x {pool.columns} multiply-add processors on {pool.banks} banks"
        return "a share of one ideal network" if self.ideal_network else "a processor for every operation"

    def why_no_rtl(self) -> str | None:
        pool = self.pool
        if self.ideal_network or (pool and pool.processors > _POOL_PROCESSORS):
            return f"the RTL is limited to {_POOL_PROCESSORS} processors. {_USE_A_POOL}"
        return self._why_no_pool(pool) if pool else self._why_no_circuit()

    def _why_no_pool(self, pool: Pool) -> str | None:
        if reason := self.why_over(_POOL_WORD_BITS, _POOL_VERTICES, single_port=True):
            return reason
        leaves = pool.processors * area.multiplier_parts(pool.digit_bits, pool.word_bits, pool.word_bits).leaves
        if leaves > _POOL_LEAVES:
            return (
                f"the RTL's multipliers are limited to {_POOL_LEAVES:,} products of 32 bits in all, and these have "
                f"{leaves:,}. Lower digit_bits or processors."
            )
        return None

    def _why_no_circuit(self) -> str | None:
        config = self.config
        if self.adjugate:
            return f"log_depth_adjugate has no circuit for unlimited processors. {_USE_A_POOL}"
        if config.word_bits > _CIRCUIT_WORD_BITS or config.max_vertices > _CIRCUIT_VERTICES:
            return (
                f"the circuit for unlimited processors is limited to {_CIRCUIT_WORD_BITS}-bit words and "
                f"{_CIRCUIT_VERTICES} vertices. Lower word_bits and max_vertices, or use --set processors=8, say, for "
                "the pooled array."
            )
        if config.memory_ports != 2 or self._digit_bits < config.word_bits:
            return f"the circuit for unlimited processors takes two whole words in every cycle. {_USE_A_POOL}"
        return None

    def extends(self) -> str:
        if self.pool:
            return _CHECKED_POOLS
        if self.ideal_network:
            return f"{_CHECKED_CIRCUITS}, by sharing its processors through a network that costs no time and no area"
        return _CHECKED_CIRCUITS + (", with the pooled array's task graph" if self.adjugate else "")

    def run(self, batch: ModelledBatch) -> Process[list[SetResult]]:
        graph = TaskGraph.of(self.adjugate, batch.vertices)
        word_bits = self.config.word_bits
        batch.ledger.depth = graph.critical_path()
        batch.ledger.gate_depth = graph.critical_path(1 + (word_bits - 1).bit_length())
        if self.pool:
            yield from PooledArray(batch, self.pool).run(graph)
        else:
            yield from IdealArray(batch, self.processor_budget).run(graph)
        return [evaluate(graph, batch.vertices, exponents, word_bits) for exponents in batch.exponents]

    def processors_built(self, ledger: Ledger) -> int:
        if self.pool:
            return self.pool.processors
        return self.processor_budget or ledger.peak

    def smallest_array(self, fastest: Estimate, deadline: int, estimate: Estimator) -> Estimate:
        """Bisect the size of a mesh for each number of meshes, and if no pooled array will do, an ideal one's size."""
        config = fastest.config
        sized = type(self)(config)

        def least(sizes: range, groups: int | str) -> Estimate | None:
            """The smallest array of these sizes that meets the deadline."""

            def array(processors: int) -> Estimate:
                return estimate(config.replace(processors=processors, parallel_sets=groups))

            if not sizes or array(sizes[-1]).cycles > deadline:
                return None
            first_in_time = bisect.bisect_left(sizes, True, key=lambda size: array(size).cycles <= deadline)
            return array(sizes[first_in_time])

        best: Estimate | None = None
        choices = [sized._fixed_groups] if sized._fixed_groups else group_counts(fastest.sets)
        for groups in reversed(choices):
            most = groups * config.max_vertices**2
            if best:
                most = min(most, best.built)
            best = least(range(groups, most + 1, groups), groups) or best
        if best:
            return best

        smallest_ideal = sized._largest_pool + 1
        largest_ideal = min(max(fastest.built, smallest_ideal), _MOST_PROCESSORS)
        return least(range(smallest_ideal, largest_ideal + 1), config.parallel_sets) or fastest

    def memories(self) -> list[Memory]:
        """A processor for every operation keeps its result in its own register. An ideal network drops dead ones."""
        config = self.config
        if self.pool:
            return area.pool_memories(self.pool, config)
        graph = TaskGraph.of(self.adjugate, config.max_vertices)
        if self.ideal_network:
            return [Memory(self.groups, graph.most_live_words(), config.word_bits)]
        return [Memory(self.groups, area.operations(graph).result_words, config.word_bits, in_registers=True)]

    def area_terms(self) -> Terms:
        config = self.config
        if self.pool:
            return area.pool_terms(self.pool)
        if self.why_no_rtl() is None:
            return area.circuit_terms(config, self.groups)
        # With no RTL to calibrate on, this is the processors alone, without the network between them.
        products = area.operations(TaskGraph.of(self.adjugate, config.max_vertices)).multiplications
        count = self.processor_budget or self.groups * products
        return area.processor_terms(count, config.word_bits, self._digit_bits, config.pipeline_depth)


class LogDepthAdjugate(LogDepth):
    """The same, with all minors by Cayley and Hamilton."""

    adjugate = True
