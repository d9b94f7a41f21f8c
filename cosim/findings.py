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
        if not comparison.agrees and len(self.first_mismatches) < _MISMATCHES_KEPT:
            self.first_mismatches.append((self.shots, comparison))
        self.shots += 1
        self.statuses[comparison.rtl.status if comparison.rtl else "no_answer"] += 1
        self.proved += bool(comparison.rtl and comparison.rtl.proved)
        if comparison.rtl and comparison.rtl.status == "ok" and comparison.rtl_cycles is not None:
            self.cycles[comparison.rtl_cycles] += 1

    @property
    def failures(self) -> dict[str, int]:
        return {status: count for status, count in self.statuses.items() if status != "ok"}


def _shown(result: Result | None, name: str, vertices: int) -> str:
    """One field of a result, as text."""
    if result is None:
        return "-"
    if name == "partners":
        return " ".join(f"{i}-{j}" for i, j in matching_of(result, vertices) or ()) or "none"
    value = getattr(result, name)
    if name == "determinant" and isinstance(value, int):
        return hex(value)
    return str(value)


def differences(comparison: Comparison) -> list[tuple[str, str, str, str]]:
    """Each field on which the levels differ, with the reference's, the model's and the RTL's value."""
    trial = comparison.trial
    results = trial.reference, trial.model, comparison.rtl
    answers = [result for result in results if result]
    names = [name for name in Result._fields if len({getattr(answer, name) for answer in answers}) > 1]
    if not names and not comparison.outputs_agree:
        # The RTL gave no answer, or one with a fault outside its fields.
        names = ["status"]
    rows = []
    for name in names:
        reference, model, rtl = (_shown(result, name, trial.vertices) for result in results)
        rows.append(("matching" if name == "partners" else name, reference, model, rtl))
    if not comparison.cycles_agree:
        rows.append(("cycles", "-", str(trial.cycles), str(comparison.rtl_cycles)))
    return rows


def _unused_folder(name: str) -> Path:
    copies = (f"{name}-{copy}" for copy in itertools.count(2))
    return next(path for path in map(Path, itertools.chain([name], copies)) if not path.exists())


def _shot_files(workload: Workload, software: Software, shot: bytes) -> dict[str, str]:
    packed = np.frombuffer(shot, np.uint8)
    bits = np.unpackbits(packed, count=software.graph.detectors, bitorder="little")
    files = {"model.dem": f"{exact_text(workload.model)}\n", "shot.01": "".join(map(str, bits)) + "\n"}
    if (graph := software.path_graph(packed)) is not None:
        files["graph.json"] = graph_json(graph)
    return files


def save_replay(
    number: int, config: Config, options: list[str], subject: PathGraph | tuple[Workload, Software, bytes]
) -> tuple[Path, str]:
    """Save a graph or a shot in a new folder. Returns that, and the command that replays it with a waveform."""
    folder = _unused_folder(f"detmatch-mismatch-{number}")
    if isinstance(subject, PathGraph):
        files = {"graph.json": graph_json(subject)}
        source = ["--graph", folder / "graph.json"]
    else:
        files = _shot_files(*subject)
        source = ["--dem", folder / "model.dem", "--in", folder / "shot.01", "--in_format", "01"]
    write_files(folder, files | {"config.toml": config.as_toml()})
    words = ["detmatch", "cosim", *source, "--config", folder / "config.toml", *options, "--vcd", folder / "wave.vcd"]
    return folder, shlex.join(map(str, words))
