"""An export: a core with its bench, its project files, its host files and its data sheet."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from detmatch.fpga.bench import actions, bench_file, cycle_cap_for, stimulus_lines
from detmatch.fpga.block_design import block_design
from detmatch.fpga.convert import Design
from detmatch.fpga.data_sheet import SheetFigures, data_sheet
from detmatch.fpga.frames import Frame, Result
from detmatch.fpga.hdl_text import fill
from detmatch.fpga.manifest import c_header, manifest_of
from detmatch.fpga.projects import project_files
from detmatch.fpga.timing_diagram import DIAGRAM, timing_diagram

MANIFEST = "manifest.json"
_WORD_BYTES = 8


class Vector(NamedTuple):
    """Frames for the bench, with the one answer and the cycles that they must get."""

    frames: tuple[Frame, ...]
    result: Result
    cycles: int


class BoardFiles(NamedTuple):
    """What a board adds to an export: its files by relative path, and its entry in the manifest."""

    files: Mapping[str, str | bytes]
    manifest: dict[str, Any]


def _sha256(content: str | bytes) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


def _bench_files(design: Design, bench_name: str, bench_text: str, vectors: Sequence[Vector]) -> dict[str, str]:
    """The bench, what it plays and expects, and the script that runs it."""
    hardware = design.hardware
    frames = (frame for vector in vectors for frame in vector.frames)
    digits = hardware.result.bits // 4
    expected = (f"{vector.cycles:x} {hardware.pack_result(vector.result):0{digits}x}\n" for vector in vectors)
    tool = "ghdl" if design.hdl == "vhdl" else "iverilog"
    return {
        f"bench/{bench_name}": bench_text,
        "bench/stimulus.txt": "".join(stimulus_lines(actions(frames))),
        "bench/expected.txt": "".join(expected),
        "run_sim.sh": fill("run_sim.sh", tool=tool, commands=fill(f"run_{design.hdl}.sh").rstrip()),
    }


def export_files(
    design: Design, tables: Any, vectors: Sequence[Vector], figures: SheetFigures, board: BoardFiles | None = None
) -> dict[str, str | bytes]:
    """Every file, by relative path. Nothing in them depends on the time, the machine or the folder."""
    hardware = design.hardware
    wrapped = block_design(design)
    cycle_cap = cycle_cap_for(max(vector.cycles for vector in vectors))
    [(bench_name, bench_text)] = bench_file(design, cycle_cap).items()
    table_words = () if tables is None else hardware.table_frame(tables).words
    table_bytes = _WORD_BYTES * len(table_words)

    manifest = manifest_of(design, with_axi=bool(wrapped))
    if figures.built_for:
        manifest |= figures.built_for.manifest() | {"table_bytes": table_bytes}
    files: dict[str, str | bytes] = {
        **{f"hdl/{name}": text for name, text in (wrapped or design).files.items()},
        **_bench_files(design, bench_name, bench_text, vectors),
        **project_files(design, wrapped, bench_name),
        "config.toml": hardware.config.as_toml(),
        "DATASHEET.md": data_sheet(design, figures, table_bytes),
        DIAGRAM: timing_diagram(),
    }
    if wrapped:
        files["host/detmatch.h"] = c_header(manifest)
        files["host/detmatch_host.py"] = Path(__file__).with_name("host.py").read_text(encoding="utf-8")
    if tables is not None:
        files["tables.hex"] = "".join(f"{word:016x}\n" for word in table_words)
    if board:
        files |= board.files
        manifest["board"] = board.manifest
    manifest["sha256"] = {name: _sha256(content) for name, content in sorted(files.items())}
    return files | {MANIFEST: json.dumps(manifest, indent=1) + "\n"}
