"""A frame for a core, with what the reference decoder and the model make of it."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from detmatch.arch.config import Config
from detmatch.arch.fast.model import run_reduced_shot
from detmatch.arch.paper.matcher import run_graph
from detmatch.arch.paper.model import run_shot
from detmatch.arch.shell import StoredTables
from detmatch.arch.simulation import Run
from detmatch.decoder.errors import InputError
from detmatch.decoder.fast.reference import solve_reduced
from detmatch.decoder.graph import NO_PATH, Matching, PathGraph, Solution, Status
from detmatch.decoder.paper import reference
from detmatch.fpga.frames import Frame, Result, graph_frame, pack_tables, shot_frame
from detmatch.fpga.shape import Shape
from detmatch.rtl.shell.tables import Tables
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.path_tables import PathTables


@dataclass(frozen=True)
class Trial:
    """`reference` and `model` are in the form of the core's output. `shot` is bit-packed, if there is one."""

    frame: Frame
    vertices: int
    reference: Result
    model: Result
    cycles: int
    shot: bytes | None = None


def as_result(shape: Shape, solution: Solution, events: int | None = None, flips: int | None = None) -> Result:
    partners = [0] * (shape.partner_bits // shape.slot_bits)
    for i, j in solution.matching or ():
        j = i if shape.config.reduce and j >= (events or 0) else j
        partners[i], partners[j] = j, i
    proved = int(bool(solution.proved)) if shape.config.reduce else None
    determinant = solution.determinant or 0 if shape.detectors is None else None
    return Result(str(solution.status), solution.weight or 0, tuple(partners), determinant, events, flips, proved)


def matching_of(result: Result, vertices: int) -> Matching | None:
    """The pairs in a result. A vertex that is its own partner goes to its boundary copy."""
    if result.status != str(Status.OK):
        return None
    return tuple((i, j if i < j else vertices + i) for i, j in enumerate(result.partners[:vertices]) if i <= j)


def stored_tables(tables: PathTables) -> StoredTables:
    """The path tables as the model reads them."""

    def reach(node: int) -> int:
        if tables.slot[node] < 0:
            tables.load(np.array([node]))
        return int(tables.reach[node])

    granted = (int.from_bytes(bits.tobytes(), "little") for bits in (tables.granted_events, tables.granted_flips))
    return StoredTables(
        tables.graph.detectors, next(granted), next(granted), tables.path, tables.node[:-1].tolist(), reach
    )


def model_shot(shot: bytes, stored: StoredTables, config: Config, *, timeline: bool = False) -> Run:
    run = run_reduced_shot if config.reduce else run_shot
    return run(int.from_bytes(shot, "little"), stored, config, timeline=timeline)


def _packed(shape: Shape, stored: StoredTables) -> Tables:
    reach = [stored.reach(node) for node in stored.node if node >= 0]
    return pack_tables(shape, stored.granted_events, stored.granted_flips, stored.node, reach, stored.path)


def _shape(config: Config, detectors: int, nodes: int, observables: int, roomy: bool) -> Shape:
    exact = Shape(config, detectors, max(1, observables), nodes)
    return Shape(config, 256 if detectors <= 256 else 4096, -(-exact.observables // 8) * 8) if roomy else exact


class ShotCore:
    """The whole core for one error model.

    A `roomy` core has spare capacity, so that one simulator build serves many models. That changes no
    output and no cycle count.
    """

    def __init__(self, graph: DetectorGraph, config: Config, *, roomy: bool = False) -> None:
        config = Shape(config, graph.detectors).config
        self.paths = PathTables(graph, config)
        self.shape = _shape(config, graph.detectors, len(self.paths.kept), graph.observables, roomy)
        self._stored = stored_tables(self.paths)
        self.trial = functools.lru_cache(maxsize=4096)(self._trial)

    @functools.cached_property
    def tables(self) -> Tables:
        self.paths.load(np.arange(len(self.paths.kept)))
        return _packed(self.shape, self._stored)

    def _trial(self, shot: bytes) -> Trial:
        config, events = self.shape.config, self.paths.events(np.frombuffer(shot, np.uint8))
        solution, run = self.paths.solve(events), model_shot(shot, self._stored, config)
        assert run.solution is not None
        return Trial(
            shot_frame(self._stored.detectors, shot),
            len(events) * (1 if config.reduce else 2),
            as_result(self.shape, solution, len(events), self.paths.prediction(events, solution)),
            as_result(self.shape, run.solution, len(events), run.flips),
            run.cycles,
            shot,
        )


def graph_trial(shape: Shape, graph: PathGraph, *, perturb: bool = True) -> Trial:
    """A graph on the path-graph core."""
    config, frame = shape.config, graph_frame(shape, graph.vertices, graph.edges, perturb=perturb)
    solution, run = reference.solve(graph, config, perturb=perturb), run_graph(graph, config, perturb=perturb)
    assert run.solution is not None
    return Trial(frame, graph.vertices, as_result(shape, solution), as_result(shape, run.solution), run.cycles)


def graph_on_core(
    graph: PathGraph, config: Config, *, perturb: bool = True, roomy: bool = False
) -> tuple[Shape, Tables | None, Trial]:
    """The core that a graph file runs on. For the reduced core it becomes tables in which every detector fires."""
    if not config.reduce:
        return Shape(config), None, graph_trial(Shape(config), graph, perturb=perturb)
    if not perturb:
        raise InputError("--no_perturb is one pass of the paper's decoder. Use it with --config paper.")
    size = graph.vertices
    shape, distances = _shape(config, size, size, 1, roomy), graph.distances()
    nodes: Sequence[int] = range(size)
    stored = StoredTables(size, 0, 0, lambda a, b: (0, -1 if distances[a][b] == NO_PATH else distances[a][b], 0), nodes)
    shot = ((1 << size) - 1).to_bytes(-(-size // 8), "little")
    tables, run = _packed(shape, stored), model_shot(shot, stored, shape.config)
    assert run.solution is not None
    results = (
        as_result(shape, solution, size, 0) for solution in (solve_reduced(distances, shape.config), run.solution)
    )
    return shape, tables, Trial(shot_frame(size, shot), size, next(results), next(results), run.cycles)
