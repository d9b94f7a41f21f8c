"""The limits, the area and the sizing of the work-saving array."""

from detmatch.arch.area import Memory, Terms, shifter_terms
from detmatch.arch.estimate import Estimate, Estimator
from detmatch.arch.ledger import Ledger
from detmatch.arch.paper.schedule import ScheduleModel, edge_bits
from detmatch.arch.paper.set_batch import ModelledBatch
from detmatch.arch.paper.work_saving.model import WorkSavingArray
from detmatch.arch.simulation import Process, SetResult
from detmatch.decoder.errors import InputError

_PREFERRED_LANES = 4
_MODEL_VERTICES = 128
_RTL_WORD_BITS = 16384
_RTL_VERTICES = 128
_RTL_PROCESSORS = 512


class WorkSaving(ScheduleModel):
    default_processors = 32

    def default_groups(self) -> int:
        most = self.config.set_count(self.config.max_vertices)
        budget = self.processor_budget
        if budget is None:
            return most
        return min(max(1, budget // _PREFERRED_LANES), most)

    def why_no_rtl(self) -> str | None:
        if reason := self.why_over(_RTL_WORD_BITS, _RTL_VERTICES):
            return reason
        if self.groups * self.lanes > _RTL_PROCESSORS:
            return f"the RTL is limited to {_RTL_PROCESSORS} processors. Use --set processors=32, say."
        return None

    def run(self, batch: ModelledBatch) -> Process[list[SetResult]]:
        if batch.vertices > _MODEL_VERTICES:
            raise InputError(
                f"{batch.vertices} vertices, and the work_saving model is limited to {_MODEL_VERTICES}. "
                "Use a smaller graph, or --set schedule=log_depth_adjugate."
            )
        return WorkSavingArray(batch, self.lanes).run()

    def processors_built(self, ledger: Ledger) -> int:
        return self.groups * self.lanes

    def smallest_array(self, fastest: Estimate, deadline: int, estimate: Estimator) -> Estimate:
        return self.smallest_grid(fastest, deadline, estimate, fastest.vertices)

    def memories(self) -> list[Memory]:
        config = self.config
        rows = 1 << (config.max_vertices - 1).bit_length()
        bits = config.word_bits
        vectors = Memory(self.groups, 2 * rows, bits, forced_to_block=True)
        polynomials = Memory(self.groups, 1 << config.max_vertices.bit_length(), bits, forced_to_block=True)
        edge_stores = Memory(self.lanes + 1, rows * rows, edge_bits(config))
        return [vectors, polynomials, edge_stores]

    def area_terms(self) -> Terms:
        config = self.config
        bits = config.word_bits
        groups = self.groups
        lanes = self.lanes
        most = config.max_vertices
        vertex_bits = (most - 1).bit_length()
        units = groups * (lanes + 1)  # An exponent unit for each processor, and one for each group's check.
        return {
            "perturbation": {"units": units, "range_bits": units * config.wmax(most).bit_length() ** 2},
            "groups": {
                "groups": groups,
                "partner_bits": groups * most * vertex_bits,
                "bits": groups * bits,
                "link_bits": groups * bits * config.link_latency,
            },
            "processors": shifter_terms(groups * lanes, bits, config.pipeline_depth),
            "control": {"sequencer": 1, "lane_bits": lanes * vertex_bits},
        }
