"""`estimate`: the modelled cost of a design on a graph of a given size."""

from dataclasses import dataclass
from typing import Unpack

from detmatch.arch.devices import Resources, fitting_devices
from detmatch.arch.estimate import Estimate
from detmatch.arch.ledger import CAUSES
from detmatch.decoder.errors import InputError
from detmatch.decoder.settings import MAX_VERTICES
from detmatch.registry.cores import architecture_of, core_of
from detmatch.reports.common import options
from detmatch.reports.common.keywords import DesignKeywords, study
from detmatch.reports.common.progress import progress
from detmatch.reports.common.provenance import provenance
from detmatch.reports.common.results import Facts, StudyResult, beside_json
from detmatch.reports.drawing.page import Page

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
    caution: str | None
    cycles_by_phase: dict[str, dict[str, int]]
    nanoseconds: float
    luts: float
    ffs: float
    brams: float
    fits: list[str]
    rtl: str
    deadline_cycles: int | None = None
    deadline_met: bool | None = None
    _found: Estimate = beside_json()

    def verdict(self) -> list[str]:
        """What became of the deadline, if there is one."""
        if self.deadline_cycles is None:
            return []
        if not self.deadline_met:
            return [f"No array of this schedule meets {self.deadline_cycles:,} cycles. This is the fastest."]
        flags = f"--set processors={self.processors_built} --set parallel_sets={self.parallel_sets}"
        return [f"The smallest array that meets {self.deadline_cycles:,} cycles: {flags}"]

    def facts(self) -> Facts:
        found, config = self._found, self._found.config
        return [
            ("Cycles", f"{self.cycles:,} ({self.nanoseconds:,.0f} ns at an assumed {config.clock_mhz:g} MHz)"),
            ("Depth", f"{self.depth:,} ring operations, {self.gate_depth:,} gate levels"),
            ("Work", f"{self.work:,} ring operations"),
            ("Processors", f"{self.processors:,} at most, of {found.built:,}; {self.utilisation:.1%} busy"),
            *([("Array", found.array)] if found.array else []),
            ("Memory", f"{self.memory_bits:,} bits, for up to {config.max_vertices} vertices"),
            ("Area", f"{Resources(self.luts, self.ffs, self.brams)}, without path tables"),
            ("Fits", ", ".join(self.fits) or "no listed device"),
            ("RTL", _VERIFICATION.get(self.rtl) or architecture_of(config).why_no_rtl() or "DISAGREES with the model"),
            *([("Extends", self.extends)] if self.extends else []),
        ]

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The header and the rows of the cycles by phase and cause."""
        phases = self.cycles_by_phase
        causes = [cause for cause in CAUSES if any(cause in spent for spent in phases.values())]
        rows: list[list[object]] = [
            [phase, *(spent.get(cause, "") for cause in causes)] for phase, spent in phases.items()
        ]
        return ["cycles", *causes], rows

    def _show(self, page: Page) -> None:
        page.finding(self.verdict())
        page.facts(self.facts())
        page.table(*self.table())


def _deadline(cycles: object, nanoseconds: object, clock_mhz: float) -> int | None:
    """In cycles, from whichever of the two arguments is given."""
    deadline = options.whole_or_none("deadline_cycles", cycles, 1)
    if nanoseconds is None:
        return deadline
    if deadline:
        raise InputError("deadline_cycles and deadline_ns each give the deadline. Leave one out.")
    deadline = int(options.whole("deadline_ns", nanoseconds, 1) * clock_mhz / 1000)
    if deadline < 1:
        raise InputError(f"--deadline_ns {nanoseconds} is less than one cycle. Raise it.")
    return deadline


def _agrees_with_rtl(found: Estimate) -> bool:
    # Only a check needs the HDL tools, which are slow to load.
    from detmatch.cosim.spot_check import check_size

    return check_size(core_of(found.config).rig, found.config, found.vertices, found.cycles)


@study
def estimate(
    vertices: int,
    *,
    deadline_cycles: int | None = None,
    deadline_ns: int | None = None,
    check: bool = False,
    **shared: Unpack[DesignKeywords],
) -> EstimateResult:
    """Model the depth, work, processors, cycles and area of a design on one graph.

    Example:
        >>> import detmatch
        >>> detmatch.estimate(vertices=16, set={"schedule": "log_depth", "processors": "unlimited"}).depth
        45

    Args:
        vertices: The size of the graph, an even number.
        deadline_cycles, deadline_ns: Find the array of fewest processors that meets this.
        check: Run a graph of this size through the RTL as well. `rtl` is then `checked` or `mismatch`.
    """
    options.refuse_workload("vertices", vertices, "the size of a graph")
    design = options.config_from(shared)
    vertices = options.whole("vertices", vertices, 2, MAX_VERTICES)
    deadline = _deadline(deadline_cycles, deadline_ns, design.clock_mhz)
    with progress("modelling"):
        asked = architecture_of(design)
        found = asked.smallest_array(vertices, deadline) if deadline else asked.estimate(vertices)
        agreed = not check or _agrees_with_rtl(found)
    architecture, ledger = architecture_of(found.config), found.ledger
    area = architecture.modelled_area()
    return EstimateResult(
        title=f"{options.design_name(shared)}: {found.subject} of {found.vertices} vertices (modelled)",
        vertices=found.vertices,
        sets=found.sets,
        depth=ledger.depth,
        gate_depth=ledger.gate_depth,
        work=ledger.work,
        processors=ledger.peak,
        processors_built=found.built,
        cycles=found.cycles,
        utilisation=found.utilisation,
        memory_bits=architecture.memory_bits(),
        parallel_sets=architecture.groups,
        extends=architecture.extends(),
        caution=found.caution,
        cycles_by_phase=ledger.by_phase(),
        nanoseconds=1000 * found.cycles / found.config.clock_mhz,
        **area._asdict(),
        fits=fitting_devices(area),
        rtl=architecture.verification(checked=bool(check)) if agreed else "mismatch",
        deadline_cycles=deadline,
        deadline_met=found.cycles <= deadline if deadline else None,
        _found=found,
        **provenance("estimate", found.config, None),
    )
