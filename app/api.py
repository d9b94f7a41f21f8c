"""The decoder for Python programs, shaped like PyMatching's."""

import functools
import os
import warnings
from typing import Any, Self

import numpy as np
import stim
from numpy.typing import ArrayLike, NDArray

from detmatch.arch.config import Config, load_config
from detmatch.decoder.errors import InputError, check_format
from detmatch.decoder.graph import Status
from detmatch.workloads.batch_decoder import BatchDecoder
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.path_tables import PathTables
from detmatch.workloads.shot_files import pack, unpack
from detmatch.workloads.stim_files import model_of
from detmatch.workloads.tally import Tally
from detmatch.workloads.workload import Workload

ConfigSource = str | os.PathLike[str] | Config
#: Format 1 is the call `Decoder(graph, config)`. Format 2 holds arrays and plain values, and names no other class.
_PICKLE_FORMAT = 2
NO_CORRELATIONS = "correlated matching is not supported. Leave out enable_correlations, or use PyMatching."


class FailedShotsWarning(UserWarning):
    """Some shots were not `ok`, and the caller did not ask for their statuses."""


class Decoder:
    """A compiled decoder for one error model. Make one with a `from_` method. It can be pickled.

    A shot that is not `ok` keeps its row, predicts only the flips of errors likelier than not, and has a
    weight of NaN. Count it as a logical error.

    Example:
        >>> import stim, detmatch
        >>> model = stim.DetectorErrorModel("error(0.1) D0 L0 \\n error(0.1) D0 D1 \\n error(0.1) D1")
        >>> detmatch.Decoder.from_detector_error_model(model).decode([1, 0]).tolist()
        [1]
    """

    def __init__(self, graph: DetectorGraph, config: Config) -> None:
        self._graph, self._config = graph, config
        self._quick = BatchDecoder(PathTables(graph, config))

    def __getstate__(self) -> dict[str, Any]:
        return {"format": _PICKLE_FORMAT, "graph": vars(self._graph), "config": self._config.as_dict()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(state["format"], _PICKLE_FORMAT)
        Decoder.__init__(self, DetectorGraph(**state["graph"]), Config(**state["config"]))

    def __repr__(self) -> str:
        return f"<detmatch.Decoder with {self.num_detectors} detectors and {self.num_observables} observables>"

    @classmethod
    def from_detector_error_model(
        cls, dem: stim.DetectorErrorModel, config: ConfigSource = "fast", *, enable_correlations: bool = False
    ) -> Self:
        """`config` is a preset's name, a TOML file, or what `load_config` returns."""
        if enable_correlations:
            raise InputError(NO_CORRELATIONS)
        if not isinstance(dem, stim.DetectorErrorModel):
            raise InputError(
                f"dem is a {type(dem).__name__}. Give a stim.DetectorErrorModel, or use from_stim_circuit or "
                "from_detector_error_model_file."
            )
        return cls(DetectorGraph.from_model(dem), load_config(config))

    @classmethod
    def from_stim_circuit(cls, circuit: stim.Circuit, config: ConfigSource = "fast") -> Self:
        return cls.from_detector_error_model(model_of(circuit), config)

    @classmethod
    def from_detector_error_model_file(cls, path: str | os.PathLike[str], config: ConfigSource = "fast") -> Self:
        return cls(Workload.from_model_file(path).graph, load_config(config))

    @property
    def config(self) -> Config:
        return self._config

    @property
    def num_detectors(self) -> int:
        return self._graph.detectors

    @property
    def num_observables(self) -> int:
        return self._graph.observables

    @functools.cached_property
    def _thorough(self) -> BatchDecoder:
        """Drops nothing, so that weights and pairs account for every event."""
        if len(self._quick.tables.kept) == self.num_detectors:
            return self._quick
        return BatchDecoder(PathTables(self._graph, self._config.replace(drop=False)))

    def _packed(self, shots: ArrayLike, bit_packed: bool) -> NDArray[np.uint8]:
        array, detectors = np.asarray(shots), self.num_detectors
        width = -(-detectors // 8) if bit_packed else detectors
        if array.ndim != 2 or array.shape[1] != width:
            raise InputError(
                f"the shots have shape {array.shape}, and a shot of this model is {width} "
                f"{'bytes' if bit_packed else 'bits'}. Give one shot a row, and check bit_packed_shots."
            )
        if bit_packed and array.dtype != np.uint8:
            raise InputError(f"bit-packed shots are {array.dtype}. Give them as numpy.uint8.")
        if bit_packed:
            bad = array[:, -1] >> detectors % 8 if detectors % 8 else array[:0, :0]
        else:
            bad = array[:0] if array.dtype == np.bool_ else (array != 0) & (array != 1)
        if bad.any():
            cause = "a padding bit is set" if bit_packed else "a value is neither 0 nor 1"
            raise InputError(f"shot {np.nonzero(bad)[0][0]}: {cause}. Check that the shots belong to this model.")
        return array if bit_packed else pack(array.astype(np.bool_, copy=False))

    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        return_weights: bool = False,
        return_statuses: bool = False,
        return_proved: bool = False,
        bit_packed_shots: bool = False,
        bit_packed_predictions: bool = False,
        threads: int | None = 1,
        enable_correlations: bool = False,
    ) -> Any:
        """Predict the observables of one shot a row.

        Args:
            return_weights: Also return each matching's weight, in units of log-likelihood.
            return_statuses: Also return each shot's `Status` code. Without it, failed shots raise a warning.
            return_proved: Also return whether each matching was proved the lightest. Only `fast` proves any.
            threads: How many cores to use; None for all.

        Returns:
            The predictions as `uint8`, alone or in a tuple with what was asked for, in the order above.
        """
        if enable_correlations:
            raise InputError(NO_CORRELATIONS)
        if threads is not None and threads < 1:
            raise InputError(f"threads = {threads} is not allowed. Use 1 or more, or None for all cores.")
        decoder = self._thorough if return_weights else self._quick
        decoded = decoder.decode(self._packed(shots, bit_packed_shots), threads=threads or os.cpu_count() or 1)
        if not return_statuses and decoded.status.any():
            message = f"{Tally.of(decoded.status).failures_in_words(self._config)} return_statuses=True lists them."
            warnings.warn(message, FailedShotsWarning, stacklevel=2)
        results = [decoded.flips if bit_packed_predictions else unpack(decoded.flips, self.num_observables)]
        if return_weights:
            results.append(np.where(decoded.status, np.nan, decoded.weight / decoder.tables.scale))
        results += [decoded.status] * return_statuses + [decoded.proved] * return_proved
        return tuple(results) if len(results) > 1 else results[0]

    def decode(
        self, syndrome: ArrayLike, *, return_weight: bool = False, return_status: bool = False,
        enable_correlations: bool = False,
    ) -> Any:  # fmt: skip
        """Predict the observables of one shot. The options are those of `decode_batch`."""
        results = self.decode_batch(
            np.asarray(syndrome)[None], return_weights=return_weight, return_statuses=return_status,
            enable_correlations=enable_correlations,
        )  # fmt: skip
        if not isinstance(results, tuple):
            return results[0]
        weight = [float(results[1][0])] if return_weight else []
        return results[0][0], *weight, *([Status(results[-1][0])] if return_status else [])

    def decode_to_matched_dets_array(self, syndrome: ArrayLike) -> NDArray[np.int64]:
        """The matched pairs of detectors, one a row, with -1 for the boundary.

        Raises:
            ValueError: If the shot is not `ok`.
        """
        shot = self._packed(np.asarray(syndrome)[None], False)[0]
        solution, events = self._thorough.solve(shot), self._thorough.tables.events(shot)
        if solution.matching is None:
            raise ValueError(f"the shot has no matching: its status is {solution.status}")
        pairs = [(events[i], events[j] if j < len(events) else -1) for i, j in solution.matching if i < len(events)]
        return np.array(pairs, np.int64).reshape(-1, 2)
