"""The running totals of a co-simulation, and the files that replay a mismatch."""

import collections
import itertools
import shlex
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from detmatch.arch.config import Config
from detmatch.cosim.harness import Comparison
from detmatch.cosim.trials import matching_of
from detmatch.decoder.graph import PathGraph
from detmatch.fpga.frames import Result
from detmatch.software.base import Software
from detmatch.workloads.graph_file import graph_json
from detmatch.workloads.output import write_files
from detmatch.workloads.stim_files import exact_text
from detmatch.workloads.workload import Workload

_MISMATCHES_KEPT = 3


@dataclass
class Findings:
    """Counts over the RTL's answers. `first_mismatches` pairs a few shot numbers with their comparisons."""

    shots: int = 0
    output_mismatches: int = 0
    cycle_mismatches: int = 0
    proved: int = 0
    statuses: collections.Counter[str] = field(default_factory=collections.Counter)
    cycles: collections.Counter[int] = field(default_factory=collections.Counter)
    first_mismatches: list[tuple[int, Comparison]] = field(default_factory=list)

    def add(self, comparison: Comparison) -> None:
        self.output_mismatches += not comparison.outputs_agree
        self.cycle_mismatches += not comparison.cycles_agree
        agree = comparison.outputs_agree and comparison.cycles_agree
        if not agree and len(self.first_mismatches) < _MISMATCHES_KEPT:
            self.first_mismatches.append((self.shots, comparison))
        self.shots += 1
        self.statuses[comparison.rtl.status if comparison.rtl else "no_answer"] += 1
        self.proved += bool(comparison.rtl and comparison.rtl.proved)
        if comparison.rtl and comparison.rtl.status == "ok" and comparison.rtl_cycles is not None:
            self.cycles[comparison.rtl_cycles] += 1

    @property
    def failures(self) -> dict[str, int]:
        return {status: count for status, count in self.statuses.items() if status != "ok"}


def differences(comparison: Comparison) -> list[tuple[str, str, str, str]]:
    """Each field on which the levels differ, with the reference's, the model's and the RTL's value."""
    trial = comparison.trial

    def show(result: Result | None, name: str) -> str:
        value = getattr(result, name, "-")
        if result and name == "partners":
            return " ".join(f"{i}-{j}" for i, j in matching_of(result, trial.vertices) or ()) or "none"
        return hex(value) if name == "determinant" and isinstance(value, int) else str(value)

    results = trial.reference, trial.model, comparison.rtl
    names = [name for name in Result._fields if len({getattr(r, name) for r in results if r}) > 1]
    rows = [
        (
            "matching" if name == "partners" else name,
            show(results[0], name),
            show(results[1], name),
            show(results[2], name),
        )
        for name in (names if names or comparison.outputs_agree else ["status"])
    ]
    if not comparison.cycles_agree:
        rows.append(("cycles", "-", str(trial.cycles), str(comparison.rtl_cycles)))
    return rows


def save_replay(
    number: int, config: Config, options: list[str], subject: PathGraph | tuple[Workload, Software, bytes]
) -> tuple[Path, str]:
    """Save a graph or a shot in a new folder. Returns that, and the command that replays it with a waveform."""
    names = (f"detmatch-mismatch-{number}" + (f"-{copy}" if copy > 1 else "") for copy in itertools.count(1))
    folder = next(path for path in map(Path, names) if not path.exists())
    if isinstance(subject, PathGraph):
        files, source = {"graph.json": graph_json(subject)}, ["--graph", folder / "graph.json"]
    else:
        workload, software, shot = subject
        packed = np.frombuffer(shot, np.uint8)
        bits = np.unpackbits(packed, count=software.graph.detectors, bitorder="little")
        files = {
            "model.dem": f"{exact_text(workload.model)}\n",
            "shot.01": "".join(map(str, bits)) + "\n",
        }
        if (graph := software.path_graph(packed)) is not None:
            files["graph.json"] = graph_json(graph)
        source = ["--dem", folder / "model.dem", "--in", folder / "shot.01", "--in_format", "01"]
    write_files(folder, files | {"config.toml": config.as_toml()})
    words = ["detmatch", "cosim", *source, "--config", folder / "config.toml", *options, "--vcd", folder / "wave.vcd"]
    return folder, shlex.join(map(str, words))
