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
_RTL_WORD_BITS, _RTL_VERTICES, _RTL_PROCESSORS = 16384, 128, 512


class WorkSaving(ScheduleModel):
    default_processors = 32

    def default_groups(self) -> int:
        most, budget = self.config.set_count(self.config.max_vertices), self.processor_budget
        return most if budget is None else min(max(1, budget // _PREFERRED_LANES), most)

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
        """Try every shape of array that the work bound allows, and that would be smaller than the best so far."""
        config, vertices, best = fastest.config, fastest.vertices, fastest
        fixed, sets = config.parallel_sets != "auto", config.set_count(vertices)
        fixed_groups = type(self)(config).groups

        def array(lanes: int, groups: int) -> Estimate:
            return estimate(config.replace(processors=lanes * groups, parallel_sets=groups))

        for lanes in range(vertices, 0, -1):
            least = fixed_groups if fixed else max(1, -(-fastest.ledger.work // (deadline * lanes)))
            most = fixed_groups if fixed else sets
            most = min(most, (best.built - 1) // lanes)
            # Only the number of batches matters, so try the fewest groups that give each number of them.
            choices = sorted({-(-sets // batches) for batches in range(1, sets + 1)}) if not fixed else [fixed_groups]
            for groups in (groups for groups in choices if least <= groups <= most):
                if (tried := array(lanes, groups)).cycles <= deadline:
                    best = tried
                    break
        return best

    def memories(self) -> list[Memory]:
        config = self.config
        rows, bits = 1 << (config.max_vertices - 1).bit_length(), config.word_bits
        return [
            Memory(self.groups, 2 * rows, bits, True),
            Memory(self.groups, 1 << config.max_vertices.bit_length(), bits, True),
            Memory(self.lanes + 1, rows * rows, edge_bits(config)),
        ]

    def area_terms(self) -> Terms:
        config = self.config
        bits, groups, lanes, most = config.word_bits, self.groups, self.lanes, config.max_vertices
        vertex_bits, units = (most - 1).bit_length(), groups * (lanes + 1)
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
