"""What an export needs from the reference and the model: bench vectors, and data-sheet figures."""

import random
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from detmatch.arch.area import modelled_area
from detmatch.arch.config import Config
from detmatch.arch.registry import core_of
from detmatch.cosim.rig import Rig, rig_of
from detmatch.cosim.trials import Trial
from detmatch.fpga.data_sheet import SheetFigures
from detmatch.fpga.export import Vector
from detmatch.fpga.hardware import Hardware, hardware_of
from detmatch.workloads.detector_graph import DetectorGraph

#: The event-driven simulators manage only some hundred cycles a second on a full array.
_BENCH_CYCLES = 3000


def _vectors(trials: Iterator[Trial]) -> list[Vector]:
    """The expected answers are the reference decoder's, and the expected cycles the model's."""
    vectors, spent = list[Vector](), 0
    for trial in trials:
        if len(vectors) < 3 or spent + trial.cycles <= _BENCH_CYCLES:
            vectors.append(Vector(trial.frames, trial.reference, trial.cycles))
            spent += trial.cycles
    return vectors


def _shots(rig: Rig) -> Iterator[bytes]:
    """Shots of growing numbers of errors, each next to the last. Stim's sampler differs between machines."""
    graph, dice = rig.graph, random.Random(1)
    kept = np.flatnonzero(np.isin(graph.u, rig.software.kept))
    for errors in rig.bench_errors:
        fired = np.zeros(graph.detectors + 1, np.uint8)
        for _ in range(errors if len(kept) else 0):
            touching = (fired[graph.u] | fired[graph.v]) & (graph.v < graph.detectors)
            near = np.isin(graph.u, [*graph.u[touching > 0], *graph.v[touching > 0]])
            edge = dice.choice(np.flatnonzero(near) if near.any() else kept)
            fired[[graph.u[edge], graph.v[edge]]] ^= 1
        yield (np.packbits(fired[:-1], bitorder="little") ^ graph.granted_events).tobytes()


class ExportPlan(NamedTuple):
    hardware: Hardware
    tables: Any
    vectors: list[Vector]
    figures: SheetFigures


def plan_export(graph: DetectorGraph | None, config: Config) -> ExportPlan:
    """For the whole core of an error model, or without one for the core that takes graphs."""
    if graph is None:
        hardware, tables = hardware_of(config), None
        trials, latencies = core_of(config).rig.graph_bench(hardware)
        vectors = _vectors(trials)
    else:
        rig = rig_of(graph, config)
        hardware, tables, vectors = (
            rig.hardware,
            rig.tables,
            _vectors(rig.bench_trials() or map(rig.trial, _shots(rig))),
        )
        latencies = rig.latencies(vectors)
    return ExportPlan(hardware, tables, vectors, SheetFigures(latencies, modelled_area(config, hardware.capacity)))
