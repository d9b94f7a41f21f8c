"""The sinter plug-in.

It samples as well as decodes. A plain sinter decoder can only predict or discard, so it could neither
count a failed shot as an error nor report it.
"""

import collections
import time

import numpy as np
import sinter
import stim
from numpy.typing import NDArray

from detmatch.api import Decoder, decoder_config
from detmatch.arch.config import PRESETS, ConfigSource
from detmatch.registry.configs import load_config
from detmatch.software.tally import Tally, is_mistake
from detmatch.workloads.shot_files import Bits


def _count_by_gap(noun: str, gaps: NDArray[np.float64]) -> collections.Counter[str]:
    """Each shot counts at the least of its gaps, rounded down. One that failed has no confidence, and counts at 0."""
    least = np.where(np.isnan(gaps), 0, gaps).min(axis=1, initial=np.inf)
    steps, counts = np.unique(np.floor(least), return_counts=True)
    return collections.Counter({f"{noun}_at_gap_{step:.0f}": int(n) for step, n in zip(steps, counts, strict=True)})


class _CompiledDecoder(sinter.CompiledDecoder):
    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        shots = bit_packed_detection_event_data
        return self._decoder.decode_batch(shots, bit_packed_shots=True, bit_packed_predictions=True)


class _CompiledSampler(sinter.CompiledSampler):
    def __init__(self, decoder: Decoder, task: sinter.Task, gaps: bool) -> None:
        self._decoder, self._task, self._sampler = decoder, task, task.circuit.compile_detector_sampler()
        self._gaps = gaps
        # Load the kernels now, so that sinter does not take their compilation for the time of a shot.
        self.sample(1)

    def sample(self, suggested_shots: int) -> sinter.AnonTaskStats:
        start, task = time.monotonic(), self._task
        events, actual = self._sampler.sample(suggested_shots, bit_packed=True, separate_observables=True)
        if task.postselection_mask is not None:
            kept = ~np.any(events & task.postselection_mask, axis=1)
            events, actual = events[kept], actual[kept]
        predicted, status, *gaps = self._decoder.decode_batch(
            events, bit_packed_shots=True, bit_packed_predictions=True, return_statuses=True, return_gaps=self._gaps
        )
        counted = np.ones(len(events), np.bool_)
        if task.postselected_observables_mask is not None:
            counted = (status != 0) | ~np.any((predicted ^ actual) & task.postselected_observables_mask, axis=1)
        wrong = counted & is_mistake(status, predicted, actual)
        custom_counts = collections.Counter(Tally.of(status).failures)
        if self._gaps:
            custom_counts += _count_by_gap("shots", gaps[0][counted]) + _count_by_gap("errors", gaps[0][wrong])
        return sinter.AnonTaskStats(
            shots=suggested_shots,
            errors=int(np.count_nonzero(wrong)),
            discards=suggested_shots - int(np.count_nonzero(counted)),
            seconds=time.monotonic() - start,
            custom_counts=custom_counts,
        )


class SinterDecoder(sinter.Decoder, sinter.Sampler):
    """A failed shot counts as an error, and appears under its status in `custom_counts`.

    With `gaps`, those also have the shots and the errors at each complementary gap.
    """

    #: The default for a decoder that was pickled before there were gaps.
    _gaps = False

    def __init__(self, config: ConfigSource, gaps: bool = False) -> None:
        self._config = decoder_config(config)
        self._gaps = gaps

    @property
    def name(self) -> str:
        """The nearest preset, and each key that differs. sinter tells stored results apart by this alone."""
        keys = self._config.as_dict()
        changes = {
            preset: [f"{key}={keys[key]}" for key, value in load_config(preset).as_dict().items() if keys[key] != value]
            for preset in PRESETS
        }
        nearest = min(changes, key=lambda preset: len(changes[preset]))
        return "-".join(["detmatch", nearest, *changes[nearest], *["gaps"] * self._gaps]).lower()

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        return _CompiledDecoder(Decoder.from_detector_error_model(dem, self._config))

    def compiled_sampler_for_task(self, task: sinter.Task) -> sinter.CompiledSampler:
        if task.detector_error_model is None:
            decoder = Decoder.from_stim_circuit(task.circuit, self._config)
        else:
            decoder = Decoder.from_detector_error_model(task.detector_error_model, self._config)
        return _CompiledSampler(decoder, task, self._gaps)
