"""The limits, the area and the estimates of the paper's core. Its schedule answers for its array."""

import functools

from detmatch.arch.architecture import Architecture
from detmatch.arch.area import Capacity, Memory, Terms, path_table
from detmatch.arch.config import Config
from detmatch.arch.estimate import Estimate
from detmatch.arch.paper.matcher import time_graph
from detmatch.arch.paper.model import time_shot
from detmatch.arch.paper.schedule import ScheduleModel, edge_bits
from detmatch.arch.paper.schedules import schedule_of


class PaperArchitecture(Architecture):
    @property
    def event_limit(self) -> int:
        return self.config.max_vertices // 2

    @functools.cached_property
    def schedule(self) -> ScheduleModel:
        return schedule_of(self.config)

    @property
    def processor_budget(self) -> int | None:
        return self.schedule.processor_budget

    @property
    def groups(self) -> int:
        return self.schedule.groups

    def why_no_model(self) -> str | None:
        if self.config.arithmetic == "integer":
            return "integer arithmetic is software only. Use --config amplified for its ring twin."
        return None

    def _why_model_only(self) -> str | None:
        reason = self.schedule.why_no_rtl()
        if reason is None and self.config.edges_per_cycle != 1:
            return "the RTL's input stream carries one edge a cycle. Use --set edges_per_cycle=1."
        return reason

    def _checked_relatives(self) -> str:
        schedule = self.schedule
        checked = schedule.extends() if schedule.why_no_rtl() else "the same design, which has RTL"
        if self.config.edges_per_cycle != 1:
            return f"{checked}, with a wider input that costs no area"
        return checked

    def area_terms(self, capacity: Capacity | None) -> Terms:
        config = self.config
        terms = self.schedule.area_terms()
        partner_bits = config.max_vertices * (config.max_vertices - 1).bit_length()
        terms["control"] = {
            "fixed": 1,
            "sequencer": 0,
            "lane_bits": 0,
            "partner_bits": partner_bits,
            "result_bits": 0 if capacity else config.word_bits,
            **terms.get("control", {}),
        }
        if capacity:
            [table] = self.table_memories(capacity)
            terms["front_end"] = {"fixed": 1, "table_brams": table.brams, "partner_bits": partner_bits}
        return terms

    def array_memories(self) -> list[Memory]:
        return self.schedule.memories()

    def table_memories(self, capacity: Capacity) -> list[Memory]:
        return [path_table(edge_bits(self.config) + capacity.observables, capacity.nodes)]

    def _estimate(self, vertices: int) -> Estimate:
        self.require_model()
        config = self.config
        schedule = self.schedule
        ledger = time_graph(vertices, config).ledger
        sets = config.set_count(vertices)
        subject = f"{config.schedule} schedule, {sets:,} sets on a graph"
        if schedule.adaptive:
            subject = f"{config.schedule} schedule, all {sets:,} sets ({schedule.assumptions()}) on a path graph"
        return Estimate(
            config,
            vertices,
            ledger,
            sets,
            built=schedule.processors_built(ledger),
            subject=subject,
            array=f"{self.groups:,} {'set' if self.groups == 1 else 'sets'} at once, each on {schedule.describe()}",
            ideal_network=schedule.ideal_network,
            one_digit=schedule.adaptive,
        )

    def smallest_array(self, vertices: int, deadline: int) -> Estimate:
        fastest = self.replace(processors="unlimited").estimate(vertices)
        if fastest.cycles > deadline:
            return fastest

        def estimate(config: Config) -> Estimate:
            return type(self)(config).estimate(vertices)

        return self.schedule.smallest_array(fastest, deadline, estimate)

    def cycle_bound(self, detectors: int) -> int:
        # The slowest shot is the largest that is decoded, or else the one with the most events to scan.
        counts = min(detectors, self.event_limit), detectors
        return max(time_shot(events, detectors, self.config).cycles for events in counts)
