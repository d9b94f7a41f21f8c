"""The levels of the paper's core side by side. Only an adaptive schedule's cycles depend on more than the size."""

import functools
import random
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from detmatch.arch.config import Config
from detmatch.arch.paper.matcher import run_graph, time_graph
from detmatch.arch.paper.model import run_shot, time_shot
from detmatch.arch.paper.schedules import schedule_of
from detmatch.arch.shell import StoredTables
from detmatch.arch.simulation import Run
from detmatch.cosim.rig import Rig
from detmatch.cosim.trials import GraphTrial, Trial, partners_of, stored_tables
from detmatch.decoder.graph import Edge, PathGraph, Solution
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.paper import reference
from detmatch.fpga.export import Vector
from detmatch.fpga.frames import Result
from detmatch.fpga.hardware import Hardware
from detmatch.fpga.paper.hardware import PaperHardware
from detmatch.rtl.shell.tables import Tables
from detmatch.software.paper.software import PaperSoftware
from detmatch.workloads.shot_files import Bits


def graph_trial(
    hardware: Hardware, graph: PathGraph, *, perturb: bool = True, solve: Callable[..., Solution] = reference.solve
) -> Trial:
    """A graph on the path-graph core. `solve` gives the answer to expect."""
    assert isinstance(hardware, PaperHardware)

    def result(solution: Solution | None) -> Result:
        assert solution is not None
        partners = partners_of(hardware, solution.matching or ())
        return Result(str(solution.status), solution.weight or 0, partners, solution.determinant or 0)

    config = hardware.config
    frame = hardware.graph_frame(graph.vertices, graph.edges, perturb=perturb)
    solution = solve(graph, config, perturb=perturb)
    run = run_graph(graph, config, perturb=perturb)
    return Trial((frame,), graph.vertices, result(solution), result(run.solution), run.cycles)


def _event_counts(hardware: Hardware) -> list[int]:
    """Those that a data sheet gives the cycles of."""
    most = hardware.architecture.event_limit
    return sorted({min(count, most) for count in (0, 1, 2, 3, 4, 8, most)})


def _bench_trials(hardware: Hardware) -> Iterator[Trial]:
    """Small graphs, perturbed and not, then the two sides of the overflow limit and two frames with no edges."""
    config = hardware.config
    dice = random.Random(1)
    heaviest = (config.word_bits - 1) // 2  # The determinant's lowest exponent is twice a matching's weight.
    for wanted_size, perturb in ((2, True), (4, False), (4, True), (6, False)):
        size = min(wanted_size, config.max_vertices)
        weight_limit = max(1, min(30, heaviest // size))
        weights = ((i, j, dice.randrange(weight_limit)) for j in range(size) for i in range(j))
        graph = PathGraph(size, tuple(Edge(i, j, weight, weight) for i, j, weight in weights))
        yield graph_trial(hardware, graph, perturb=perturb)
    for weight in (heaviest, heaviest + 1):
        yield graph_trial(hardware, PathGraph(2, (Edge(0, 1, weight, weight),)), perturb=False)
    for size in (0, config.max_vertices + 2):
        yield graph_trial(hardware, PathGraph(size), perturb=False)


class PaperRig(Rig):
    software_type = PaperSoftware
    hardware_type = PaperHardware
    software: PaperSoftware
    hardware: PaperHardware

    @functools.cached_property
    def _stored(self) -> StoredTables:
        return stored_tables(self.software.tables)

    @functools.cached_property
    def tables(self) -> Tables:
        self.software.tables.load(np.arange(self.graph.detectors))
        return self.hardware.pack_tables(self._stored)

    def model(self, shot: bytes, *, timeline: bool = False) -> Run:
        return run_shot(int.from_bytes(shot, "little"), self._stored, self.config, timeline=timeline)

    def result(self, solution: Solution, events: int, flips: int) -> Result:
        partners = partners_of(self.hardware, solution.matching or ())
        return Result(str(solution.status), solution.weight or 0, partners, events=events, flips=flips)

    def vertices(self, events: int) -> int:
        return 2 * events

    def runs(self, shots: Bits, decoded: Decoded) -> Iterator[Run]:
        if schedule_of(self.config).adaptive:
            return super().runs(shots, decoded)
        events = np.bitwise_count(shots ^ self.graph.granted_events).sum(axis=1)
        return (time_shot(count, self.graph.detectors, self.config) for count in events.tolist())

    def latencies(self, vectors: Sequence[Vector]) -> list[tuple[str, int]]:
        if schedule_of(self.config).adaptive:
            # Without an early stop a real shot can reach the bound, so this says what it is, and not how far off.
            *benched, (_, bound) = super().latencies(vectors)
            return [*benched, ("bound by construction: the most events, all sets, and the longest word", bound)]
        counts = [count for count in _event_counts(self.hardware) if count <= self.graph.detectors]
        return [(f"{count} events", time_shot(count, self.graph.detectors, self.config).cycles) for count in counts]

    @classmethod
    def on_graph(cls, graph: PathGraph, config: Config, *, perturb: bool = True, roomy: bool = False) -> GraphTrial:
        hardware = PaperHardware(config)
        return GraphTrial(hardware, None, graph_trial(hardware, graph, perturb=perturb))

    @classmethod
    def on_size(cls, config: Config, vertices: int) -> tuple[GraphTrial, int]:
        schedule = schedule_of(config)
        if schedule.adaptive:
            found = cls.on_graph(schedule.estimated_graph(vertices), config.replace(early_stop=False))
            return found, found.trial.cycles
        pairs = [(i, j) for j in range(vertices) for i in range(j)]
        weights = random.Random(vertices).choices(range(8), k=len(pairs))
        edges = (Edge(i, j, weight, weight) for (i, j), weight in zip(pairs, weights, strict=True))
        found = cls.on_graph(PathGraph(vertices, tuple(edges)), config)
        return found, found.trial.cycles

    @classmethod
    def graph_bench(cls, hardware: Hardware) -> tuple[Iterator[Trial], list[tuple[str, int]]]:
        sizes = [2 * events for events in _event_counts(hardware)]
        schedule = schedule_of(hardware.config)
        caveat = f" of a path graph, with {schedule.assumptions()}" if schedule.adaptive else ""
        latencies = [(f"{size} vertices{caveat}", time_graph(size, hardware.config).cycles) for size in sizes]
        return _bench_trials(hardware), latencies
