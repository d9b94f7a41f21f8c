"""The levels of the `fast` core side by side."""

import functools
from collections.abc import Sequence

import numpy as np

from detmatch.arch.area import Capacity
from detmatch.arch.config import Config
from detmatch.arch.fast.model import run_fast_shot
from detmatch.arch.shell import StoredTables
from detmatch.arch.simulation import Run
from detmatch.cosim.rig import Rig
from detmatch.cosim.trials import GraphTrial, Trial, partners_of, stored_tables
from detmatch.decoder.errors import InputError
from detmatch.decoder.fast.limits import event_limit
from detmatch.decoder.fast.reference import solve_distances
from detmatch.decoder.graph import NO_PATH, Distances, PathGraph, Solution
from detmatch.fpga.fast.hardware import FastHardware
from detmatch.fpga.frames import Frame, Result, split
from detmatch.fpga.hardware import Hardware
from detmatch.rtl.shell.tables import Tables
from detmatch.software.fast.software import NO_PLAIN_PASS, FastSoftware

#: The phases of one set on the Pfaffian array. Each set opens with the transfer of its edges.
_SET_PHASES = ("fill", "pfaffian", "minors", "check")


def _result(hardware: Hardware, solution: Solution, events: int, flips: int) -> Result:
    """An event matched to the boundary is its own partner."""
    partners = partners_of(hardware, ((i, j if j < events else i) for i, j in solution.matching or ()))
    proved = int(bool(solution.proved))
    return Result(str(solution.status), solution.weight or 0, partners, events=events, flips=flips, proved=proved)


def _cluster_of(vertices: int) -> Distances:
    """Events that give the Pfaffian array a cluster of this size.

    The walks of two triangles end at one event beside the boundary. So the second triangle's link misses its bound,
    and its cluster takes in a row of tight pairs.
    """
    triangles = {(first + a, first + b): 100 for first in (0, 4) for a, b in ((0, 1), (0, 2), (1, 2))}
    # A pair of equal events is a path to the boundary. Event 3 is the one beside it.
    paths = triangles | {(3, 3): 20, (0, 3): 80, (3, 4): 80, (4, 4): 300, (5, 5): 100}
    for first in range(7, vertices + 3, 2):
        paths |= {(first, first + 1): 50, (6, first): 100}
    events = range(vertices + 3)
    return [[paths.get((min(i, j), max(i, j)), NO_PATH) for j in events] for i in events]


class TableRig:
    """The levels on a table of distances that need be no metric, and that comes from no error model."""

    def __init__(self, distances: Distances, config: Config, *, roomy: bool) -> None:
        self._distances = distances
        size = len(distances)
        hardware = FastRig.built_for(config, Capacity(size, 1, size), roomy=roomy)
        assert isinstance(hardware, FastHardware)
        self.hardware = hardware
        self._stored = StoredTables(size, granted_events=0, granted_flips=0, path=self._path, node=range(size))
        self.tables = hardware.pack_tables(self._stored)

    def _path(self, a: int, b: int) -> tuple[int, int, int]:
        """As `StoredTables.path`. There is no low weight, and no path flips anything."""
        distance = self._distances[a][b]
        return 0, (-1 if distance == NO_PATH else distance), 0

    def run(self, events: Sequence[int]) -> tuple[Trial, Run]:
        """The shot in which these detectors, in order, fire."""
        config = self.hardware.config
        shot = sum(1 << event for event in events)
        solution = solve_distances([[self._distances[a][b] for b in events] for a in events], config)
        run = run_fast_shot(shot, self._stored, config, timeline=True)
        assert run.solution is not None
        reference = _result(self.hardware, solution, len(events), flips=0)
        model = _result(self.hardware, run.solution, len(events), flips=0)
        frame = Frame(split(shot, len(self._distances)))
        return Trial((frame,), len(events), reference, model, run.cycles), run

    def whole(self) -> tuple[GraphTrial, Run]:
        """The shot in which every detector fires."""
        trial, run = self.run(range(len(self._distances)))
        return GraphTrial(self.hardware, self.tables, trial), run


class FastRig(Rig):
    software_type = FastSoftware
    hardware_type = FastHardware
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
        return run_fast_shot(int.from_bytes(shot, "little"), self._stored, self.config, timeline=timeline)

    def result(self, solution: Solution, events: int, flips: int) -> Result:
        return _result(self.hardware, solution, events, flips)

    @classmethod
    def on_graph(cls, graph: PathGraph, config: Config, *, perturb: bool = True, roomy: bool = False) -> GraphTrial:
        if not perturb:
            raise InputError(NO_PLAIN_PASS)
        found, _ = TableRig(graph.distances(), config, roomy=roomy).whole()
        return found

    @classmethod
    def on_size(cls, config: Config, vertices: int) -> tuple[GraphTrial, int]:
        """`estimate` times one set. The shot runs several, and the cycles given are those of the longest."""
        config = config.replace(max_events=max(event_limit(config), vertices + 3))
        found, run = TableRig(_cluster_of(vertices), config, roomy=True).whole()
        sets = [0]
        for span in run.ledger.timeline or ():
            if (span.phase, span.cause) == ("fill", "transfer"):
                sets.append(0)
            if span.phase in _SET_PHASES:
                sets[-1] += span.cycles
        return found, max(sets)
