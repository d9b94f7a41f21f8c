"""The limits, the area and the sizing of the Pfaffian array."""

from detmatch.arch.area import Memory, Terms
from detmatch.arch.estimate import Estimate, Estimator
from detmatch.arch.ledger import Ledger
from detmatch.arch.paper.pfaffian.lanes import vector_count
from detmatch.arch.paper.pfaffian.model import SolverArray
from detmatch.arch.paper.pfaffian.solver import half_bits
from detmatch.arch.paper.schedule import ScheduleModel, edge_bits
from detmatch.arch.paper.set_batch import ModelledBatch
from detmatch.arch.simulation import Process, SetResult
from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import Edge, PathGraph

#: These take all the vectors of a shot of eight events at once.
_PREFERRED_LANES = 24
_DEFAULT_DIGIT_BITS = 16
_MODEL_VERTICES = 128
_RTL_WORD_BITS = 16384
_RTL_VERTICES = 128
_RTL_PROCESSORS = 512
_RTL_DIGITS = 512


class PfaffianSchedule(ScheduleModel):
    default_processors = 2 * _PREFERRED_LANES
    adaptive = True

    @property
    def most_lanes(self) -> int:
        return vector_count(self.config.max_vertices)

    @property
    def digit_bits(self) -> int:
        """A power of two: `digit_bits` rounded down, but no more than it takes to hold the Pfaffian."""
        asked = self.config.digit_bits
        if asked == "auto":
            asked = _DEFAULT_DIGIT_BITS
        holds_word = 1 << (half_bits(self.config) - 1).bit_length()
        return max(2, min(1 << (asked.bit_length() - 1), holds_word))

    @property
    def digits(self) -> int:
        """Those of the longest word."""
        return -(-half_bits(self.config) // self.digit_bits)

    def default_groups(self) -> int:
        most_sets = self.config.set_count(self.config.max_vertices)
        budget = self.processor_budget
        if budget is None:
            return most_sets
        lanes = min(_PREFERRED_LANES, self.most_lanes)
        return min(max(1, budget // lanes), most_sets)

    def describe(self) -> str:
        return f"{self.lanes} processors of {self.digit_bits} bits"

    def assumptions(self) -> str:
        return f"no early stop, and Pfaffians that fit {self.digit_bits} bits"

    def why_no_rtl(self) -> str | None:
        config = self.config
        if reason := self.why_over(_RTL_WORD_BITS, _RTL_VERTICES):
            return reason
        if self.groups * self.lanes > _RTL_PROCESSORS:
            return f"the RTL is limited to {_RTL_PROCESSORS} processors. Use --set processors=48, say."
        if self.digits > _RTL_DIGITS:
            return f"the RTL is limited to Pfaffians of {_RTL_DIGITS} digits. Use --set digit_bits=16, or more."
        if not config.potentials or not config.skip_zeros:
            return "only the model can do without a shortcut. Use --set potentials=true --set skip_zeros=true."
        return None

    def run(self, batch: ModelledBatch) -> Process[list[SetResult]]:
        if batch.vertices > _MODEL_VERTICES:
            raise InputError(
                f"{batch.vertices} vertices, and the pfaffian model is limited to {_MODEL_VERTICES}. "
                "Use a smaller graph, or --set schedule=log_depth_adjugate."
            )
        return SolverArray(batch, self.groups, self.lanes, self.digit_bits).run()

    def estimated_graph(self, vertices: int) -> PathGraph:
        """Each event is so much nearer to its boundary copy than to the rest that the potentials are always tight."""
        config = self.config
        wmax = config.wmax(vertices)
        gain = config.gain(vertices)
        # The least weight that outweighs any perturbation.
        far = wmax // gain + 1
        if gain * far + wmax >= half_bits(config):
            raise InputError(
                f"the graph that checks this estimate overflows words of {config.word_bits} bits. "
                f"Use --set word_bits={2 * (gain * far + wmax + 1)}, or more."
            )
        events = vertices // 2
        edges = [Edge(i, events + i, 0, 0) for i in range(events)]
        for first in (0, events):
            edges += [Edge(first + i, first + j, far, far) for j in range(events) for i in range(j)]
        return PathGraph(vertices, tuple(edges))

    def processors_built(self, ledger: Ledger) -> int:
        return self.groups * self.lanes

    def smallest_array(self, fastest: Estimate, deadline: int, estimate: Estimator) -> Estimate:
        return self.smallest_grid(fastest, deadline, estimate, vector_count(fastest.vertices))

    def memories(self) -> list[Memory]:
        config = self.config
        vertex_bits = (config.max_vertices - 1).bit_length()
        rows = 1 << vertex_bits
        places = 1 << max(1, (self.digits - 1).bit_length())
        degrees = 1 << (config.max_vertices // 2 + 1).bit_length()
        vectors = Memory(self.groups * self.lanes, 2 * rows * places, self.digit_bits)
        coefficients = Memory(2 * self.groups, degrees * places, self.digit_bits)
        entries = Memory(self.groups, rows * rows, vertex_bits + edge_bits(config))
        # Each solver has a copy of the graph, and so has the prover.
        edge_stores = Memory(self.groups + config.early_stop, rows * rows, edge_bits(config))
        return [vectors, coefficients, entries, edge_stores]

    def area_terms(self) -> Terms:
        config = self.config
        groups = self.groups
        lanes = groups * self.lanes
        lane_bits = lanes * self.digit_bits
        most = config.max_vertices
        return {
            "perturbation": {"units": groups, "range_bits": groups * config.wmax(most).bit_length() ** 2},
            "digit_lanes": {
                "lanes": lanes,
                "bits": lane_bits,
                "levels": lane_bits * (self.digit_bits - 1).bit_length(),
                "stage_bits": lane_bits * (config.pipeline_depth + config.link_latency),
            },
            "solvers": {
                "groups": groups,
                "edge_bits": groups * edge_bits(config),
                "partner_bits": groups * most * (most - 1).bit_length(),
                "digit_bits": groups * self.digit_bits,
                "prover_bits": config.early_stop * edge_bits(config),
                "root_bits": self.digits * self.digit_bits,
                "distributed_bits": sum(memory.bits for memory in self.memories() if not memory.brams),
            },
        }
