"""What a core gives the harness and the reports: its levels side by side on one error model."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from detmatch.arch.architecture import Architecture
from detmatch.arch.area import Capacity
from detmatch.arch.config import Config
from detmatch.arch.simulation import Run
from detmatch.cosim.trials import GraphTrial, Trial
from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import PathGraph, Solution, Status
from detmatch.decoder.kernels.batch import Decoded
from detmatch.fpga.built_for import InputNotes
from detmatch.fpga.export import Vector
from detmatch.fpga.frames import Frame, Result, shot_frame
from detmatch.fpga.hardware import Hardware
from detmatch.software.base import Software
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits

#: A roomy core holds this many detectors, or else as many as a core can.
_FEW_DETECTORS = 256


class Rig(ABC):
    """Each level is made when it is first used, so a design without RTL still has its model.

    `config` has the limits of the hardware, if it has a model.
    """

    software_type: ClassVar[type[Software]]
    hardware_type: ClassVar[type[Hardware]]
    #: How many errors each shot of the exported bench has.
    bench_errors: ClassVar[tuple[int, ...]] = (0, 1, 1, 1, 2, 2)
    #: For each status that only the hardware has, the one that `runs` gives in its place.
    counted_as: ClassVar[Mapping[str, str]] = {}

    def __init__(self, graph: DetectorGraph, config: Config, *, roomy: bool = False) -> None:
        self.graph, self._roomy = graph, roomy
        architecture = self.hardware_type.architecture_type(config)
        self.config = architecture.in_studies().config
        self.trial = functools.lru_cache(maxsize=4096)(self._trial)

    @property
    def architecture(self) -> Architecture:
        return self.hardware_type.architecture_type(self.config)

    @classmethod
    def built_for(cls, config: Config, capacity: Capacity, *, roomy: bool = False) -> Hardware:
        """A `roomy` core has spare capacity, so that one simulator build serves many models.

        That changes no output and no cycle count.
        """
        exact = cls.hardware_type(config, capacity)
        if not roomy:
            return exact
        detectors = _FEW_DETECTORS if capacity.detectors <= _FEW_DETECTORS else exact.architecture.max_detectors
        observables = 8 * math.ceil(capacity.observables / 8)
        return cls.hardware_type(config, Capacity(detectors, observables, detectors))

    @classmethod
    def capacity(cls, graph: DetectorGraph, config: Config) -> Capacity:
        """What a core must hold for this error model."""
        kept = cls.software_type.keeps(graph, config)
        return Capacity(graph.detectors, max(1, graph.observables), int(kept.sum()))

    @classmethod
    def check_buildable(cls, graph: DetectorGraph, config: Config) -> None:
        """Refuse what the RTL cannot take, as far as that can be told before any table is made."""
        cls.hardware_type.architecture_type(config).require_rtl()

    @functools.cached_property
    def software(self) -> Software:
        return self.software_type.of(self.graph, self.config)

    @functools.cached_property
    def hardware(self) -> Hardware:
        return self.built_for(self.config, self.capacity(self.graph, self.config), roomy=self._roomy)

    @functools.cached_property
    def tables(self) -> Any:
        """What the hardware's memories hold for this model; None if it has none."""
        return None

    @abstractmethod
    def model(self, shot: bytes, *, timeline: bool = False) -> Run:
        """One bit-packed shot on the SimPy model."""

    def frames(self, shot: bytes) -> tuple[Frame, ...]:
        return (shot_frame(self.graph.detectors, shot),)

    @abstractmethod
    def result(self, solution: Solution, events: int, flips: int) -> Result:
        """What the hardware answers for a solution of this many events."""

    def vertices(self, events: int) -> int:
        """How many of a result's partners count."""
        return events

    def _trial(self, shot: bytes) -> Trial:
        packed = np.frombuffer(shot, np.uint8)
        events = len(self.software.events(packed))
        solution, flips = self.software.reference(packed)
        run = self.model(shot)
        assert run.solution is not None and run.flips is not None
        reference = self.result(solution, events, flips)
        model = self.result(run.solution, events, run.flips)
        return Trial(self.frames(shot), self.vertices(events), reference, model, run.cycles, shot)

    def runs(self, shots: Bits, decoded: Decoded) -> Iterator[Run]:
        """The cycles of shots that the compiled decoder has decoded, and with which the model must agree.

        A shot that only its timing fails, which the compiled decoder cannot see, is marked `too_large` in `decoded`.
        """
        run_of = functools.cache(self.model)
        for shot, status, weight in zip(shots, decoded.status.tolist(), decoded.weight.tolist(), strict=True):
            run = run_of(shot.tobytes())
            compiled = status, (weight if status == Status.OK else None)
            if not run.solution or (run.solution.status, run.solution.weight) != compiled:
                raise RuntimeError(f"the model and the compiled decoder disagree on shot {shot.tobytes().hex()}")
            yield run

    def whole_run_software(self) -> Software | None:
        """For a core that sees only a window of a run: a decoder of the whole run, to judge its accuracy by."""
        return None

    def input_notes(self) -> InputNotes | None:
        """What an export should say of this model's input, beyond the number of its detectors."""
        return None

    def bench_trials(self) -> Iterator[Trial] | None:
        """The exported bench's, if shots of `bench_errors` errors do not serve."""
        return None

    def latencies(self, vectors: Sequence[Vector]) -> list[tuple[str, int]]:
        """Cases for the data sheet, with their cycles."""
        no_error, one_error, *_ = vectors
        return [
            ("no event", no_error.cycles),
            ("the bench's first shot of one error", one_error.cycles),
            ("the bench's slowest shot", max(vector.cycles for vector in vectors)),
            (
                "bound by construction, far above any shot seen",
                self.architecture.cycle_bound(self.graph.detectors),
            ),
        ]

    @classmethod
    def on_graph(cls, graph: PathGraph, config: Config, *, perturb: bool = True, roomy: bool = False) -> GraphTrial:
        """A graph file's trial."""
        raise InputError("this core decodes shots, and no graph file. Give a workload, such as --distance 5.")

    @classmethod
    def on_size(cls, config: Config, vertices: int) -> tuple[GraphTrial, int]:
        """A trial that does what `estimate` times for this size, and how many of its cycles that takes."""
        raise InputError("this core's estimates cannot be checked on their own. Run cosim on a workload.")

    @classmethod
    def graph_bench(cls, hardware: Hardware) -> tuple[Iterator[Trial], list[tuple[str, int]]]:
        """For a core with no tables: the exported bench's trials, and the data sheet's cases with their cycles."""
        raise InputError("this core starts from detection events. Add a workload, such as --distance 5.")
