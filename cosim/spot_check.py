"""Short runs of the RTL that vouch for figures taken from the model."""

import random
from collections.abc import Iterable, Sequence

from detmatch.arch.config import Config
from detmatch.cosim.harness import cross_check
from detmatch.cosim.simulators import prepare
from detmatch.cosim.trials import ShotCore, Trial, graph_on_core
from detmatch.decoder.graph import Edge, PathGraph
from detmatch.fpga.shape import Shape
from detmatch.rtl.shell.tables import Tables
from detmatch.workloads.detector_graph import DetectorGraph


def _agreements(shape: Shape, tables: Tables | None, trials: Iterable[Trial]) -> list[bool]:
    return [c.outputs_agree and c.cycles_agree for c in cross_check(prepare("verilator", shape, tables), trials)]


def check_size(config: Config, vertices: int, cycles: int) -> bool:
    """Whether the three levels agree on a graph of this size, and the RTL takes these `cycles`.

    The reduced core's estimate is of one set, which the RTL runs only as a part of the shot's cycles.
    """
    pairs = [(i, j) for j in range(vertices) for i in range(j)]
    if config.reduce:
        # Every vertex is nearest to the first, so they all form one cluster.
        edges = [Edge(i, j, 0, 100 if i == 0 else 200 + i + j) for i, j in pairs]
    else:
        weights = random.Random(vertices).choices(range(8), k=len(pairs))
        edges = [Edge(i, j, weight, weight) for (i, j), weight in zip(pairs, weights, strict=True)]
    shape, tables, trial = graph_on_core(PathGraph(vertices, tuple(edges)), config, roomy=True)
    return _agreements(shape, tables, [trial]) == [True] and (config.reduce or cycles == trial.cycles)


def check_shots(graph: DetectorGraph, config: Config, shots: Sequence[tuple[bytes, int, str]]) -> int:
    """How many of these shots the RTL disputes. Each comes with its claimed cycles and status."""
    core = ShotCore(graph, config, roomy=True)
    trials = [core.trial(shot) for shot, _, _ in shots]
    agreements = _agreements(core.shape, core.tables, trials)
    claims = (claim == [trial.cycles, trial.reference.status] for trial, (_, *claim) in zip(trials, shots, strict=True))
    return len(shots) - sum(map(all, zip(agreements, claims, strict=False)))
