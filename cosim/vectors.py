"""What an export needs from the reference and the model: bench vectors, and data-sheet figures."""

import random
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from detmatch.arch.config import Config
from detmatch.cosim.rig import Rig
from detmatch.cosim.trials import Trial
from detmatch.fpga.built_for import BuiltFor
from detmatch.fpga.data_sheet import SheetFigures
from detmatch.fpga.export import Vector
from detmatch.fpga.hardware import Hardware
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.workload import Workload

#: The event-driven simulators manage only some hundred cycles a second on a full array.
_BENCH_CYCLES = 3000
#: So many vectors are kept however slow they are.
_FEWEST_VECTORS = 3


def _vectors(trials: Iterator[Trial]) -> list[Vector]:
    """The expected answers are the reference decoder's, and the expected cycles the model's."""
    vectors: list[Vector] = []
    spent = 0
    for trial in trials:
        if len(vectors) < _FEWEST_VECTORS or spent + trial.cycles <= _BENCH_CYCLES:
            vectors.append(Vector(trial.frames, trial.reference, trial.cycles))
            spent += trial.cycles
    return vectors


def _edges_near(graph: DetectorGraph, fired: NDArray[np.uint8]) -> NDArray[np.int64]:
    """The edges that start at an event, or at a neighbour of one."""
    at_an_event = ((fired[graph.u] | fired[graph.v]) > 0) & (graph.v < graph.detectors)
    neighbours = np.concatenate([graph.u[at_an_event], graph.v[at_an_event]])
    return np.flatnonzero(np.isin(graph.u, neighbours))


def _shots(rig: Rig) -> Iterator[bytes]:
    """Shots of growing numbers of errors, each next to the last. Stim's sampler differs between machines."""
    graph = rig.graph
    dice = random.Random(1)
    kept_edges = np.flatnonzero(np.isin(graph.u, rig.software.kept))
    for errors in rig.bench_errors:
        fired = np.zeros(graph.detectors + 1, np.uint8)
        for _ in range(errors if len(kept_edges) else 0):
            near = _edges_near(graph, fired)
            edge = dice.choice(near if len(near) else kept_edges)
            fired[[graph.u[edge], graph.v[edge]]] ^= 1
        yield (np.packbits(fired[:-1], bitorder="little") ^ graph.granted_events).tobytes()


class ExportPlan(NamedTuple):
    hardware: Hardware
    tables: Any
    vectors: list[Vector]
    figures: SheetFigures


def _plan_without_tables(rig_type: type[Rig], config: Config) -> ExportPlan:
    hardware = rig_type.hardware_type(config)
    trials, latencies = rig_type.graph_bench(hardware)
    return ExportPlan(hardware, None, _vectors(trials), SheetFigures(latencies, hardware.architecture.modelled_area()))


def plan_export(rig_type: type[Rig], workload: Workload | None, config: Config) -> ExportPlan:
    """For the whole core of a workload, or without one for the core that takes graphs."""
    if workload is None:
        return _plan_without_tables(rig_type, config)
    graph = workload.graph
    rig_type.check_buildable(graph, config)
    rig = rig_type(graph, config)
    hardware, tables = rig.hardware, rig.tables
    vectors = _vectors(rig.bench_trials() or map(rig.trial, _shots(rig)))
    built_for = BuiltFor(
        source=workload.origin,
        model=str(workload.model),
        detectors=graph.detectors,
        observables=graph.observables,
        measurements=graph.measured_by is not None,
        notes=rig.input_notes(),
    )
    area = hardware.architecture.modelled_area(hardware.capacity)
    figures = SheetFigures(rig.latencies(vectors), area, built_for=built_for)
    return ExportPlan(hardware, tables, vectors, figures)
