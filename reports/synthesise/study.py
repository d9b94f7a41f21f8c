"""`synthesise`: area from Yosys, and a routed clock and area from nextpnr."""

from dataclasses import dataclass, field
from typing import Any, Unpack

from detmatch.arch.devices import Resources, fitting_devices
from detmatch.cosim.cache import cached_synthesis
from detmatch.decoder.errors import InputError
from detmatch.fpga.synthesis import DEFAULT_PART, FAMILIES, part_named
from detmatch.registry.cores import capacity_for, hardware_of
from detmatch.reports.common import options
from detmatch.reports.common.keywords import WorkloadKeywords, WorkloadSource, study
from detmatch.reports.common.progress import progress
from detmatch.reports.common.provenance import provenance
from detmatch.reports.common.results import Facts, StudyResult
from detmatch.reports.drawing.page import Page

_BLOCKS_SHOWN = 12


@dataclass(frozen=True, kw_only=True)
class SynthResult(StudyResult):
    """`blocks` has each kind of block as Yosys maps it on its own, largest first.

    `luts`, `ffs` and `brams` are the sums over `blocks`, unless the core was routed. Then they are nextpnr's, and the
    sums are `mapped_luts`, `mapped_ffs` and `mapped_brams`. The last six are None unless the core was routed.
    """

    workload: dict[str, Any] | None
    family: str
    luts: int
    ffs: int
    brams: float
    fits: list[str]
    blocks: dict[str, dict[str, float]] = field(repr=False)
    fmax_mhz: float | None = None
    part: str | None = None
    critical_path: list[str] | None = None
    mapped_luts: int | None = None
    mapped_ffs: int | None = None
    mapped_brams: float | None = None

    def _area_facts(self) -> Facts:
        area = f"{Resources(self.luts, self.ffs, self.brams)}; no DSP"
        if self.mapped_luts is None or self.mapped_ffs is None or self.mapped_brams is None:
            return [("Area", area)]
        mapped = Resources(self.mapped_luts, self.mapped_ffs, self.mapped_brams)
        return [
            ("Area", f"{area}; routed by nextpnr, with the shift registers round the core"),
            ("Sum of blocks", f"{mapped}; each block synthesised on its own"),
        ]

    def facts(self) -> Facts:
        rows = [*self._area_facts(), ("Fits", ", ".join(self.fits) or "no listed device")]
        if self.fmax_mhz:
            rows.append(("Clock", f"{self.fmax_mhz:.1f} MHz, routed by nextpnr on an {self.part}"))
        path = self.critical_path or ["needs a placed design: add --family ecp5 --route"]
        return [*rows, ("Critical path", "\n".join(path))]

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The header and the rows of the largest blocks."""
        return ["largest blocks", "instances", "LUTs", "flip-flops", "block RAMs"], [
            [name, own["instances"], round(own["luts"]), round(own["ffs"]), f"{own['brams']:g}"]
            for name, own in list(self.blocks.items())[:_BLOCKS_SHOWN]
        ]

    def _show(self, page: Page) -> None:
        page.facts(self.facts())
        page.table(*self.table())


@study
def synthesise(
    workload: WorkloadSource | None = None,
    *,
    family: str | None = None,
    route: bool = False,
    part: str | None = None,
    **shared: Unpack[WorkloadKeywords],
) -> SynthResult:
    """Synthesise a core with Yosys, and route it with nextpnr. Results are cached.

    Args:
        workload: A Stim circuit or error model, or its file. Without one, the core takes graphs and has no tables.
        family: `xcup`, or `ecp5`, which is the default with `route`.
        route, part: Place and route on an ECP5-85F, which takes minutes.
    """
    design = options.config_from(shared)
    source = options.workload_from(design, workload, shared)
    family = options.one_of("family", family or ("ecp5" if route else "xcup"), FAMILIES)
    if route and family != "ecp5":
        raise InputError("--route needs nextpnr, which has no UltraScale+ back end here. Use --family ecp5.")
    if part and not route:
        raise InputError("--part names what to route for. Add --route, or leave it out.")
    part = part_named(str(part or DEFAULT_PART))
    hardware = hardware_of(design, capacity_for(source.graph, design) if source else None)
    with progress("synthesising (once for each design)"):
        found = cached_synthesis(hardware, family)
    assert found is not None
    mapped = Resources(*found.area)
    area, routed = mapped, dict[str, Any]()
    if route:
        if not fitting_devices(mapped, family):
            raise InputError(f"{mapped} do not fit the ECP5-85F. Lower processors, word_bits or the distance.")
        with progress("routing (minutes, once for each design)"):
            found = cached_synthesis(hardware, family, part=part)
        assert found is not None and found.routed_area is not None
        area = Resources(*found.routed_area)
        routed = {
            "fmax_mhz": found.fmax_mhz,
            "part": part,
            "critical_path": list(found.critical_path),
            "mapped_luts": round(mapped.luts),
            "mapped_ffs": round(mapped.ffs),
            "mapped_brams": mapped.brams,
        }
    subject = source.name if source else "path-graph core"
    return SynthResult(
        title=f"{options.design_name(shared)}, {subject}, synthesised for {family}",
        workload=source.source if source else None,
        family=family,
        luts=round(area.luts),
        ffs=round(area.ffs),
        brams=area.brams,
        fits=fitting_devices(mapped, family),
        blocks={name: {"instances": count, **own._asdict()} for name, (count, own) in found.blocks.items()},
        **routed,
        **provenance("synth", hardware.config, None),
    )
