"""The sinter plug-in.

It samples as well as decodes. A plain sinter decoder can only predict or discard, so it could neither
count a failed shot as an error nor report it.
"""

import collections
import time

import numpy as np
import sinter
import stim

from detmatch.api import Decoder, decoder_config
from detmatch.arch.config import PRESETS, ConfigSource
from detmatch.registry.configs import load_config
from detmatch.software.tally import Tally, is_mistake
from detmatch.workloads.shot_files import Bits


class _CompiledDecoder(sinter.CompiledDecoder):
    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        shots = bit_packed_detection_event_data
        return self._decoder.decode_batch(shots, bit_packed_shots=True, bit_packed_predictions=True)


class _CompiledSampler(sinter.CompiledSampler):
    def __init__(self, decoder: Decoder, task: sinter.Task) -> None:
        self._decoder, self._task, self._sampler = decoder, task, task.circuit.compile_detector_sampler()
        # Load the kernels now, so that sinter does not take their compilation for the time of a shot.
        self.sample(1)

    def sample(self, suggested_shots: int) -> sinter.AnonTaskStats:
        start, task = time.monotonic(), self._task
        events, actual = self._sampler.sample(suggested_shots, bit_packed=True, separate_observables=True)
        if task.postselection_mask is not None:
            kept = ~np.any(events & task.postselection_mask, axis=1)
            events, actual = events[kept], actual[kept]
        predicted, status = self._decoder.decode_batch(
            events, bit_packed_shots=True, bit_packed_predictions=True, return_statuses=True
        )
        counted = np.ones(len(events), np.bool_)
        if task.postselected_observables_mask is not None:
            counted = (status != 0) | ~np.any((predicted ^ actual) & task.postselected_observables_mask, axis=1)
        return sinter.AnonTaskStats(
            shots=suggested_shots,
            errors=int(np.count_nonzero(counted & is_mistake(status, predicted, actual))),
            discards=suggested_shots - int(np.count_nonzero(counted)),
            seconds=time.monotonic() - start,
            custom_counts=collections.Counter(Tally.of(status).failures),
        )


class SinterDecoder(sinter.Decoder, sinter.Sampler):
    """A failed shot counts as an error, and appears under its status in `custom_counts`."""

    def __init__(self, config: ConfigSource) -> None:
        self._config = decoder_config(config)

    @property
    def name(self) -> str:
        """The nearest preset, and each key that differs. sinter tells stored results apart by this alone."""
        keys = self._config.as_dict()
        changes = {
            preset: [f"{key}={keys[key]}" for key, value in load_config(preset).as_dict().items() if keys[key] != value]
            for preset in PRESETS
        }
        nearest = min(changes, key=lambda preset: len(changes[preset]))
        return "-".join(["detmatch", nearest, *changes[nearest]]).lower()

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        return _CompiledDecoder(Decoder.from_detector_error_model(dem, self._config))

    def compiled_sampler_for_task(self, task: sinter.Task) -> sinter.CompiledSampler:
        if task.detector_error_model is None:
            return _CompiledSampler(Decoder.from_stim_circuit(task.circuit, self._config), task)
        return _CompiledSampler(Decoder.from_detector_error_model(task.detector_error_model, self._config), task)
