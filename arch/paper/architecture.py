"""The limits, the area and the estimates of the paper's core. Its schedule answers for its array."""

from detmatch.arch.architecture import Architecture
from detmatch.arch.area import Capacity, Memory, Terms, path_table
from detmatch.arch.estimate import Estimate, estimate
from detmatch.arch.paper.matcher import time_graph
from detmatch.arch.paper.model import time_shot
from detmatch.arch.paper.schedule import edge_bits
from detmatch.arch.registry import schedule_of


class PaperArchitecture(Architecture):
    @property
    def event_limit(self) -> int:
        return self.config.max_vertices // 2

    @property
    def processor_budget(self) -> int | None:
        processors = self.config.processors
        if processors == "auto":
            return schedule_of(self.config).default_processors
        return None if processors == "unlimited" else processors

    @property
    def groups(self) -> int:
        config = self.config
        if config.parallel_sets == "auto":
            return schedule_of(config).default_groups()
        return min(config.parallel_sets, config.set_count(config.max_vertices))

    def why_no_model(self) -> str | None:
        if self.config.arithmetic == "integer":
            return "integer arithmetic is software only. Use --config amplified for its ring twin."
        return None

    def why_no_rtl(self) -> str | None:
        reason = schedule_of(self.config).why_no_rtl()
        if reason is None and self.config.edges_per_cycle != 1:
            return "the RTL's input stream carries one edge a cycle. Use --set edges_per_cycle=1."
        return reason

    def extends(self) -> str:
        schedule = schedule_of(self.config)
        checked = schedule.extends() if schedule.why_no_rtl() else "the same design, which has RTL"
        return checked + ("" if self.config.edges_per_cycle == 1 else ", with a wider input that costs no area")

    def area_terms(self, capacity: Capacity | None) -> Terms:
        config, terms = self.config, schedule_of(self.config).area_terms()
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
            table_brams = self.table_memories(capacity)[0].brams
            terms["front_end"] = {"fixed": 1, "table_brams": table_brams, "partner_bits": partner_bits}
        return terms

    def array_memories(self) -> list[Memory]:
        return schedule_of(self.config).memories()

    def table_memories(self, capacity: Capacity) -> list[Memory]:
        return [path_table(edge_bits(self.config) + capacity.observables, capacity.nodes)]

    def estimate(self, vertices: int) -> Estimate:
        config = self.config
        ledger, sets = time_graph(vertices, config).ledger, config.set_count(vertices)
        subject = f"{config.schedule} schedule, {sets:,} sets on a graph"
        schedule = schedule_of(config)
        array = f"{config.groups:,} {'set' if config.groups == 1 else 'sets'} at once, each on {schedule.describe()}"
        built = schedule.processors_built(ledger)
        return Estimate(config, vertices, ledger, sets, built, subject, array, schedule.ideal_network)

    def smallest_array(self, vertices: int, deadline: int) -> Estimate:
        fastest = estimate(self.config.replace(processors="unlimited"), vertices)
        return fastest if fastest.cycles > deadline else schedule_of(self.config).smallest_array(fastest, deadline)

    def cycle_bound(self, detectors: int) -> int:
        counts = min(detectors, self.event_limit), detectors
        return max(time_shot(events, detectors, self.config).cycles for events in counts)
