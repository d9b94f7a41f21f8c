"""`export`: a core for a vendor project."""

import contextlib
import hashlib
import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from detmatch.arch.architecture import Architecture
from detmatch.arch.config import Config
from detmatch.cosim.cache import cached_design
from detmatch.cosim.vectors import plan_export
from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import Status
from detmatch.fpga.board.boards import BOARDS
from detmatch.fpga.export import MANIFEST, export_files
from detmatch.registry.cores import core_of
from detmatch.reports.common import options
from detmatch.reports.common.keywords import FilePath, WorkloadKeywords, WorkloadSource, study
from detmatch.reports.common.progress import progress
from detmatch.reports.common.provenance import provenance
from detmatch.reports.common.results import Facts, StudyResult, beside_json
from detmatch.reports.export.bitstream import board_order, build_bitstream
from detmatch.reports.measuring.clocks import RoutedClock, clock_of, recorded_clock
from detmatch.reports.measuring.failure_rate import rate_columns, rate_in_words, sampled_failures
from detmatch.reports.synthesise.study import synthesise
from detmatch.software.tally import Tally, remedies
from detmatch.workloads.output import make_folder, open_output, write_files
from detmatch.workloads.workload import Workload

LANGUAGES = ("vhdl", "verilog")
_METHOD = (
    "Shots were sampled from the error model in the tables, and decoded in software with this core's limits.\n"
    "A shot fails if its status is not ok, and then counts as a logical error. The failure rate is"
)


@dataclass(frozen=True, kw_only=True)
class ExportResult(StudyResult):
    """`files` are relative to `folder`. With a workload, `failures` counts by status those of `shots` that fail.

    For a core with a window, `excess_errors` is its `window_errors` less the `whole_run_errors` of `fast`.
    For a `board`, `fmax_mhz` and the area are nextpnr's for the whole design, which runs at `board_clock_mhz`.
    """

    workload: dict[str, Any] | None
    files: list[str]
    shots: int | None = None
    failures: dict[str, int] | None = None
    failure_rate: float | None = None
    failure_rate_low: float | None = None
    failure_rate_high: float | None = None
    excess_shots: int | None = None
    window_errors: int | None = None
    whole_run_errors: int | None = None
    excess_errors: int | None = None
    excess_rate: float | None = None
    excess_rate_low: float | None = None
    excess_rate_high: float | None = None
    fmax_mhz: float | None = None
    part: str | None = None
    board: str | None = None
    board_clock_mhz: int | None = None
    luts: int | None = None
    ffs: int | None = None
    brams: int | None = None
    folder: Path = beside_json()
    _facts: Facts = beside_json()

    def facts(self) -> Facts:
        return self._facts


def _leftovers(folder: Path, current: Collection[str]) -> list[Path]:
    """Files of an earlier export that this one does not have, unless someone has changed them."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        listed = json.loads((folder / MANIFEST).read_text())["sha256"]
        paths = ((folder / name, digest) for name, digest in listed.items() if name not in current)
        inside = ((p, digest) for p, digest in paths if p.is_file() and p.resolve().is_relative_to(folder.resolve()))
        return [path for path, digest in inside if hashlib.sha256(path.read_bytes()).hexdigest() == digest]
    return []


def _failures(tally: Tally, architecture: Architecture) -> str:
    """Where none has failed, the remedy is for the limit that more noise would reach first."""
    kinds = ", ".join(f"{count:,} {status}" for status, count in tally.failures.items())
    keys = remedies(tally.failures or [str(Status.TOO_LARGE)], architecture, on_core=True)
    return " ".join([rate_in_words(tally) + (f": {kinds}." if kinds else "."), *keys])


def _replace_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    # The old manifest lists the leftovers, so it is read before it is overwritten.
    stale = _leftovers(folder, files)
    for name, content in files.items():
        if isinstance(content, bytes):
            make_folder((folder / name).parent)
            with open_output(folder / name) as file:
                file.write(content)
        else:
            write_files(folder, {name: content})
    for path in stale:
        path.unlink()


def _newly_routed_clock(config: Config, source: Workload | None, part: str | None) -> RoutedClock:
    graph = source.graph if source else None
    measurements = (graph and graph.measured_by) or False
    routed = synthesise(source and source.model, measurements=measurements, route=True, part=part, config=config)
    assert routed.fmax_mhz and routed.part
    clock = clock_of(config, graph, routed.fmax_mhz, routed.part)
    if clock.mhz is None:
        raise InputError(clock.why_unused())
    return clock


@study
def export(
    workload: WorkloadSource | None = None,
    *,
    out: FilePath,
    hdl: str = "vhdl",
    route: bool = False,
    part: str | None = None,
    board: str | None = None,
    **shared: Unpack[WorkloadKeywords],
) -> ExportResult:
    """Write a core as VHDL or Verilog, with its bench, its project files and its data sheet.

    Args:
        workload: A Stim circuit or error model, or its file. Without one, the core takes graphs and has no tables.
        out, hdl: The folder to write, and `vhdl` or `verilog`.
        route, part: Route the core as `synthesise` does, and give the data sheet's times at that clock. Without
            `route`, it has a routed clock only if the package has one on record for this core.
        board: Also build `board/detmatch.bit` for the board of this name, which takes minutes. It runs at
            `clock_mhz` if that is set, and otherwise as fast as its route allows.
    """
    chosen = options.config_from(shared)
    source = options.workload_from(chosen, workload, shared)
    out, hdl = options.path_from("out", out), options.one_of("hdl", hdl, LANGUAGES)
    if part and not route:
        raise InputError("--part names what to route for. Add --route, or leave it out.")
    if board is not None and route:
        raise InputError("--board routes the core for the board's own part. Leave out --route.")
    if chosen.axis_clock_mhz and not source:
        raise InputError(
            "axis_clock_mhz is a clock of detmatch_axi, and a core that takes graphs has no such top. "
            "Add a workload, such as --distance 5, or leave the key at 0."
        )
    order = None
    if board is not None:
        order = board_order(
            BOARDS[options.one_of("board", board, BOARDS)], source, options.stated_clock(chosen, shared)
        )
    graph = source.graph if source else None
    with progress("planning"):
        plan = plan_export(core_of(chosen).rig, source, chosen)
        folder = make_folder(out)
    bitstream = build_bitstream(order, plan) if order else None
    if bitstream and bitstream.clock_mhz != chosen.clock_mhz:
        # The rest of the bundle is for the board's clock too, and the cycles of timed frames depend on that.
        chosen = chosen.replace(clock_mhz=float(bitstream.clock_mhz))
        plan = plan_export(core_of(chosen).rig, source, chosen)
    hardware, tables, vectors, figures = plan

    # Each figure goes to three places: the data sheet's `figures`, the JSON's `found`, and the summary's `measured`.
    found: dict[str, Any] = {}
    measured: Facts = []
    clock: RoutedClock | None
    if bitstream:
        clock = bitstream.clock
        found |= bitstream.columns()
        measured += bitstream.facts(folder)
    elif route:
        clock = _newly_routed_clock(chosen, source, part)
    else:
        # Never the cache's clock, since the same configuration must give the same bytes on every machine.
        clock = recorded_clock(chosen, graph)
    if clock and clock.mhz:
        figures = figures._replace(routed=(clock.mhz, str(clock)))
        found |= {"fmax_mhz": clock.fmax_mhz, "part": clock.part}
        measured.append(("Clock", str(clock)))
    if source:
        with progress("decoding shots for the failure rate"):
            short = source.abridged()
            tally, excess = sampled_failures(short, chosen)
        words = _failures(tally, hardware.architecture)
        if not source.unrolled:
            words += f" These shots were cut short, to {short.graph.detectors:,} detectors."
        figures = figures._replace(failures=f"{_METHOD}\n{words}")
        found |= {"shots": tally.shots, "failures": tally.failures, **rate_columns(tally)}
        measured.append(("Failure rate", f"{words} Decoded in software, with this core's limits."))
        if excess:
            sentence = f"On the same shots, the window's excess logical errors are\n{excess.in_words()}"
            figures = figures._replace(failures=f"{figures.failures}\n\n{sentence}")
            found |= excess.columns()
            measured.append(("Excess errors", excess.in_words()))
    with progress("converting"):
        design = cached_design(hardware, hdl, tables)
        files = export_files(design, tables, vectors, figures, bitstream.exported() if bitstream else None)
    _replace_files(folder, files)
    tops = "detmatch_top, or detmatch_axi in a block design" if hardware.top().whole else "detmatch_top"
    facts = [
        ("Design", f"{folder / 'hdl'}: {len(files['sources.txt'].split())} files, top {tops}"),
        ("Bench", f"{folder / 'run_sim.sh'}: {len(vectors)} vectors"),
        ("Data sheet", f"{folder / 'DATASHEET.md'}"),
        *measured,
        ("Status", "no vendor tool has been run on this design" + (", and no board has run it" if bitstream else "")),
    ]
    return ExportResult(
        title=f"{options.design_name(shared)}, {source.name if source else 'path-graph core'}",
        workload=source.source if source else None,
        files=sorted(files),
        **found,
        folder=folder,
        _facts=facts,
        **provenance("export", hardware.config, None),
    )
