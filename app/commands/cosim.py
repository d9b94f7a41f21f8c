"""`detmatch cosim`: the reference decoder, the SimPy model and the RTL on the same shots."""

import argparse
import collections
import json
import math
import tempfile
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from rich.text import Text

from detmatch.arch.registry import core_of
from detmatch.arguments import (
    DEFAULT_SHOTS,
    add_config,
    add_json,
    add_shots,
    add_workload,
    config_of,
    shots_of,
    workload_of,
)
from detmatch.cosim.findings import Findings, differences, save_replay
from detmatch.cosim.harness import Comparison, cross_check
from detmatch.cosim.rig import Rig, rig_of
from detmatch.cosim.simulators import SIMULATORS, prepare, why_unavailable
from detmatch.cosim.trials import Trial, matching_of
from detmatch.decoder.errors import InputError
from detmatch.fpga.hardware import Hardware
from detmatch.reports.percentiles import mean, percentile
from detmatch.terminal import Output, note, output_of, progress
from detmatch.workloads.graph_file import read_graph
from detmatch.workloads.oracle import Baseline
from detmatch.workloads.tally import failures_in_words
from detmatch.workloads.workload import Shots, Workload

_MAX_WAVEFORM_SHOTS = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workload(parser).add_argument("--graph", metavar="GRAPH.json", help="one graph, in place of a workload")
    add_shots(parser)
    parser.add_argument("--no_perturb", action="store_true", help="with --graph: one pass on the weights as given")
    parser.add_argument("--sim", choices=SIMULATORS, help="(default verilator, or myhdl without a C++ compiler)")
    parser.add_argument("--vcd", metavar="FILE", help=f"write a waveform, of at most {_MAX_WAVEFORM_SHOTS} shots")
    parser.add_argument("--strict", action="store_true", help="exit 3 if any shot is not ok")
    add_config(parser)
    add_json(parser)


def choose_simulator(name: str | None) -> str:
    if name is None and (reason := why_unavailable("verilator")):
        note(f"falling back to MyHDL's simulator, which runs only tens of cycles a second: {reason}")
        return "myhdl"
    return name or "verilator"


class _ShotRun:
    """A workload's trials, and how the RTL's predictions compare with PyMatching's and with the truth."""

    def __init__(self, workload: Workload, rig: Rig, chunks: Iterator[Shots]) -> None:
        self.workload, self.rig, self._chunks, self._baseline = workload, rig, chunks, Baseline(workload.model)
        self._expected: collections.deque[tuple[int | None, int | None]] = collections.deque()
        self.counts: collections.Counter[str] = collections.Counter()

    def trials(self) -> Iterator[Trial]:
        for shots in self._chunks:
            flips, decoded = self._baseline.predict(shots.events)
            for row, events in enumerate(shots.events):
                actual = None if shots.flips is None else int.from_bytes(shots.flips[row].tobytes(), "little")
                self._expected.append(
                    (int.from_bytes(flips[row].tobytes(), "little") if decoded[row] else None, actual)
                )
                yield self.rig.trial(events.tobytes())

    def describe(self, comparison: Comparison) -> dict[str, Any]:
        """Count a shot, and give its entry. Its matching is numbered over all its events, dropped ones too."""
        (theirs, actual), result, graph = self._expected.popleft(), comparison.rtl, self.rig.graph
        ours = result.flips if result and result.status == "ok" else None
        self.counts["pymatching_agreements"] += ours is not None and ours == theirs
        if actual is not None:
            self.counts["logical_errors"] += ours != actual
            self.counts["pymatching_logical_errors"] += theirs != actual
        shot = np.frombuffer(comparison.trial.shot or b"", np.uint8)
        detectors = np.flatnonzero(np.unpackbits(shot ^ graph.granted_events, bitorder="little"))
        kept = np.flatnonzero(np.isin(detectors, self.rig.software.kept)).tolist()
        vertex = kept + [len(detectors) + event for event in kept]
        pairs = result and matching_of(result, comparison.trial.vertices)
        return {
            "events": len(detectors),
            "detectors": detectors.tolist(),
            "matching": pairs and [[vertex[v] if v < len(vertex) else v for v in pair] for pair in pairs],
            "prediction": result and "".join(str((result.flips or 0) >> b & 1) for b in range(graph.observables)),
        }


def _entry(comparison: Comparison, hardware: Hardware, with_determinant: bool) -> dict[str, Any]:
    result, trial = comparison.rtl, comparison.trial
    entry = {
        "events": trial.vertices // 2,
        "status": result.status if result else "no_answer",
        "weight": result.weight if result and result.status == "ok" else None,
        "matching": result and matching_of(result, trial.vertices),
        "model_cycles": trial.cycles,
        "rtl_cycles": comparison.rtl_cycles,
    }
    if result and with_determinant:
        entry["determinant"] = hex(result.determinant or 0)
    return entry | ({"proved": bool(result and result.proved)} if "proved" in hardware.result.widths else {})


def _verdict(mismatches: int, shots: int, claim: str) -> Text:
    if mismatches:
        return Text(f"FAIL  {mismatches:,} of {shots:,} differ", "bold red")
    return Text.assemble(("pass", "bold green"), f"  {claim} on {'all ' if shots > 1 else ''}{shots:,}")


def _show(output: Output, findings: Findings, counts: dict[str, int], hardware: Hardware) -> None:
    shots, config, failed = findings.shots, hardware.config, sum(findings.failures.values())
    rows: list[tuple[str, str | Text]] = [
        ("Outputs", _verdict(findings.output_mismatches, shots, "reference = model = RTL")),
        ("Cycles", _verdict(findings.cycle_mismatches, shots, "model = RTL")),
        ("Statuses", ", ".join(f"{count:,} {status}" for status, count in findings.statuses.most_common())),
    ]
    if "proved" in hardware.result.widths:
        rows.append(("Proved optimal", f"{findings.proved:,} of {shots:,}"))
    if "pymatching_agreements" in counts:
        rows.append(("PyMatching", f"same prediction on {counts['pymatching_agreements']:,} of {shots:,}"))
    if "logical_errors" in counts:
        rows.append(
            ("Logical errors", f"{counts['logical_errors']:,} (PyMatching {counts['pymatching_logical_errors']:,})")
        )
    if (average := mean(findings.cycles)) is not None:
        marks = {"median": percentile(findings.cycles, "50", failed), "p99": percentile(findings.cycles, "99", failed)}
        spread = "".join(f", {name} {value:,.0f}" for name, value in marks.items() if value and value < math.inf)
        nanoseconds = f"{1000 * average / config.clock_mhz:,.0f} ns mean at an assumed {config.clock_mhz:g} MHz"
        scope = "simulated in RTL" + (f"; leaves out the {failed:,} not ok" if failed else "")
        rows.append(
            (
                "Latency",
                f"mean {average:,.1f} cycles{spread}, largest {max(findings.cycles):,}\n{nanoseconds} ({scope})",
            )
        )
    output.facts(rows)


def run(arguments: argparse.Namespace) -> int:
    config, workload, shot_run = config_of(arguments), workload_of(arguments), None
    if workload is None and arguments.graph is None:
        raise InputError("nothing to simulate. Add --distance D, --circuit F, --dem F or --graph F.")
    if workload is None and (arguments.input or arguments.shots):
        raise InputError("--graph is one graph, and takes no shots. Leave out --in and --shots.")
    if workload is not None and arguments.no_perturb:
        raise InputError("--no_perturb applies to one graph. Use it with --graph, or leave it out.")
    if arguments.vcd:
        arguments.shots = arguments.shots or (_MAX_WAVEFORM_SHOTS if arguments.input else None)
        if (arguments.shots or 0) > _MAX_WAVEFORM_SHOTS:
            raise InputError(f"--vcd records at most {_MAX_WAVEFORM_SHOTS} shots. Lower --shots.")
    total: int | None
    name, findings = choose_simulator(arguments.sim), Findings()

    with output_of(arguments) as output, tempfile.TemporaryFile() as entries:
        with progress(f"building for {name} (once for each design)"):
            if workload is None:
                graph = read_graph(arguments.graph)
                hardware, tables, trial = core_of(config).rig.on_graph(
                    graph, config, perturb=not arguments.no_perturb, roomy=name == "verilator"
                )
                trials, total = iter([trial]), 1
            else:
                rig = rig_of(workload.graph, config, roomy=name == "verilator")
                shot_run = _ShotRun(workload, rig, shots_of(arguments, workload))
                hardware, tables, trials = rig.hardware, rig.tables, shot_run.trials()
                total = arguments.shots or (None if arguments.input else DEFAULT_SHOTS)
            simulator = prepare(name, hardware, tables, vcd=arguments.vcd)

        start = time.monotonic()
        with progress("co-simulating", total) as advance:
            for comparison in cross_check(simulator, trials):
                findings.add(comparison)
                entry = _entry(comparison, hardware, arguments.no_perturb) | (
                    shot_run.describe(comparison) if shot_run else {}
                )
                if arguments.json:
                    entries.write(json.dumps(entry).encode() + b"\n")
                advance(1)
        if not findings.shots:
            raise InputError(f"{arguments.input}: holds no shot, so nothing was checked. Give a file with shots.")

        counts = dict(shot_run.counts) if shot_run else {}
        output.line(f"{workload.name if workload else arguments.graph}", "bold")
        output.line(
            f"{arguments.config} on {name}, {findings.shots:,} run in {time.monotonic() - start:.1f} s\n", "dim"
        )
        _show(output, findings, counts, hardware)
        for number, comparison in findings.first_mismatches:
            subject = (shot_run.workload, rig.software, comparison.trial.shot or b"") if shot_run else graph
            folder, command = save_replay(
                number, config, ["--sim", name, "--no_perturb"] if arguments.no_perturb else ["--sim", name], subject
            )
            output.line(
                f"\nMismatch on shot {number}" + (f": {comparison.fault}" if comparison.fault else ""), "bold red"
            )
            output.table(("", "reference", "model", "RTL"), differences(comparison))
            output.line(f"Saved in {folder}. Replay it with a waveform:\n  {command}")
        entries.seek(0)
        result = {
            "workload": workload.source if workload else {"graph": arguments.graph},
            "simulator": name,
            "shots": findings.shots,
            "output_mismatches": findings.output_mismatches,
            "cycle_mismatches": findings.cycle_mismatches,
            "failures": findings.failures,
        }
        output.json(result | counts, hardware.config, entries)

    if findings.failures:
        note(failures_in_words(findings.failures, findings.shots, hardware.config, on_core=True))
    return 1 if findings.first_mismatches else 3 if arguments.strict and findings.failures else 0
