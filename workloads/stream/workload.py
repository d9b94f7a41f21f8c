"""Workloads that only `stream` takes: periodic ones past the limit on detectors, and raw measurements."""

import dataclasses
import functools
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import stim

from detmatch.decoder.errors import InputError, InputWarning
from detmatch.workloads import stim_files
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits, ShotReader, pack, unpack
from detmatch.workloads.stream.folding import rounds_of, shortened
from detmatch.workloads.stream.sampling import SampledRun
from detmatch.workloads.stream.time_axis import time_axis_of
from detmatch.workloads.workload import CHUNK_SHOTS, Shots, Workload

#: A command holds a shot's bits at once. `Decoder.stream` does not, and has no such limit.
MAX_SHOT_BITS = 50_000_000
#: No table holds the paths among so many rounds of more detectors than this, if half of those are decoded.
_WIDE_ROUNDS, MAX_ROUND_DETECTORS = 4, 8192


def _can_unroll(program: stim.Circuit | stim.DetectorErrorModel) -> bool:
    try:
        stim_files.check_size(program)
    except InputError:
        return False
    return True


def _refuse_wide_rounds(circuit: stim.Circuit) -> None:
    """Stim takes long over the error model of such a circuit, and its paths would not fit the table anyway."""
    short = shortened(circuit).program
    if not _WIDE_ROUNDS * MAX_ROUND_DETECTORS < short.num_detectors <= 10 * stim_files.MAX_DETECTORS:
        return
    coordinates = short.get_detector_coordinates()
    try:
        with warnings.catch_warnings(action="error", category=InputWarning):
            rounds, _ = rounds_of(coordinates, time_axis_of(coordinates, "auto"))
    except (InputError, InputWarning):
        # The key time_axis may yet settle it.
        return
    wide = [len(own) for own in rounds if len(own) > MAX_ROUND_DETECTORS]
    if len(wide) >= _WIDE_ROUNDS:
        raise InputError(
            f"{max(wide):,} detectors in a round, over the limit of {MAX_ROUND_DETECTORS:,} in stream. Use a smaller "
            "distance."
        )


def converted(circuit: stim.Circuit, records: Bits) -> Shots:
    """By Stim, the detection events and the observables of rows of measurements and then sweep bits."""
    measured = circuit.num_measurements
    bits = unpack(records, measured + circuit.num_sweep_bits) > 0
    events, flips = circuit.compile_m2d_converter().convert(
        measurements=bits[:, :measured], sweep_bits=bits[:, measured:], separate_observables=True, bit_packed=True
    )
    return Shots(events, flips)


@dataclass(frozen=True, eq=False)
class StreamWorkload(Workload):
    """With `measured_by`, a shot is that circuit's measurements and then its sweep bits, from the file `sweep`."""

    measured_by: stim.Circuit | None = None
    sweep: str | None = None
    limited = False

    @staticmethod
    def model_of(circuit: stim.Circuit) -> stim.DetectorErrorModel:
        _refuse_wide_rounds(circuit)
        # Stim folds the long circuit as quickly as the short one, if it folds that at all.
        if _can_unroll(circuit) or "{" not in str(stim_files.model_of(shortened(circuit).program)):
            return stim_files.model_of(circuit)
        return circuit.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)

    @functools.cached_property
    def unrolled(self) -> bool:
        return _can_unroll(self.model)

    def unnamed_graph(self) -> DetectorGraph:
        """Past the limit it has the detectors and no edge."""
        if self.unrolled:
            return dataclasses.replace(super().unnamed_graph(), measured_by=self.measured_by)
        short = DetectorGraph.from_model(shortened(self.model).program)
        detectors = self.model.num_detectors
        return DetectorGraph(
            detectors=detectors,
            observables=short.observables,
            u=short.u[:0],
            v=short.v[:0],
            p=short.p[:0],
            flips=short.flips[:0],
            # A broadcast zero takes no memory, however long the run is.
            granted_events=np.broadcast_to(np.uint8(0), (detectors + 7) // 8),
            granted_flips=short.granted_flips,
            model=self.model,
            measured_by=self.measured_by,
        )

    def _measured(self, circuit: stim.Circuit | None, sweep: str | None) -> Self:
        if circuit is None:
            circuit = self.circuit
        if circuit is None:
            raise InputError(f"{self.name} does not say what is measured. Give its circuit: --measurements F.stim.")
        if (circuit.num_detectors, circuit.num_observables) != (self.model.num_detectors, self.model.num_observables):
            raise InputError(
                f"the circuit has {circuit.num_detectors:,} detectors and {circuit.num_observables} observables, and "
                f"{self.name} has {self.model.num_detectors:,} and {self.model.num_observables}. Give one experiment's."
            )
        return dataclasses.replace(self, source=self.source | {"measurements": True}, measured_by=circuit, sweep=sweep)

    def abridged(self) -> Workload:
        if self.unrolled:
            return self if self.measured_by is None else Workload.of(self.model)
        return Workload.of(shortened(self.model).program)

    def detection_events(self, shots: Bits) -> Bits:
        return shots if self.measured_by is None else converted(self.measured_by, shots).events

    def _refuse_long(self) -> None:
        if self.model.num_detectors > MAX_SHOT_BITS:
            raise InputError(
                f"a shot of {self.model.num_detectors:,} detectors is over the limit of {MAX_SHOT_BITS:,}. Use fewer "
                "rounds, or give them one by one to Decoder.stream."
            )

    def sample_chunk(self, seed: int, index: int) -> tuple[Bits, Bits]:
        if self.measured_by is None:
            return super().sample_chunk(seed, index)
        measured = self.measured_by.compile_sampler(seed=self.chunk_seed(seed, index)).sample(CHUNK_SHOTS)
        records = pack(np.pad(measured, ((0, 0), (0, self.measured_by.num_sweep_bits))))
        flips = converted(self.measured_by, records).flips
        assert flips is not None
        return records, flips

    def sample(self, shots: int, seed: int, *, start: int = 0) -> Iterator[Shots]:
        self._refuse_long()
        if self.measured_by is not None and (self.sweep or not self.unrolled or self.measured_by != self.circuit):
            raise InputError(
                f"measurements are sampled only from the workload's own circuit, of at most "
                f"{stim_files.MAX_DETECTORS:,} detectors, with no sweep bits set. Give recorded ones with --in."
            )
        if self.unrolled:
            return super().sample(shots, seed, start=start)
        runs = (SampledRun(self.model, seed, number) for number in range(start, start + shots))
        return (Shots(pack(run.events()[None]), pack(run.flips[None])) for run in runs)

    def recorded(
        self, path: str, format: str, *, limit: int | None = None, appended: bool = False, assumed: bool = False
    ) -> Iterator[Shots]:
        self._refuse_long()
        if (circuit := self.measured_by) is None:
            yield from super().recorded(path, format, limit=limit, appended=appended, assumed=assumed)
            return
        measured, sweeps = circuit.num_measurements, circuit.num_sweep_bits
        if appended:
            raise InputError("measurements have no appended observables. Check the --in_ flags.")
        if bool(sweeps) != bool(self.sweep):
            remedy = "Give them with --sweep FILE" if sweeps else "Leave out --sweep"
            raise InputError(f"the circuit has {sweeps} sweep bits. {remedy}.")
        reader = functools.partial(ShotReader, format=format, assumed=assumed, measured=True)
        sweep_chunks = reader(self.sweep, detectors=sweeps).chunks(limit) if self.sweep else None
        measurement_chunks = reader(path, detectors=measured).chunks(limit)
        for rows, sweep_bits in self._side_by_side(measurement_chunks, sweep_chunks, sweeps):
            records = pack(np.column_stack([unpack(rows, measured), sweep_bits]))
            yield Shots(records, converted(circuit, records).flips)

    def _side_by_side(
        self, measurement_chunks: Iterator[Bits], sweep_chunks: Iterator[Bits] | None, sweeps: int
    ) -> Iterator[tuple[Bits, Bits]]:
        """Each chunk of measurements with its sweep bits, unpacked. The two files' chunks can differ in length."""
        if sweep_chunks is None:
            for rows in measurement_chunks:
                yield rows, np.zeros((len(rows), 0), np.uint8)
            return
        waiting = np.zeros((0, sweeps), np.uint8)
        taken = 0
        for rows in measurement_chunks:
            while len(waiting) < len(rows):
                more = next(sweep_chunks, None)
                if more is None:
                    raise InputError(self._uneven(taken + len(waiting), "the sweep bits end, and the shots go on"))
                waiting = np.concatenate([waiting, unpack(more, sweeps)])
            own, waiting = np.split(waiting, [len(rows)])
            taken += len(rows)
            yield rows, own
        if len(waiting) or next(sweep_chunks, None) is not None:
            raise InputError(self._uneven(taken, "the shots end, and the sweep bits go on"))

    def _uneven(self, shot: int, cause: str) -> str:
        return f"{self.sweep}, shot {shot}: {cause}. Check that the two files belong together, and have one format."
