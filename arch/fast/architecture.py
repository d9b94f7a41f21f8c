"""The limits, the area and the estimates of the `fast` core."""

from typing import Self

from detmatch.arch.architecture import Architecture, processor_budget_of
from detmatch.arch.area import Capacity, Memory, Terms, bank_depths, path_table, shifter_terms
from detmatch.arch.config import Config
from detmatch.arch.estimate import Estimate
from detmatch.arch.fast.model import fast_cycle_bound
from detmatch.arch.fast.pfaffian.model import time_set
from detmatch.decoder.errors import InputError
from detmatch.decoder.fast.limits import event_limit
from detmatch.decoder.settings import MATCHING_STEPS, SHORT_WORD_VERTICES, STEPS

_HARDWARE_EVENTS = 64
_RTL_EVENTS = 256
_RTL_WORD_BITS = 1024
#: The width of a word of the detector table.
_DETECTOR_WORD_BITS = 49


def path_weight_bits(config: Config) -> int:
    """The width of a path's weight in the table, which leaves room for 32 of the heaviest edges."""
    return config.high_precision + 5


class FastArchitecture(Architecture):
    #: What `processors = auto` means.
    default_processors = 24

    @property
    def event_limit(self) -> int:
        return event_limit(self.config)

    @property
    def processor_budget(self) -> int | None:
        return processor_budget_of(self.config, self.default_processors)

    @property
    def lanes(self) -> int:
        """The processors of the Pfaffian array, which has one for each row of a cluster's matrix."""
        budget = self.processor_budget
        rows = self.config.max_vertices
        return rows if budget is None else min(budget, rows)

    def on_hardware(self) -> Self:
        events = _HARDWARE_EVENTS if self.config.max_events == "auto" else self.config.max_events
        # A cluster has an even size, and needs a processor for each vertex.
        largest_cluster = max(2, self.lanes // 2 * 2)
        return self._with_cores_finish().replace(max_vertices=largest_cluster, max_events=events)

    def _with_cores_finish(self) -> Self:
        return self.replace(finish="pfaffian") if self.config.finish == "auto" and not self.config.correlated else self

    def in_studies(self) -> Self:
        return super().in_studies()._with_cores_finish()

    def too_large_remedy(self, *, on_core: bool = False) -> str:
        events = "" if self.config.max_events == "auto" else f" if a shot has over {self.event_limit:,} events"
        if self.config.exact and not on_core:
            return f"For too_large, raise max_events{events}, or lower high_precision if some weights are enormous."
        if self.config.finish == "none":
            return f"For too_large, raise max_events{events}."
        cluster = "processors, and max_vertices with it," if on_core else "max_vertices"
        return (
            f"For too_large, raise max_events{events}, or {cluster} if a cluster has over {self.config.max_vertices}."
        )

    def check(self) -> None:
        if self.config.amplify or self.config.arithmetic != "ring":
            raise InputError("reduce = true works in the ring, without amplification. Use --config fast.")
        if self.config.finish == "none" and not all(getattr(self.config, step) for step in MATCHING_STEPS):
            raise InputError(
                f"finish = none keeps the matching of the walks, so it needs {', '.join(MATCHING_STEPS)}. Set them to "
                "true, or use finish = pfaffian."
            )
        super().check()

    def why_no_model(self) -> str | None:
        config = self.config
        if config.correlated:
            return "correlated = true is software only. Use --set correlated=false."
        if config.finish == "exact":
            return "finish = exact is software only. Use --set finish=pfaffian, or finish=none."
        if off := [step for step in STEPS if not getattr(config, step)]:
            return f"{off[0]} = false is software only. Use --set {off[0]}=true."
        if config.schedule != "work_saving" or config.parallel_sets not in ("auto", 1):
            return "the fast core has one schedule and one set at a time. Leave schedule and parallel_sets."
        if self.lanes < 4:
            return "the fast core needs 4 processors and 4 vertices at least. Raise processors or max_vertices."
        return None

    def _why_model_only(self) -> str | None:
        config = self.on_hardware().config
        if (
            config.max_vertices > SHORT_WORD_VERTICES
            or event_limit(config) > _RTL_EVENTS
            or config.word_bits > _RTL_WORD_BITS
        ):
            return (
                f"the fast RTL is limited to {SHORT_WORD_VERTICES} processors, {_RTL_EVENTS} events and "
                f"{_RTL_WORD_BITS:,}-bit words. Lower processors, max_events or word_bits."
            )
        if "auto" in (config.sets, config.perturbation_range):
            return "the fast RTL needs numbers for sets and perturbation_range. Start from --config fast."
        if config.link_latency != 1:
            return "a longer link is model-only in the fast core. Use --set link_latency=1."
        return None

    def area_terms(self, capacity: Capacity | None) -> Terms:
        config = self.config
        events = self.event_limit
        capacity = capacity or Capacity(detectors=0, observables=1, nodes=0)
        slot_bits = (events - 1).bit_length()
        node_bits = (capacity.nodes or capacity.detectors).bit_length()
        engine: dict[str, float] = {"fixed": 1, "slot_bits": events * slot_bits, "node_bits": events * node_bits}
        front_end: dict[str, float] = {
            "fixed": 1,
            "table_brams": sum(bank.brams for bank in self._banks(capacity)),
            "partner_bits": 0,
        }
        if config.finish == "none":
            return {"walks": engine, "front_end": front_end}
        return {
            "reduction": engine | {"bits": config.word_bits, "lanes": config.max_vertices},
            "processors": shifter_terms(config.max_vertices, config.word_bits, config.pipeline_depth),
            "front_end": front_end,
        }

    def array_memories(self) -> list[Memory]:
        if self.config.finish == "none":
            return []
        lanes = self.config.max_vertices
        bits = self.config.word_bits
        rows = 1 << (lanes - 1).bit_length()
        cost_bits = self.config.high_precision + 9
        edges = Memory(1, rows * rows, cost_bits + bits.bit_length())
        exponents = Memory(lanes, rows, bits.bit_length())
        ring_words = Memory(1, rows, bits)
        return [edges, exponents, ring_words]

    def _banks(self, capacity: Capacity) -> list[Memory]:
        """The path table, cut into banks."""
        entry_bits = 1 + path_weight_bits(self.config) + capacity.observables  # A detour flag, a weight and flips.
        table = path_table(entry_bits, capacity.nodes)
        return [table._replace(depth=depth) for depth in bank_depths(table.depth)]

    def table_memories(self, capacity: Capacity) -> list[Memory]:
        detector_table = Memory(1, capacity.detectors, _DETECTOR_WORD_BITS)
        return [*self._banks(capacity), detector_table]

    def _sized_for(self, vertices: int) -> Self:
        if self.config.finish == "none":
            raise InputError(
                "an estimate is of the Pfaffian array, and finish = none has none. Use report for its cycles, or synth "
                "for its area."
            )
        if not 4 <= vertices <= SHORT_WORD_VERTICES:
            raise InputError(f"the fast core takes Pfaffians of 4 to {SHORT_WORD_VERTICES} vertices. Use one of those.")
        sized = self.replace(max_vertices=max(self.config.max_vertices, vertices))
        if vertices > sized.lanes:
            if self.config.processors != "auto":
                raise InputError(f"a cluster of {vertices} vertices needs as many processors. Raise processors.")
            sized = sized.replace(processors=vertices)
        return sized.on_hardware()

    def _estimate(self, vertices: int) -> Estimate:
        self.require_model()
        ledger = time_set(vertices, self.config)
        return Estimate(self.config, vertices, ledger, sets=1, built=self.lanes, subject="one set on a cluster")

    def smallest_array(self, vertices: int, deadline: int) -> Estimate:
        return self.replace(processors=vertices).estimate(vertices)

    def cycle_bound(self, detectors: int) -> int:
        return fast_cycle_bound(detectors, self.config)
