"""The levels of the `fast` core side by side."""

import functools

import numpy as np

from detmatch.arch.area import Capacity
from detmatch.arch.config import Config
from detmatch.arch.fast.model import run_reduced_shot
from detmatch.arch.shell import StoredTables
from detmatch.arch.simulation import Run
from detmatch.cosim.rig import Rig, built_for
from detmatch.cosim.trials import GraphTrial, Trial, partners_of, stored_tables
from detmatch.decoder.errors import InputError
from detmatch.decoder.fast.reference import solve_reduced
from detmatch.decoder.graph import NO_PATH, Edge, PathGraph, Solution
from detmatch.fpga.fast.hardware import FastHardware
from detmatch.fpga.frames import Frame, Result, split
from detmatch.fpga.hardware import Hardware
from detmatch.rtl.shell.tables import Tables
from detmatch.workloads.fast.software import NO_PLAIN_PASS, FastSoftware

#: The phases of one set on the Pfaffian array. Each set opens with the transfer of its edges.
_SET_PHASES = ("fill", "pfaffian", "minors", "check")


def _result(hardware: Hardware, solution: Solution, events: int, flips: int) -> Result:
    """An event matched to the boundary is its own partner."""
    partners = partners_of(hardware, ((i, j if j < events else i) for i, j in solution.matching or ()))
    proved = int(bool(solution.proved))
    return Result(str(solution.status), solution.weight or 0, partners, events=events, flips=flips, proved=proved)


def _as_tables(graph: PathGraph, config: Config, roomy: bool) -> tuple[GraphTrial, Run]:
    """A graph becomes tables in which every detector fires."""
    size, distances = graph.vertices, graph.distances()
    hardware = built_for(config, Capacity(size, 1, size), roomy=roomy)
    assert isinstance(hardware, FastHardware)
    stored = StoredTables(
        size, 0, 0, lambda a, b: (0, -1 if distances[a][b] == NO_PATH else distances[a][b], 0), range(size)
    )
    tables, shot = hardware.pack_tables(stored), (1 << size) - 1
    run = run_reduced_shot(shot, stored, hardware.config, timeline=True)
    assert run.solution is not None
    reference, model = (
        _result(hardware, s, size, 0) for s in (solve_reduced(distances, hardware.config), run.solution)
    )
    return GraphTrial(hardware, tables, Trial((Frame(split(shot, size)),), size, reference, model, run.cycles)), run


class FastRig(Rig):
    software: FastSoftware
    hardware: FastHardware
    bench_errors = (*Rig.bench_errors, *(3, 4, 5, 6) * 5)

    @functools.cached_property
    def _stored(self) -> StoredTables:
        return stored_tables(self.software.tables)

    @functools.cached_property
    def tables(self) -> Tables:
        self.software.tables.load(np.arange(len(self.software.kept)))
        return self.hardware.pack_tables(self._stored)

    def model(self, shot: bytes, *, timeline: bool = False) -> Run:
        return run_reduced_shot(int.from_bytes(shot, "little"), self._stored, self.config, timeline=timeline)

    def result(self, solution: Solution, events: int, flips: int) -> Result:
        return _result(self.hardware, solution, events, flips)

    @classmethod
    def on_graph(cls, graph: PathGraph, config: Config, *, perturb: bool = True, roomy: bool = False) -> GraphTrial:
        if not perturb:
            raise InputError(NO_PLAIN_PASS)
        return _as_tables(graph, config, roomy)[0]

    @classmethod
    def on_size(cls, config: Config, vertices: int) -> tuple[GraphTrial, int]:
        """The estimate is of one set, so it is that of the longest among the sets in the shot's cycles."""
        # Every vertex is nearest to the first, so they all form one cluster.
        edges = (Edge(i, j, 0, 100 if i == 0 else 200 + i + j) for j in range(vertices) for i in range(j))
        config = config.replace(max_events=max(config.event_limit, vertices))
        found, run = _as_tables(PathGraph(vertices, tuple(edges)), config, True)
        sets = [0]
        for span in run.ledger.timeline or ():
            if (span.phase, span.cause) == ("fill", "transfer"):
                sets.append(0)
            if span.phase in _SET_PHASES:
                sets[-1] += span.cycles
        return found, max(sets)
