"""`cosimulate`: the reference decoder, the SimPy model and the RTL on the same shots."""

import math
import os
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from detmatch.cosim.findings import Findings, differences, save_replay
from detmatch.cosim.harness import cross_check
from detmatch.cosim.simulators import SIMULATORS, prepare, why_unavailable
from detmatch.decoder.errors import InputError, InputWarning
from detmatch.fpga.hardware import Hardware
from detmatch.registry.cores import core_of, rig_of
from detmatch.reports.common import options
from detmatch.reports.common.defaults import DEFAULT_SHOTS
from detmatch.reports.common.keywords import FilePath, ShotKeywords, WorkloadSource, study
from detmatch.reports.common.progress import progress
from detmatch.reports.common.provenance import provenance
from detmatch.reports.common.results import Facts, StudyResult, beside_json
from detmatch.reports.cosimulate.shot_entries import ShotRun, entry_of
from detmatch.reports.drawing.page import Page, plain
from detmatch.reports.explain.measure import story_of
from detmatch.reports.measuring.clocks import RoutedClock, routed_clock
from detmatch.reports.measuring.percentiles import mean, percentile
from detmatch.software.tally import failures_in_words
from detmatch.workloads.graph_file import read_graph
from detmatch.workloads.output import write_files

MAX_WAVEFORM_SHOTS = 200
DIFFERENCES_HEADER = ("", "reference", "model", "RTL")


class Mismatch(NamedTuple):
    """A shot on which the levels differ. `command` replays it from `folder`."""

    heading: str
    differences: list[tuple[str, str, str, str]]
    folder: Path
    command: str


def _verdict(mismatches: int, shots: int, claim: str) -> str:
    if mismatches:
        return f"FAIL  {mismatches:,} of {shots:,} differ"
    return f"pass  {claim} on {'all ' if shots > 1 else ''}{shots:,}"


@dataclass(frozen=True, kw_only=True)
class CosimResult(StudyResult):
    """The outputs are the RTL's. `mismatches` has the first few, and `seconds` leaves out the build."""

    workload: dict[str, Any]
    simulator: str
    exact: bool
    shots: int
    output_mismatches: int
    cycle_mismatches: int
    failures: dict[str, int]
    pymatching_agreements: int | None = None
    logical_errors: int | None = None
    pymatching_logical_errors: int | None = None
    per_shot: list[dict[str, Any]] | None = field(default=None, repr=False)
    mismatches: list[Mismatch] = beside_json()
    seconds: float = beside_json()
    _clock: RoutedClock | None = beside_json()
    _findings: Findings = beside_json()
    _hardware: Hardware = beside_json()

    def _latency(self) -> Facts:
        cycles, config, failed = self._findings.cycles, self._hardware.config, sum(self.failures.values())
        if (average := mean(cycles)) is None:
            return []
        marks = {"median": percentile(cycles, "50", failed), "p99": percentile(cycles, "99", failed)}
        spread = "".join(f", {name} {value:,.0f}" for name, value in marks.items() if value and value < math.inf)
        nanoseconds = f"{1000 * average / config.clock_mhz:,.0f} ns mean at an assumed {config.clock_mhz:g} MHz"
        if (clock := self._clock) and clock.mhz:
            beside = f"\n{nanoseconds}" if clock.mhz != config.clock_mhz else ""
            nanoseconds = f"{1000 * average / clock.mhz:,.0f} ns mean at {clock}{beside}"
        scope = "simulated in RTL" + (f"; leaves out the {failed:,} not ok" if failed else "")
        return [("Latency", f"mean {average:,.1f} cycles{spread}, largest {max(cycles):,}\n{nanoseconds} ({scope})")]

    def facts(self) -> Facts:
        shots, findings = self.shots, self._findings
        rows = [
            ("Outputs", _verdict(self.output_mismatches, shots, "reference = model = RTL")),
            ("Cycles", _verdict(self.cycle_mismatches, shots, "model = RTL")),
            ("Statuses", ", ".join(f"{count:,} {status}" for status, count in findings.statuses.most_common())),
        ]
        if "proved" in self._hardware.result.widths:
            rows.append(("Proved optimal", f"{findings.proved:,} of {shots:,}"))
        if self.pymatching_agreements is not None:
            rows.append(("PyMatching", f"same prediction on {self.pymatching_agreements:,} of {shots:,}"))
        if self.logical_errors is not None:
            theirs = (
                "" if self.pymatching_logical_errors is None else f" (PyMatching {self.pymatching_logical_errors:,})"
            )
            rows.append(("Logical errors", f"{self.logical_errors:,}{theirs}"))
        unmet = [("Clock", self._clock.why_unused())] if self._clock and not self._clock.mhz else []
        return rows + self._latency() + unmet

    def notes(self) -> list[str]:
        """The shots that were not `ok`, with the keys to raise."""
        limits = self._hardware.architecture
        return [failures_in_words(self.failures, self.shots, limits, on_core=True)] if self.failures else []

    def _show(self, page: Page) -> None:
        page.finding(self.notes())
        page.facts(self.facts())
        for mismatch in self.mismatches:
            page.section(mismatch.heading, f"Saved in {mismatch.folder}. Replay it with: {mismatch.command}")
            page.table(DIFFERENCES_HEADER, mismatch.differences)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=5)


def choose_simulator(name: str | None, say: Callable[[str], None] = _warn) -> str:
    if name is None and (reason := why_unavailable("verilator")):
        say(f"falling back to MyHDL's simulator, which runs only tens of cycles a second: {reason}")
        return "myhdl"
    return options.one_of("sim", name or "verilator", SIMULATORS)


def _draw(mismatch: Mismatch, run: ShotRun, shot: bytes, true_flips: int | None) -> None:
    """Add the picture to a mismatch's folder. Matplotlib loads only now, and a shot may be too large to draw."""
    from detmatch.reports.explain.page import shot_files

    try:
        story = story_of(run.workload, run.rig, shot, true_flips)
    except InputError as error:
        _warn(f"{mismatch.folder} has no picture: {error}")
    else:
        write_files(mismatch.folder, shot_files(story, run.rig.config, mismatch.heading, mismatch.differences))


def _waveform_path(vcd: object, *inputs: object) -> str:
    path = options.path_from("vcd", vcd)
    if os.path.realpath(path) in {os.path.realpath(i) for i in inputs if isinstance(i, str | os.PathLike)}:
        raise InputError(f"--vcd {path} would overwrite one of the inputs. Rename it.")
    return path


@study
def cosimulate(
    workload: WorkloadSource | None = None,
    *,
    graph: FilePath | None = None,
    shots: int | None = None,
    no_perturb: bool = False,
    sim: str | None = None,
    exact: bool = False,
    vcd: FilePath | None = None,
    per_shot: bool | Callable[[dict[str, Any]], object] = True,
    **shared: Unpack[ShotKeywords],
) -> CosimResult:
    """Run shots through the reference decoder, the model and the RTL, and compare outputs and cycles.

    A mismatch raises nothing. It is counted, and the first few are saved in folders `detmatch-mismatch-N`.

    Args:
        workload: A Stim circuit or error model, or its file. `graph` can stand in its place.
        shots: How many; by default 100, or all of `in_`.
        sim, vcd: The simulator, and a file for the waveform.
        exact: Run the very files that `export` writes. Otherwise Verilator runs a roomier core, whose build serves
            many workloads, and loads its tables at run time.
        per_shot: False keeps no entry for each shot, and a function is given each in turn. Memory then does not
            grow with the shots.
    """
    design, shot_run = options.config_from(shared), None
    source = options.workload_from(design, workload, shared)
    shots, seed = options.whole_or_none("shots", shots, 1), options.seed_from(shared["seed"])
    in_ = shared["in_"]
    if (source is None) == (graph is None):
        problem = "a graph goes with no workload. Give only one of" if source else "nothing to simulate. Add"
        raise InputError(f"{problem} --distance D, --circuit F, --dem F or --graph F.")
    if source is None and (in_ or shots):
        raise InputError("--graph is one graph, and takes no shots. Leave out --in and --shots.")
    if source is not None and no_perturb:
        raise InputError("--no_perturb applies to one graph. Use it with --graph, or leave it out.")
    if vcd := vcd and _waveform_path(vcd, workload, graph, *shared.values()):
        shots = shots or (None if in_ is None else MAX_WAVEFORM_SHOTS)
        if (shots or 0) > MAX_WAVEFORM_SHOTS:
            raise InputError(f"--vcd records at most {MAX_WAVEFORM_SHOTS} shots. Lower --shots.")
    total: int | None
    name, findings, entries = choose_simulator(sim), Findings(), list[dict[str, Any]]()
    take = per_shot if callable(per_shot) else entries.append if per_shot else None
    roomy = name == "verilator" and not exact

    with progress(f"building for {name} (once for each design)"):
        if source is None:
            path_graph = read_graph(graph := options.path_from("graph", graph))
            hardware, tables, trial = core_of(design).rig.on_graph(
                path_graph, design, perturb=not no_perturb, roomy=roomy
            )
            trials, total = iter([trial]), 1
        else:
            core_of(design).rig.check_buildable(source.graph, design)
            rig = rig_of(source.graph, design, roomy=roomy)
            chunks = options.shots_from(source, shots, shared)
            shot_run = ShotRun(source, rig, chunks)
            hardware, tables, trials = rig.hardware, rig.tables, shot_run.trials()
            total = shots or (DEFAULT_SHOTS if in_ is None else None)
        simulator = prepare(name, hardware, tables, vcd=str(vcd) if vcd else None, exact=exact)

    start, truths = time.monotonic(), dict[int, int | None]()
    with progress("co-simulating", total) as advance:
        for comparison in cross_check(simulator, trials):
            findings.add(comparison)
            entry = entry_of(comparison, hardware, no_perturb) | (shot_run.describe(comparison) if shot_run else {})
            if shot_run and len(truths) < len(findings.first_mismatches):
                truths[findings.shots - 1] = shot_run.true_flips
            if take:
                take(plain(entry))
            advance(1)
    if not findings.shots:
        raise InputError(f"{in_}: holds no shot, so nothing was checked. Give a file with shots.")

    seconds, mismatches = time.monotonic() - start, []
    switches = ["--no_perturb"] * bool(no_perturb) + ["--exact"] * bool(exact)
    for number, comparison in findings.first_mismatches:
        subject = (
            (shot_run.workload, rig.software, shot_run.events_of(comparison).tobytes()) if shot_run else path_graph
        )
        saved = save_replay(number, design, ["--sim", name, *switches], subject)
        heading = f"Mismatch on shot {number}" + (f": {comparison.fault}" if comparison.fault else "")
        mismatches.append(Mismatch(heading, differences(comparison), *saved))
        if shot_run:
            _draw(mismatches[-1], shot_run, comparison.trial.shot or b"", truths[number])
    counts: dict[str, Any] = dict(shot_run.counts) if shot_run else {}
    return CosimResult(
        title=source.name if source else str(graph),
        workload=source.source if source else {"graph": graph},
        simulator=name,
        exact=bool(exact),
        shots=findings.shots,
        output_mismatches=findings.output_mismatches,
        cycle_mismatches=findings.cycle_mismatches,
        failures=findings.failures,
        **counts,
        per_shot=entries or None,
        mismatches=mismatches,
        seconds=seconds,
        _clock=None if source is None and hardware.capacity else routed_clock(design, source.graph if source else None),
        _findings=findings,
        _hardware=hardware,
        **provenance("cosim", hardware.config, seed if in_ is None else None),
    )
