"""`estimate`: the modelled cost of a design on a graph of a given size."""

from dataclasses import dataclass

from detmatch.arch import estimate as model
from detmatch.arch.config import ConfigSource
from detmatch.arch.devices import fitting_devices
from detmatch.arch.ledger import CAUSES
from detmatch.decoder.errors import InputError
from detmatch.decoder.settings import MAX_VERTICES
from detmatch.reports.page import Page
from detmatch.reports.provenance import provenance
from detmatch.studies import options
from detmatch.studies.results import Facts, StudyResult, beside_json
from detmatch.terminal import progress

_VERIFICATION = {
    "checked": "checked against the RTL in this run, in outputs and cycles",
    "checkable": "not checked against the RTL in this run; --check does that",
}


@dataclass(frozen=True, kw_only=True)
class EstimateResult(StudyResult):
    """All figures are modelled. With a deadline, `config` is that of the array that was found."""

    vertices: int
    sets: int
    depth: int
    gate_depth: int
    work: int
    processors: int
    processors_built: int
    cycles: int
    utilisation: float
    memory_bits: int
    parallel_sets: int
    extends: str | None
    cycles_by_phase: dict[str, dict[str, int]]
    nanoseconds: float
    luts: float
    ffs: float
    brams: float
    fits: list[str]
    rtl: str
    deadline_cycles: int | None = None
    deadline_met: bool | None = None
    _found: model.Estimate = beside_json()

    def verdict(self) -> list[str]:
        """What became of the deadline, if there is one."""
        if self.deadline_cycles is None:
            return []
        return [
            f"The smallest array that meets {self.deadline_cycles:,} cycles: --set processors={self.processors_built} "
            f"--set parallel_sets={self.parallel_sets}"
            if self.deadline_met
            else f"No array of this schedule meets {self.deadline_cycles:,} cycles. This is the fastest."
        ]

    def facts(self) -> Facts:
        found, config = self._found, self._found.config
        return [
            ("Cycles", f"{self.cycles:,} ({self.nanoseconds:,.0f} ns at an assumed {config.clock_mhz:g} MHz)"),
            ("Depth", f"{self.depth:,} ring operations, {self.gate_depth:,} gate levels"),
            ("Work", f"{self.work:,} ring operations"),
            ("Processors", f"{self.processors:,} at most, of {found.built:,}; {self.utilisation:.1%} busy"),
            *([("Array", found.array)] if found.array else []),
            ("Memory", f"{self.memory_bits:,} bits, for up to {config.max_vertices} vertices"),
            ("Area", f"{found.area}, without path tables"),
            ("Fits", ", ".join(self.fits) or "no listed device"),
            ("RTL", _VERIFICATION.get(self.rtl) or config.why_no_rtl() or "DISAGREES with the model"),
            *([("Extends", self.extends)] if self.extends else []),
        ]

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The header and the rows of the cycles by phase and cause."""
        phases = self.cycles_by_phase
        causes = [cause for cause in CAUSES if any(cause in spent for spent in phases.values())]
        return ["cycles", *causes], [[phase, *(spent.get(c, "") for c in causes)] for phase, spent in phases.items()]

    def _show(self, page: Page) -> None:
        page.finding(self.verdict())
        page.facts(self.facts())
        page.table(*self.table())


@options.explains_keywords
def estimate(
    vertices: int,
    *,
    deadline_cycles: int | None = None,
    deadline_ns: int | None = None,
    check: bool = False,
    config: ConfigSource = "paper",
    set: options.Overrides = None,
) -> EstimateResult:
    """Model the depth, work, processors, cycles and area of a design on one graph.

    Args:
        vertices: The size of the graph, an even number.
        deadline_cycles, deadline_ns: Find the array of fewest processors that meets this.
        check: Run a graph of this size through the RTL as well. `rtl` is then `checked` or `mismatch`.
        config, set: A preset, a file, a dict or a `Config`; and a dict of keys to change.

    Example:
        >>> import detmatch
        >>> detmatch.estimate(vertices=16, set={"schedule": "log_depth", "processors": "unlimited"}).depth
        45
    """
    options.refuse_workload("vertices", vertices, "the size of a graph")
    design, vertices = options.config_from(config, set), options.whole("vertices", vertices, 2, MAX_VERTICES)
    deadline, agreed = options.whole_or_none("deadline_cycles", deadline_cycles, 1), True
    if deadline_ns is not None:
        if deadline:
            raise InputError("deadline_cycles and deadline_ns each give the deadline. Leave one out.")
        deadline = int(options.whole("deadline_ns", deadline_ns, 1) * design.clock_mhz / 1000)
        if deadline < 1:
            raise InputError(f"--deadline_ns {deadline_ns} is less than one cycle. Raise it.")
    with progress("modelling"):
        found = model.smallest_array(design, vertices, deadline) if deadline else model.estimate(design, vertices)
        if check:
            from detmatch.cosim.spot_check import check_size

            agreed = check_size(found.config, found.vertices, found.cycles)
    return EstimateResult(
        title=f"{options.design_name(config)}: {found.subject} of {found.vertices} vertices (modelled)",
        **found.as_dict(),
        nanoseconds=1000 * found.cycles / found.config.clock_mhz,
        **found.area._asdict(),
        fits=fitting_devices(found.area),
        rtl=model.verification(found.config, checked=bool(check)) if agreed else "mismatch",
        deadline_cycles=deadline,
        deadline_met=found.cycles <= deadline if deadline else None,
        _found=found,
        **provenance("estimate", found.config, None),
    )
