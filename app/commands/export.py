"""`detmatch export`: a core for a vendor project."""

import argparse
import contextlib
import hashlib
import json
from collections.abc import Collection
from pathlib import Path

from detmatch.arguments import add_config, add_json, add_workload, config_of, workload_of
from detmatch.cosim.cache import cached_design
from detmatch.cosim.vectors import plan_export
from detmatch.fpga.export import MANIFEST, export_files
from detmatch.terminal import output_of, progress
from detmatch.workloads.output import make_folder, write_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--hdl", choices=("vhdl", "verilog"), default="vhdl", help="(default vhdl)")
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write")
    add_workload(parser)
    add_config(parser)
    add_json(parser)


def _leftovers(folder: Path, current: Collection[str]) -> list[Path]:
    """Files of an earlier export that this one does not have, unless someone has changed them."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        listed = json.loads((folder / MANIFEST).read_text())["sha256"]
        paths = ((folder / name, digest) for name, digest in listed.items() if name not in current)
        inside = ((p, digest) for p, digest in paths if p.is_file() and p.resolve().is_relative_to(folder.resolve()))
        return [path for path, digest in inside if hashlib.sha256(path.read_bytes()).hexdigest() == digest]
    return []


def run(arguments: argparse.Namespace) -> int:
    config, workload = config_of(arguments), workload_of(arguments)
    with output_of(arguments) as output:
        with progress("converting"):
            hardware, tables, vectors, figures = plan_export(workload.graph if workload else None, config)
            folder, design = make_folder(arguments.out), cached_design(hardware, arguments.hdl, tables)
            files = export_files(design, tables, vectors, figures)
        stale = _leftovers(folder, files)
        write_files(folder, files)
        for path in stale:
            path.unlink()
        output.line(f"{arguments.config}, {workload.name if workload else 'path-graph core'}\n", "bold")
        output.facts([
            ("Design", f"{folder / 'hdl'}: {len(design.sources)} files, top detmatch_top"),
            ("Bench", f"{folder / 'run_sim.sh'}: {len(vectors)} vectors"),
            ("Data sheet", f"{folder / 'DATASHEET.md'}"),
            ("Status", "no vendor tool has been run on this design"),
        ])  # fmt: skip
        output.json({"workload": workload and workload.source, "files": sorted(files)}, hardware.config)
    return 0
