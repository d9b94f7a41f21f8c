"""What an exported bundle needs from the reference and the model: bench vectors, and data-sheet figures."""

import random
from collections.abc import Iterator

import numpy as np

from detmatch.arch.area import modelled_area
from detmatch.arch.fast.model import reduced_cycle_bound
from detmatch.arch.paper.matcher import time_graph
from detmatch.arch.paper.model import time_shot
from detmatch.cosim.trials import ShotCore, Trial, graph_trial
from detmatch.decoder.graph import Edge, PathGraph
from detmatch.fpga.data_sheet import SheetFigures
from detmatch.fpga.export import Vector
from detmatch.fpga.shape import Shape

#: The event-driven simulators manage only some hundred cycles a second on a full array.
_BENCH_CYCLES = 3000


def _vectors(trials: Iterator[Trial]) -> list[Vector]:
    """The expected answers are the reference decoder's, and the expected cycles the model's."""
    vectors, spent = list[Vector](), 0
    for trial in trials:
        if len(vectors) < 3 or spent + trial.cycles <= _BENCH_CYCLES:
            vectors.append(Vector(trial.frame, trial.reference, trial.cycles))
            spent += trial.cycles
    return vectors


def graph_vectors(shape: Shape) -> list[Vector]:
    """Small graphs, perturbed and not, then the two sides of the overflow limit and the two frames with no edges."""
    config, dice = shape.config, random.Random(1)
    heaviest = (config.word_bits - 1) // 2

    def trials() -> Iterator[Trial]:
        for size, perturb in ((2, True), (4, False), (4, True), (6, False)):
            size, top = min(size, config.max_vertices), max(1, min(30, heaviest // size))
            weights = ((i, j, dice.randrange(top)) for j in range(size) for i in range(j))
            graph = PathGraph(size, tuple(Edge(i, j, weight, weight) for i, j, weight in weights))
            yield graph_trial(shape, graph, perturb=perturb)
        for weight in (heaviest, heaviest + 1):
            yield graph_trial(shape, PathGraph(2, (Edge(0, 1, weight, weight),)), perturb=False)
        for size in (0, config.max_vertices + 2):
            yield graph_trial(shape, PathGraph(size), perturb=False)

    return _vectors(trials())


def _shots(core: ShotCore) -> Iterator[bytes]:
    """Shots of growing numbers of errors, each next to the last. Stim's sampler differs between machines."""
    graph, dice, reduced = core.paths.graph, random.Random(1), core.shape.config.reduce
    kept = np.flatnonzero(core.paths.node[graph.u] >= 0)
    for errors in (0, 1, 1, 1, 2, 2, *(3, 4, 5, 6) * 5 * reduced):
        fired = np.zeros(graph.detectors + 1, np.uint8)
        for _ in range(errors if len(kept) else 0):
            touching = (fired[graph.u] | fired[graph.v]) & (graph.v < graph.detectors)
            near = np.isin(graph.u, [*graph.u[touching > 0], *graph.v[touching > 0]])
            edge = dice.choice(np.flatnonzero(near) if near.any() else kept)
            fired[[graph.u[edge], graph.v[edge]]] ^= 1
        yield (np.packbits(fired[:-1], bitorder="little") ^ graph.granted_events).tobytes()


def shot_vectors(core: ShotCore) -> list[Vector]:
    return _vectors(map(core.trial, _shots(core)))


def figures(shape: Shape, vectors: list[Vector]) -> SheetFigures:
    config, detectors = shape.config, shape.detectors
    counts = sorted({min(count, config.event_limit) for count in (0, 1, 2, 3, 4, 8, config.event_limit)})
    if detectors is None:
        latencies = [(f"{2 * count} vertices", time_graph(2 * count, config).cycles) for count in counts]
        return SheetFigures(latencies, modelled_area(config))
    if config.reduce:
        latencies = [("no event", vectors[0].cycles), ("the bench's first shot of one error", vectors[1].cycles)]
        latencies.append(("the bench's slowest shot", max(vector.cycles for vector in vectors)))
        latencies.append(("bound by construction, far above any shot seen", reduced_cycle_bound(detectors, config)))
    else:
        latencies = [
            (f"{count} events", time_shot(count, detectors, config).cycles) for count in counts if count <= detectors
        ]
    return SheetFigures(latencies, modelled_area(config, detectors, shape.observables, shape.node_capacity))
