"""An export: a core with its bench, its project files and its data sheet."""

import hashlib
import json
from collections.abc import Sequence
from importlib import metadata
from typing import Any, NamedTuple

from detmatch.fpga.bench import actions, bench_file, stimulus_lines
from detmatch.fpga.convert import TOP, Design
from detmatch.fpga.data_sheet import SheetFigures, data_sheet
from detmatch.fpga.frames import Frame, Result
from detmatch.fpga.hdl_text import fill

FORMAT = 1
MANIFEST = "manifest.json"


class Vector(NamedTuple):
    """Frames for the bench, with the one answer and the cycles that they must get."""

    frames: tuple[Frame, ...]
    result: Result
    cycles: int


def _core_file(design: Design, bench: str) -> str:
    """FuseSoC's description. Memory contents and vectors are copied to where the simulator runs."""
    kind = "vhdlSource" if design.hdl == "vhdl" else "verilogSource"
    sources = [f"      - hdl/{name}: {{file_type: {kind}}}" for name in design.sources]
    memories = [name for name in design.files if name not in design.sources and design.hdl == "verilog"]
    sources += [f"      - hdl/{name}: {{file_type: user, copyto: {name}}}" for name in memories]
    tool = "ghdl" if design.hdl == "vhdl" else "icarus"
    options = (
        "analyze_options: [--std=08]\n        run_options: [--ieee-asserts=disable]"
        if tool == "ghdl"
        else "iverilog_options: []"
    )
    return fill(
        "detmatch.core", version=metadata.version("detmatch"), sources="\n".join(sources), bench=bench, kind=kind,
        tool=tool, options=options,
    )  # fmt: skip


def export_files(design: Design, tables: Any, vectors: Sequence[Vector], figures: SheetFigures) -> dict[str, str]:
    """Every file, by relative path. Nothing in them depends on the time, the machine or the folder."""
    hardware, vhdl = design.hardware, design.hdl == "vhdl"
    bench = bench_file(design, 2 * max(vector.cycles for vector in vectors) + 100)
    expected = (f"{v.cycles:x} {hardware.pack_result(v.result):0{hardware.result.bits // 4}x}\n" for v in vectors)
    period = f"{1000 / hardware.config.clock_mhz:.3f}"
    clock = fill("clock.sdc", period=period, mhz=f"{hardware.config.clock_mhz:g}")
    files = {
        **{f"hdl/{name}": text for name, text in design.files.items()},
        **{f"bench/{name}": text for name, text in bench.items()},
        "bench/stimulus.txt": "".join(stimulus_lines(actions(frame for vector in vectors for frame in vector.frames))),
        "bench/expected.txt": "".join(expected),
        "sources.txt": "".join(f"hdl/{name}\n" for name in design.sources),
        "run_sim.sh": fill(
            "run_sim.sh", tool="ghdl" if vhdl else "iverilog", commands=fill(f"run_{design.hdl}.sh").rstrip()
        ),
        "constraints/detmatch.xdc": clock,
        "constraints/detmatch.sdc": clock,
        "scripts/vivado.tcl": fill("vivado.tcl", read="read_vhdl" if vhdl else "read_verilog"),
        "scripts/quartus.tcl": fill("quartus.tcl", kind="VHDL_FILE" if vhdl else "VERILOG_FILE"),
        "detmatch.core": _core_file(design, *bench),
        "config.toml": hardware.config.as_toml(),
        "DATASHEET.md": data_sheet(design, figures),
    }
    if not vhdl:
        files["lint.vlt"] = fill("lint.vlt")
    if tables is not None:
        files["tables.hex"] = "".join(f"{word:016x}\n" for word in hardware.table_frame(tables).words)
    manifest = {
        "format": FORMAT,
        "versions": {package: metadata.version(package) for package in ("detmatch", "myhdl")},
        "top": TOP,
        "hdl": design.hdl,
        "config": hardware.config.as_dict(),
        **hardware.manifest(),
        "result_fields": {name: {"lowest_bit": at, "bits": width} for name, at, width in hardware.result.fields},
        "vendor_tool_run": False,
        "sha256": {name: hashlib.sha256(text.encode()).hexdigest() for name, text in sorted(files.items())},
    }
    return files | {MANIFEST: json.dumps(manifest, indent=1) + "\n"}
