"""The limits, the area and the sizing of the two log-depth schedules."""

from detmatch.arch.area import Memory, Terms
from detmatch.arch.estimate import Estimate, estimate
from detmatch.arch.ledger import Ledger
from detmatch.arch.paper.log_depth.model import TaskArray
from detmatch.arch.paper.log_depth.task_graph import TaskGraph
from detmatch.arch.paper.schedule import ScheduleModel
from detmatch.arch.paper.volley import ModelledVolley
from detmatch.arch.simulation import Process, SetResult

_RTL_WORD_BITS, _RTL_VERTICES = 128, 8


def multiplier_terms(count: int, word_bits: int, digit_bits: int, depth: int) -> dict[str, float]:
    gates = digit_bits * word_bits - digit_bits * (digit_bits - 1) / 2
    return {"gates": count * gates, "bits": count * word_bits, "stage_bits": count * word_bits * depth}


class LogDepth(ScheduleModel):
    """The paper's schedule, which takes every minor on its own."""

    def default_groups(self) -> int:
        return self.config.set_count(self.config.max_vertices)

    def why_no_rtl(self) -> str | None:
        config = self.config
        if reason := self.why_over(_RTL_WORD_BITS, _RTL_VERTICES):
            return reason
        if config.processor_budget is not None:
            return "the log_depth RTL gives each operation its own processor. Use --set processors=auto."
        if config.digit_bits != "auto" and config.digit_bits < config.word_bits:
            return "the log_depth RTL multiplies whole words. Use --set digit_bits=auto."
        return None

    def run(self, volley: ModelledVolley) -> Process[list[SetResult]]:
        return TaskArray(volley).run()

    def processors_built(self, ledger: Ledger) -> int:
        return self.config.processor_budget or ledger.peak

    def smallest_array(self, fastest: Estimate, deadline: int) -> Estimate:
        """Bisection, which takes it that more processors are never slower."""
        config, best = fastest.config, estimate(fastest.config.replace(processors=fastest.built), fastest.vertices)
        too_few = max(fastest.ledger.work // deadline, config.groups if config.parallel_sets != "auto" else 1) - 1
        while best.built - too_few > 1:
            tried = estimate(config.replace(processors=(max(0, too_few) + best.built + 1) // 2), fastest.vertices)
            if tried.built == best.built:
                break
            best, too_few = (tried, too_few) if tried.cycles <= deadline else (best, tried.built)
        return best

    def _operations(self, vertices: int) -> tuple[int, int, int]:
        """One set's multiplications, additions and result words."""
        levels = [task.levels for task in TaskGraph.of(self.config.schedule, vertices).tasks]
        return sum(each[0] for each in levels), sum(sum(each[1:]) for each in levels), sum(each[-1] for each in levels)

    def memories(self) -> list[Memory]:
        """Every intermediate result. A processor for every operation keeps them in its own registers."""
        config = self.config
        words = self._operations(config.max_vertices)[2]
        return [Memory(config.groups, words, config.word_bits, in_registers=not config.processor_budget)]

    def area_terms(self) -> Terms:
        config = self.config
        bits, groups, depth = config.word_bits, config.groups, config.pipeline_depth
        if config.why_no_rtl() is None:
            sizes = range(2, config.max_vertices + 1, 2)
            products, sums, results = (
                groups * sum(counts) for counts in zip(*map(self._operations, sizes), strict=True)
            )
            stage_bits = bits * (products * depth + sums + results * config.link_latency)
            edges = groups * sum(n * (n - 1) // 2 for n in sizes)
            return {
                "circuit": multiplier_terms(products, bits, bits, depth) | {"stage_bits": stage_bits, "edges": edges}
            }
        # With no RTL to calibrate on, this is the processors alone, without the network between them.
        count = config.processor_budget or groups * self._operations(config.max_vertices)[0]
        digit = bits if config.digit_bits == "auto" else min(bits, config.digit_bits)
        return {"multipliers": multiplier_terms(count, bits, digit, depth)}


class LogDepthAdjugate(LogDepth):
    """The same, with all minors by Cayley and Hamilton."""

    def why_no_rtl(self) -> str | None:
        return "schedule log_depth_adjugate is model-only. Use work_saving or log_depth."
