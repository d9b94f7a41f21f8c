"""A workload: an error model, and the shots to decode against it."""

import functools
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import stim

from detmatch.decoder.errors import InputError
from detmatch.workloads import stim_files
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits, ShotReader, pack, unpack

#: Sampled shots come in chunks of this many. Each chunk has a seed of its own, so that the same shots
#: appear whoever draws them, in whatever order, and however many are asked for.
CHUNK_SHOTS = 4096
DEFAULT_P = 0.001
_UNNAMED_CIRCUIT = "<stim.Circuit>"


class Shots(NamedTuple):
    """Bit-packed detection events, and the true observable flips where they are known."""

    events: Bits
    flips: Bits | None


@dataclass(frozen=True, eq=False)
class Workload:
    """An error model, with the circuit it came from if there is one.

    Attributes:
        source: The arguments that name this workload, for results to record.
    """

    name: str
    source: dict[str, Any]
    model: stim.DetectorErrorModel
    circuit: stim.Circuit | None = None

    #: Whether the limits on size count every turn of a repeat block.
    limited: ClassVar[bool] = True

    @staticmethod
    def model_of(circuit: stim.Circuit) -> stim.DetectorErrorModel:
        return stim_files.model_of(circuit)

    @classmethod
    def of(cls, program: stim.Circuit | stim.DetectorErrorModel) -> Self:
        if isinstance(program, stim.Circuit):
            return cls("the circuit", {"circuit": _UNNAMED_CIRCUIT}, cls.model_of(program), program)
        return cls("the error model", {"dem": "<stim.DetectorErrorModel>"}, program)

    @classmethod
    def generated(cls, distance: int, rounds: int | None = None, p: float = DEFAULT_P) -> Self:
        rounds = distance if rounds is None else rounds
        circuit = stim_files.surface_code(distance, rounds, p, limited=cls.limited)
        name = f"surface code d={distance}, {rounds} round{'s' if rounds != 1 else ''}, p={p:g}"
        return cls(name, {"distance": distance, "rounds": rounds, "p": p}, cls.model_of(circuit), circuit)

    @classmethod
    def from_circuit_file(cls, path: str | os.PathLike[str]) -> Self:
        circuit = stim_files.read_circuit(path, limited=cls.limited)
        try:
            return cls(str(path), {"circuit": str(path)}, cls.model_of(circuit), circuit)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    @classmethod
    def from_model_file(cls, path: str | os.PathLike[str]) -> Self:
        return cls(str(path), {"dem": str(path)}, stim_files.read_model(path, limited=cls.limited))

    @classmethod
    def from_source(cls, source: Mapping[str, Any]) -> Self:
        """From `circuit`, `dem`, or `distance` with optional `rounds` and `p`. None is the same as absent."""
        if source.get("circuit") is not None:
            return cls.from_circuit_file(source["circuit"])
        if source.get("dem") is not None:
            return cls.from_model_file(source["dem"])
        return cls.generated(
            source["distance"], source.get("rounds"), DEFAULT_P if source.get("p") is None else source["p"]
        )

    @property
    def origin(self) -> dict[str, Any]:
        """`source`, but a circuit that has no file is named by its distance and noise if it is a generated one."""
        if self.circuit is not None and self.source.get("circuit") == _UNNAMED_CIRCUIT:
            return stim_files.surface_code_arguments(self.circuit) or self.source
        return self.source

    def taking(self, measurements: object, sweep: str | None = None) -> Self:
        """As the flags `--measurements` and `--sweep` say. The first is False, True, a circuit or its file."""
        if measurements is False and sweep is not None:
            raise InputError("--sweep goes with raw measurements. Add --measurements, or leave it out.")
        if isinstance(measurements, str | os.PathLike):
            measurements = stim_files.read_circuit(measurements, limited=self.limited)
        if isinstance(measurements, stim.Circuit):
            return self._measured(measurements, sweep)
        if not isinstance(measurements, bool):
            raise InputError(f"measurements is of type {type(measurements).__name__}. Give True, a circuit or a path.")
        return self._measured(None, sweep) if measurements else self

    def _measured(self, circuit: stim.Circuit | None, sweep: str | None) -> Self:
        """The same experiment, with shots that are the raw measurements of its own circuit or of this one."""
        raise InputError("this core takes detection events. For --measurements, use --config stream.")

    def detection_events(self, shots: Bits) -> Bits:
        """Those of shots as they are sampled or recorded."""
        return shots

    @property
    def unrolled(self) -> bool:
        """Whether `graph` has its edges, and PyMatching can be given the model."""
        return True

    def abridged(self) -> "Workload":
        """One that is `unrolled` and has detection events for shots, and is otherwise the same."""
        return self

    def unnamed_graph(self) -> DetectorGraph:
        """A new `graph`, with errors that do not name the workload."""
        return DetectorGraph.from_model(self.model)

    @functools.cached_property
    def graph(self) -> DetectorGraph:
        try:
            return self.unnamed_graph()
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    @staticmethod
    def chunk_seed(seed: int, index: int) -> int:
        return int(np.random.SeedSequence([seed, index]).generate_state(1, np.uint64)[0])

    def sample_chunk(self, seed: int, index: int) -> tuple[Bits, Bits]:
        """The events and flips of chunk `index`."""
        chunk_seed = self.chunk_seed(seed, index)
        if self.circuit is None:
            return self.model.compile_sampler(seed=chunk_seed).sample(CHUNK_SHOTS, bit_packed=True)[:2]
        sampler = self.circuit.compile_detector_sampler(seed=chunk_seed)
        return sampler.sample(CHUNK_SHOTS, separate_observables=True, bit_packed=True)

    def sample(self, shots: int, seed: int, *, start: int = 0) -> Iterator[Shots]:
        """Yield `shots` shots of the stream that `seed` names, from shot number `start`."""
        for index in range(start // CHUNK_SHOTS, -(-(start + shots) // CHUNK_SHOTS)):
            events, flips = self.sample_chunk(seed, index)
            wanted = slice(max(0, start - index * CHUNK_SHOTS), start + shots - index * CHUNK_SHOTS)
            yield Shots(events[wanted], flips[wanted])

    def recorded(
        self, path: str, format: str, *, limit: int | None = None, appended: bool = False, assumed: bool = False
    ) -> Iterator[Shots]:
        """Yield the first `limit` shots of a file, which may have observables `appended` to each.

        `assumed` says that the format is a default, which the user did not choose.
        """
        detectors, observables = self.graph.detectors, self.graph.observables * appended
        reader = ShotReader(path, format, detectors=detectors, observables=observables, assumed=assumed)
        for records in reader.chunks(limit):
            if appended:
                bits = unpack(records, detectors + observables)
                yield Shots(pack(bits[:, :detectors]), pack(bits[:, detectors:]))
            else:
                yield Shots(records, None)
