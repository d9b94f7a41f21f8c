"""`export`: a core for a vendor project."""

import contextlib
import hashlib
import json
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import stim

from detmatch.arch.config import ConfigSource
from detmatch.cosim.cache import cached_design
from detmatch.cosim.vectors import plan_export
from detmatch.fpga.export import MANIFEST, export_files
from detmatch.reports.provenance import provenance
from detmatch.studies import options
from detmatch.studies.results import Facts, StudyResult, beside_json
from detmatch.terminal import progress
from detmatch.workloads.output import make_folder, write_files

LANGUAGES = ("vhdl", "verilog")


@dataclass(frozen=True, kw_only=True)
class ExportResult(StudyResult):
    """`files` are relative to `folder`."""

    workload: dict[str, Any] | None
    files: list[str]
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


@options.explains_keywords
def export(
    workload: options.WorkloadSource | None = None,
    *,
    distance: int | None = None,
    rounds: int | None = None,
    p: float | None = None,
    circuit: stim.Circuit | options.FilePath | None = None,
    dem: stim.DetectorErrorModel | options.FilePath | None = None,
    out: options.FilePath,
    hdl: str = "vhdl",
    config: ConfigSource = "paper",
    set: options.Overrides = None,
) -> ExportResult:
    """Write a core as VHDL or Verilog, with its bench, its project files and its data sheet.

    Args:
        workload: As for `cosimulate`. Without one, the core takes graphs and has no tables.
        out, hdl: The folder to write, and `vhdl` or `verilog`.
        config, set: A preset, a file, a dict or a `Config`; and a dict of keys to change.
    """
    chosen, source = (
        options.config_from(config, set),
        options.workload_from(workload, distance, rounds, p, circuit, dem),
    )
    out, hdl = options.path_from("out", out), options.one_of("hdl", hdl, LANGUAGES)
    with progress("converting"):
        hardware, tables, vectors, figures = plan_export(source.graph if source else None, chosen)
        folder, design = make_folder(out), cached_design(hardware, hdl, tables)
        files = export_files(design, tables, vectors, figures)
    stale = _leftovers(folder, files)
    write_files(folder, files)
    for path in stale:
        path.unlink()
    facts = [
        ("Design", f"{folder / 'hdl'}: {len(design.sources)} files, top detmatch_top"),
        ("Bench", f"{folder / 'run_sim.sh'}: {len(vectors)} vectors"),
        ("Data sheet", f"{folder / 'DATASHEET.md'}"),
        ("Status", "no vendor tool has been run on this design"),
    ]
    return ExportResult(
        title=f"{options.design_name(config)}, {source.name if source else 'path-graph core'}",
        workload=source.source if source else None,
        files=sorted(files),
        folder=folder,
        _facts=facts,
        **provenance("export", hardware.config, None),
    )
