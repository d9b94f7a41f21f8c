"""`cosimulate`: the reference decoder, the SimPy model and the RTL on the same shots."""

import math
import os
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from detmatch.arch.config import Config
from detmatch.cosim.board.connection import BoardConnection
from detmatch.cosim.findings import Findings, differences, save_replay
from detmatch.cosim.harness import Comparison, cross_check
from detmatch.cosim.simulators import SIMULATORS, prepare, why_unavailable
from detmatch.cosim.trials import Trial
from detmatch.decoder.errors import InputError, InputWarning
from detmatch.decoder.graph import PathGraph
from detmatch.fpga.hardware import Hardware
from detmatch.registry.cores import core_of, rig_of
from detmatch.reports.common import options
from detmatch.reports.common.defaults import DEFAULT_SHOTS
from detmatch.reports.common.keywords import FilePath, ShotKeywords, WorkloadSource, study
from detmatch.reports.common.progress import progress
from detmatch.reports.common.provenance import provenance
from detmatch.reports.common.results import Facts, StudyResult, beside_json
from detmatch.reports.cosimulate.on_board import BOARD, at_board_clock, board_for, check_board_flags
from detmatch.reports.cosimulate.shot_entries import ShotRun, entry_of
from detmatch.reports.drawing.page import Page, plain
from detmatch.reports.explain.measure import story_of
from detmatch.reports.measuring.clocks import RoutedClock, routed_clock
from detmatch.reports.measuring.percentiles import mean, percentile
from detmatch.software.tally import failures_in_words
from detmatch.workloads.graph_file import read_graph
from detmatch.workloads.output import write_files
from detmatch.workloads.workload import Workload

MAX_WAVEFORM_SHOTS = 200
#: What can run the RTL.
SIM_CHOICES = (*SIMULATORS, BOARD)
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
    """The outputs are the RTL's. `mismatches` has the first few, and `seconds` leaves out the build.

    On a board, `board_clock_mhz` is the core's clock as the board at `port` counts it against its oscillator.
    """

    workload: dict[str, Any]
    simulator: str
    exact: bool
    port: str | None = None
    board_clock_mhz: int | None = None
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

    def _mean_time(self, mean_cycles: float) -> str:
        """At the routed clock if there is one, and at the assumed clock if that is another. A board has its own."""
        if self.board_clock_mhz:
            return f"{1000 * mean_cycles / self.board_clock_mhz:,.0f} ns mean at the board's {self.board_clock_mhz} MHz"
        assumed_mhz = self._hardware.config.clock_mhz
        assumed = f"{1000 * mean_cycles / assumed_mhz:,.0f} ns mean at an assumed {assumed_mhz:g} MHz"
        clock = self._clock
        if not clock or not clock.mhz:
            return assumed
        routed = f"{1000 * mean_cycles / clock.mhz:,.0f} ns mean at {clock}"
        return routed if clock.mhz == assumed_mhz else f"{routed}\n{assumed}"

    def _latency(self) -> Facts:
        cycles = self._findings.cycles
        average = mean(cycles)
        if average is None:
            return []
        failed = sum(self.failures.values())
        marks = {"median": percentile(cycles, "50", failed), "p99": percentile(cycles, "99", failed)}
        spread = "".join(f", {name} {value:,.0f}" for name, value in marks.items() if value and value < math.inf)
        in_cycles = f"mean {average:,.1f} cycles{spread}, largest {max(cycles):,}"
        origin = f"counted by the core at {self.port}" if self.port else "simulated in RTL"
        scope = origin + (f"; leaves out the {failed:,} not ok" if failed else "")
        return [("Latency", f"{in_cycles}\n{self._mean_time(average)} ({scope})")]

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
            errors = f"{self.logical_errors:,}"
            if self.pymatching_logical_errors is not None:
                errors += f" (PyMatching {self.pymatching_logical_errors:,})"
            rows.append(("Logical errors", errors))
        rows += self._latency()
        if self._clock and not self._clock.mhz:
            rows.append(("Clock", self._clock.why_unused()))
        return rows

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
    return options.one_of("sim", name or "verilator", SIM_CHOICES)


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


def _waveform_shots(shots: int | None, *, recorded: bool) -> int | None:
    """A file of recorded shots is cut short at what a waveform holds."""
    if shots is None:
        return MAX_WAVEFORM_SHOTS if recorded else None
    if shots > MAX_WAVEFORM_SHOTS:
        raise InputError(f"--vcd records at most {MAX_WAVEFORM_SHOTS} shots. Lower --shots.")
    return shots


class _Job(NamedTuple):
    """A core with its trials, which come from one graph or from a workload's shots. `total` counts them if it can."""

    hardware: Hardware
    tables: Any
    trials: Iterator[Trial]
    total: int | None
    subject: PathGraph | ShotRun


def _graph_job(design: Config, path: str, *, perturb: bool, roomy: bool) -> _Job:
    graph = read_graph(path)
    hardware, tables, trial = core_of(design).rig.on_graph(graph, design, perturb=perturb, roomy=roomy)
    return _Job(hardware, tables, iter([trial]), total=1, subject=graph)


def _shots_job(design: Config, source: Workload, shots: int | None, shared: ShotKeywords, *, roomy: bool) -> _Job:
    core_of(design).rig.check_buildable(source.graph, design)
    rig = rig_of(source.graph, design, roomy=roomy)
    run = ShotRun(source, rig, options.shots_from(source, shots, shared))
    total = shots or (DEFAULT_SHOTS if shared["in_"] is None else None)
    return _Job(rig.hardware, rig.tables, run.trials(), total=total, subject=run)


def _on_board(job: _Job, board: BoardConnection) -> Iterator[Comparison]:
    board.expect(job.hardware, job.tables)
    return board.cross_check(job.hardware, job.trials)


def _compare(
    job: _Job,
    comparisons: Iterator[Comparison],
    take: Callable[[dict[str, Any]], object] | None,
    *,
    with_determinant: bool,
) -> tuple[Findings, dict[int, int | None]]:
    """Run the trials, and hand each one's entry to `take`. Also returns the true flips of the first mismatches."""
    findings = Findings()
    truths: dict[int, int | None] = {}
    with progress("co-simulating", job.total) as advance:
        for number, comparison in enumerate(comparisons):
            findings.add(comparison)
            entry = entry_of(comparison, job.hardware, with_determinant)
            if isinstance(job.subject, ShotRun):
                entry |= job.subject.describe(comparison)
                if len(truths) < len(findings.first_mismatches):
                    truths[number] = job.subject.true_flips
            if take:
                take(plain(entry))
            advance(1)
    return findings, truths


def _save_mismatch(job: _Job, design: Config, flags: list[str], number: int, comparison: Comparison) -> Mismatch:
    if isinstance(job.subject, ShotRun):
        run = job.subject
        shot = run.events_of(comparison).tobytes()
        folder, command = save_replay(number, design, flags, (run.workload, run.rig.software, shot))
    else:
        folder, command = save_replay(number, design, flags, job.subject)
    heading = f"Mismatch on shot {number}" + (f": {comparison.fault}" if comparison.fault else "")
    return Mismatch(heading, differences(comparison), folder, command)


def _clock_of(design: Config, source: Workload | None, hardware: Hardware) -> RoutedClock | None:
    if source:
        return routed_clock(design, source.graph)
    # A core with tables for just one graph is none that `synth` routes.
    return None if hardware.capacity else routed_clock(design, None)


@study
def cosimulate(
    workload: WorkloadSource | None = None,
    *,
    graph: FilePath | None = None,
    shots: int | None = None,
    no_perturb: bool = False,
    sim: str | None = None,
    port: FilePath | None = None,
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
        port: With `sim="board"`, the serial port of a board that holds this core, as `export` built it.
        exact: Run the very files that `export` writes. Otherwise Verilator runs a roomier core, whose build serves
            many workloads, and loads its tables at run time.
        per_shot: False keeps no entry for each shot, and a function is given each in turn. Memory then does not
            grow with the shots.
    """
    design = options.config_from(shared)
    source = options.workload_from(design, workload, shared)
    shots = options.whole_or_none("shots", shots, 1)
    seed = options.seed_from(shared["seed"])
    in_ = shared["in_"]
    if (source is None) == (graph is None):
        problem = "a graph goes with no workload. Give only one of" if source else "nothing to simulate. Add"
        raise InputError(f"{problem} --distance D, --circuit F, --dem F or --graph F.")
    if source is None and (in_ or shots):
        raise InputError("--graph is one graph, and takes no shots. Leave out --in and --shots.")
    if source is not None and no_perturb:
        raise InputError("--no_perturb applies to one graph. Use it with --graph, or leave it out.")
    if vcd:
        vcd = _waveform_path(vcd, workload, graph, *shared.values())
        shots = _waveform_shots(shots, recorded=in_ is not None)
    name = choose_simulator(sim)
    check_board_flags(name, source, port=port, vcd=vcd)
    exact = exact or name == BOARD
    roomy = name == "verilator" and not exact

    entries: list[dict[str, Any]] = []
    take: Callable[[dict[str, Any]], object] | None = None
    if callable(per_shot):
        take = per_shot
    elif per_shot:
        take = entries.append
    with board_for(port) as board:
        if board:
            design = at_board_clock(design, shared, board)
        with progress(f"building for {name} (once for each design)"):
            if source is None:
                graph = options.path_from("graph", graph)
                job = _graph_job(design, graph, perturb=not no_perturb, roomy=roomy)
            else:
                job = _shots_job(design, source, shots, shared, roomy=roomy)
            if board:
                comparisons = _on_board(job, board)
            else:
                simulator = prepare(name, job.hardware, job.tables, vcd=str(vcd) if vcd else None, exact=exact)
                comparisons = cross_check(simulator, job.trials)
        start = time.monotonic()
        findings, truths = _compare(job, comparisons, take, with_determinant=no_perturb)
        seconds = time.monotonic() - start
    if not findings.shots:
        raise InputError(f"{in_}: holds no shot, so nothing was checked. Give a file with shots.")

    shot_run = job.subject if isinstance(job.subject, ShotRun) else None
    switches = [flag for flag, given in (("--no_perturb", no_perturb), ("--exact", exact)) if given]
    # A board gives no waveform. A replay in Verilator does, and shows whether the fault is the RTL's or the board's.
    replayed_on = "verilator" if board else name
    mismatches = []
    for number, comparison in findings.first_mismatches:
        mismatch = _save_mismatch(job, design, ["--sim", replayed_on, *switches], number, comparison)
        if shot_run:
            _draw(mismatch, shot_run, comparison.trial.shot or b"", truths[number])
        mismatches.append(mismatch)
    counts: dict[str, Any] = dict(shot_run.counts) if shot_run else {}
    return CosimResult(
        title=source.name if source else str(graph),
        workload=source.source if source else {"graph": graph},
        simulator=name,
        exact=bool(exact),
        port=board.port if board else None,
        board_clock_mhz=board.clock_mhz if board else None,
        shots=findings.shots,
        output_mismatches=findings.output_mismatches,
        cycle_mismatches=findings.cycle_mismatches,
        failures=findings.failures,
        **counts,
        per_shot=entries or None,
        mismatches=mismatches,
        seconds=seconds,
        _clock=None if board else _clock_of(design, source, job.hardware),
        _findings=findings,
        _hardware=job.hardware,
        **provenance("cosim", job.hardware.config, seed if in_ is None else None),
    )
