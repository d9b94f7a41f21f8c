"""The decoder for Python programs, shaped like PyMatching's."""

import functools
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
import stim
from numpy.typing import ArrayLike, NDArray

from detmatch.arch.config import Config, ConfigSource
from detmatch.decoder.errors import InputError, InputWarning, check_format
from detmatch.decoder.graph import Status
from detmatch.decoder.kernels.batch import Decoded
from detmatch.registry.configs import load_config
from detmatch.registry.cores import architecture_of, core_of, software_of, streaming
from detmatch.round_stream import RoundStream
from detmatch.software.base import Software
from detmatch.software.corrections import ends_of
from detmatch.software.exact.correlated import CorrelatedSoftware
from detmatch.software.exact.software import exact_software
from detmatch.software.tally import Tally
from detmatch.workloads.check_matrix import Matrix, graph_of_checks, is_matrix
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_arrays import packed_shots, packed_syndrome
from detmatch.workloads.shot_files import Bits, unpack
from detmatch.workloads.stim_files import exact_text
from detmatch.workloads.workload import Workload

FilePath = str | os.PathLike[str]
#: Format 1 is the call `Decoder(graph, config)`. Format 2 holds arrays and plain values, and names no other class.
#: Format 3 adds the graph's `hidden_flips`, and what correlated matching needs.
_PICKLE_FORMAT = 3
_CALLS = {
    "a stim.DetectorErrorModel": "Decoder.from_detector_error_model",
    "a stim.Circuit": "Decoder.from_stim_circuit",
    "a path": "Decoder.from_detector_error_model_file or Decoder.from_stim_circuit_file",
    "a matrix": "Decoder.from_check_matrix",
}


class FailedShotsWarning(UserWarning):
    """Some shots were not `ok`, and the caller did not ask for their statuses."""


def decoder_config(source: ConfigSource) -> Config:
    """As `load_config`, but a dict that names no preset changes `fast`, the default for decoding."""
    return load_config({"preset": "fast", **source} if isinstance(source, Mapping) else source)


def _workloads(config: ConfigSource) -> type[Workload]:
    return core_of(decoder_config(config)).software.workloads


def _kind(value: object) -> str:
    if isinstance(value, stim.DetectorErrorModel | stim.Circuit):
        return "a stim.Circuit" if isinstance(value, stim.Circuit) else "a stim.DetectorErrorModel"
    if isinstance(value, str | os.PathLike):
        return "a path"
    return "a matrix" if is_matrix(value) else f"of type {type(value).__name__}"


def _argument(wanted: str, **spellings: Any) -> Any:
    """The value given under one of an argument's names, if it is of the wanted kind."""
    given = {name: value for name, value in spellings.items() if value is not None}
    if len(given) != 1:
        raise InputError(f"give {wanted} once, as {' or '.join(spellings)}.")
    [(name, value)] = given.items()
    if (kind := _kind(value)) != wanted:
        raise InputError(f"{name} is {kind}. Give {wanted}" + (f", or use {_CALLS[kind]}." if kind in _CALLS else "."))
    return value


def _decode(
    software: Software, shots: Bits, reweights: Iterable[Any] | None, with_gaps: bool, threads: int
) -> tuple[Decoded, Any]:
    """The decoded shots, and their gaps or None."""
    if reweights is None and not with_gaps:
        return software.decode(shots, threads=threads), None
    exact = exact_software(software, "return_gaps" if with_gaps else "edge_reweights")
    if with_gaps:
        exact.require_gaps()
    changes = exact.changes(reweights, len(shots))
    decoded = exact.decode_changed(shots, changes, threads=threads)
    return decoded, exact.gaps(shots, decoded, changes, threads=threads) if with_gaps else None


class Decoder:
    """A compiled decoder for one error model, circuit or check matrix. It can be pickled.

    `config` is a preset's name, a TOML file, a dict of keys, or what `load_config` returns. With a check matrix,
    the further arguments are those of `from_check_matrix`. As in PyMatching, `enable_correlations` only prepares for
    correlated matching, and each call then asks for it. The key `correlated` makes it the default.

    A shot that is not `ok` keeps its row, predicts only the flips of errors likelier than not, and has a
    weight of NaN. Count it as a logical error.

    Example:
        >>> import stim, detmatch
        >>> model = stim.DetectorErrorModel("error(0.1) D0 L0 \\n error(0.1) D0 D1 \\n error(0.1) D1")
        >>> detmatch.Decoder.from_detector_error_model(model).decode([1, 0]).tolist()
        [1]
    """

    def __init__(
        self,
        graph: Any,
        *arguments: Any,
        config: ConfigSource = "fast",
        enable_correlations: bool = False,
        **options: Any,
    ) -> None:
        if len(arguments) == 1 and isinstance(arguments[0], str | os.PathLike | Mapping | Config):
            config, arguments = arguments[0], ()
        self._config = decoder_config(config)
        if is_matrix(graph):
            graph = graph_of_checks(graph, *arguments, **options)
        elif not isinstance(graph, stim.Circuit | stim.DetectorErrorModel | DetectorGraph):
            call = _CALLS.get(_kind(graph), "a stim.DetectorErrorModel, a stim.Circuit or a check matrix")
            raise InputError(f"graph is {_kind(graph)}. Use {call}.")
        elif arguments or options:
            raise InputError(
                f"{next(iter(options), 'the second argument')} does not go with {_kind(graph)}. Give a config, or "
                "use Decoder.from_check_matrix."
            )
        elif not isinstance(graph, DetectorGraph):
            graph = _workloads(self._config).of(graph).unnamed_graph()
        self._graph: DetectorGraph = graph
        self._quick = software_of(graph, self._config)
        self._softwares = {(False, self._config.correlated): self._quick}
        self._may_correlate = enable_correlations or self._config.correlated
        if enable_correlations:
            self._software(thorough=False, correlated=True)

    def __getstate__(self) -> dict[str, Any]:
        state = {"format": _PICKLE_FORMAT, "config": self._config.as_dict()}
        if self._quick.streams or (self._may_correlate and self._graph.model is not None):
            return state | {"model": exact_text(self._graph.model), "may_correlate": self._may_correlate}
        return state | {"graph": {k: v for k, v in vars(self._graph).items() if k not in ("model", "measured_by")}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(state["format"], _PICKLE_FORMAT)
        graph = stim.DetectorErrorModel(state["model"]) if "model" in state else DetectorGraph(**state["graph"])
        Decoder.__init__(self, graph, Config(**state["config"]))
        self._may_correlate = state.get("may_correlate", False)

    def __repr__(self) -> str:
        return f"<detmatch.Decoder with {self.num_detectors} detectors and {self.num_observables} observables>"

    @classmethod
    def from_detector_error_model(
        cls,
        dem: stim.DetectorErrorModel | None = None,
        config: ConfigSource = "fast",
        *,
        model: stim.DetectorErrorModel | None = None,
        enable_correlations: bool = False,
    ) -> Self:
        """`model` is PyMatching's name for `dem`."""
        return cls(
            _argument("a stim.DetectorErrorModel", dem=dem, model=model),
            decoder_config(config),
            enable_correlations=enable_correlations,
        )

    @classmethod
    def from_stim_circuit(
        cls, circuit: stim.Circuit, config: ConfigSource = "fast", *, enable_correlations: bool = False
    ) -> Self:
        return cls(
            _argument("a stim.Circuit", circuit=circuit),
            decoder_config(config),
            enable_correlations=enable_correlations,
        )

    @classmethod
    def from_detector_error_model_file(
        cls,
        path: FilePath | None = None,
        config: ConfigSource = "fast",
        *,
        dem_path: FilePath | None = None,
        enable_correlations: bool = False,
    ) -> Self:
        """`dem_path` is PyMatching's name for `path`."""
        workload = _workloads(config).from_model_file(_argument("a path", path=path, dem_path=dem_path))
        return cls(workload.graph, decoder_config(config), enable_correlations=enable_correlations)

    @classmethod
    def from_stim_circuit_file(
        cls,
        path: FilePath | None = None,
        config: ConfigSource = "fast",
        *,
        stim_circuit_path: FilePath | None = None,
        enable_correlations: bool = False,
    ) -> Self:
        """`stim_circuit_path` is PyMatching's name for `path`."""
        workload = _workloads(config).from_circuit_file(
            _argument("a path", path=path, stim_circuit_path=stim_circuit_path)
        )
        return cls(workload.graph, decoder_config(config), enable_correlations=enable_correlations)

    @classmethod
    def from_check_matrix(
        cls,
        check_matrix: Matrix,
        weights: ArrayLike | None = None,
        error_probabilities: ArrayLike | None = None,
        repetitions: int | None = None,
        timelike_weights: ArrayLike | None = None,
        measurement_error_probabilities: ArrayLike | None = None,
        *,
        faults_matrix: Matrix = None,
        merge_strategy: str = "smallest-weight",
        use_virtual_boundary_node: bool = False,
        spacelike_weights: ArrayLike | None = None,
        measurement_error_probability: ArrayLike | None = None,
        config: ConfigSource = "fast",
        enable_correlations: bool = False,
    ) -> Self:
        """A row for each check and a column for each error, which flips at most two.

        Args:
            weights: One for all columns or one for each, 1 by default. They may be 0 or negative.
            error_probabilities, measurement_error_probabilities, use_virtual_boundary_node: As in PyMatching,
                these do not change the decoding. For that, give `weights=log((1 - p) / p)`.
            repetitions, timelike_weights: Rounds of measurement, and the weight of each check's error in one.
            faults_matrix: The observables, a row each. By default the prediction is the correction itself.
            merge_strategy: For columns that join the same checks: `smallest-weight`, `independent`,
                `keep-original`, `replace` or `disallow`.
            spacelike_weights, measurement_error_probability: PyMatching's older names of `weights` and
                `measurement_error_probabilities`.
        """
        graph = graph_of_checks(
            _argument("a matrix", check_matrix=check_matrix),
            weights,
            error_probabilities,
            repetitions,
            timelike_weights,
            measurement_error_probabilities,
            faults_matrix=faults_matrix,
            merge_strategy=merge_strategy,
            spacelike_weights=spacelike_weights,
            measurement_error_probability=measurement_error_probability,
        )
        return cls(graph, decoder_config(config), enable_correlations=enable_correlations)

    @property
    def config(self) -> Config:
        return self._config

    @property
    def num_detectors(self) -> int:
        return self._graph.detectors

    @property
    def num_observables(self) -> int:
        return self._graph.observables

    num_fault_ids = num_observables

    def _software(self, *, thorough: bool, correlated: bool | None = None) -> Software:
        """A `thorough` one drops nothing, so that weights and pairs account for every event."""
        key = thorough, self._config.correlated if correlated is None else bool(correlated)
        if key not in self._softwares:
            self._softwares[key] = self._make_software(*key)
        return self._softwares[key]

    def _make_software(self, thorough: bool, correlated: bool) -> Software:
        if thorough:
            quick = self._software(thorough=False, correlated=correlated)
            if len(quick.kept) == self.num_detectors:
                return quick
            if correlated and not isinstance(quick, CorrelatedSoftware):
                # There are no correlations, which has been said.
                return self._software(thorough=True, correlated=False)
        keys = {"correlated": correlated, "drop": self._config.drop and not thorough}
        return software_of(self._graph, load_config(self._config, keys))

    @functools.cached_property
    def _granted_weight(self) -> int:
        """What the edges likelier than not weigh together. Each counts as negative in a correction."""
        if self._graph.lost_granted_edges:
            message = (
                "this decoder's pickle does not say which errors are likelier than not, so its weights are too high "
                "by a constant. Make the decoder again from its model."
            )
            warnings.warn(message, InputWarning, stacklevel=5)
        return int(self._software(thorough=True).edge_weights[self._graph.is_granted()].sum())

    def _weights(self, status: ArrayLike, weight: NDArray[np.int64] | int) -> NDArray[np.float64]:
        """Plain and correlated matching have the same scale, and weigh the granted edges alike."""
        scale = self._software(thorough=True).scale * self._graph.unit
        return np.where(status, np.nan, (weight - self._granted_weight) / scale)

    def _warn(self, statuses: NDArray[np.uint8], option: str) -> None:
        failures = Tally.of(statuses).failures_in_words(architecture_of(self._config))
        message = f"{failures} Pass {option}=True to see which failed."
        warnings.warn(message, FailedShotsWarning, stacklevel=3)

    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        return_weights: bool = False,
        return_statuses: bool = False,
        return_proved: bool = False,
        return_gaps: bool = False,
        edge_reweights: Iterable[ArrayLike | None] | None = None,
        bit_packed_shots: bool = False,
        bit_packed_predictions: bool = False,
        threads: int | None = 1,
        enable_correlations: bool | None = None,
    ) -> Any:
        """Predict the observables of one shot a row.

        Args:
            return_weights: Also return each matching's weight, in units of log-likelihood.
            return_statuses: Also return each shot's `Status` code. Without it, failed shots raise a warning.
            return_proved: Also return whether each matching was proved the lightest. Only `fast` proves any.
            return_gaps: Also return the complementary gap of each shot and observable: how much heavier the lightest
                correction is that flips it the other way. It is infinite if none does, and NaN if the shot failed.
            edge_reweights: For each shot, None or rows of (detector, detector or -1, weight), which give edges
                other weights for that shot alone. A weight may be 0, negative, or infinite to take the edge away.
            threads: How many cores to use; None for all.
            enable_correlations: Whether to match twice, the second time on the weights that the first implies. By
                default, as the key `correlated` says.

        Returns:
            The predictions as `uint8`, alone or in a tuple with what was asked for, in the order above.
        """
        if threads is not None and not (isinstance(threads, int | np.integer) and threads >= 1):
            raise InputError(f"threads = {threads!r} is not allowed. Use 1 or more, or None for all cores.")
        decoder = self._software(thorough=return_weights, correlated=enable_correlations)
        packed = packed_shots(shots, self.num_detectors, bit_packed_shots)
        decoded, gaps = _decode(decoder, packed, edge_reweights, return_gaps, int(threads or os.cpu_count() or 1))
        if not return_statuses and decoded.status.any():
            self._warn(decoded.status, "return_statuses")
        results: list[Any] = [decoded.flips if bit_packed_predictions else unpack(decoded.flips, self.num_observables)]
        if return_weights:
            results.append(self._weights(decoded.status, decoded.weight))
        if return_statuses:
            results.append(decoded.status)
        if return_proved:
            results.append(decoded.proved)
        if return_gaps:
            results.append(gaps)
        return tuple(results) if len(results) > 1 else results[0]

    def decode(
        self,
        syndrome: ArrayLike,
        *,
        return_weight: bool = False,
        return_status: bool = False,
        return_gaps: bool = False,
        edge_reweights: ArrayLike | None = None,
        enable_correlations: bool | None = None,
    ) -> Any:
        """Predict the observables of one shot: a vector, a column, or a matrix with a column for each round.

        The options are those of `decode_batch`, and `edge_reweights` is this shot's rows.
        """
        # The usual call takes only microseconds, so it is spared the search for its software.
        is_usual = not return_weight and enable_correlations is None
        decoder = self._quick if is_usual else self._software(thorough=return_weight, correlated=enable_correlations)
        shot = packed_syndrome(syndrome, self._graph.detectors)
        if edge_reweights is None and not return_gaps:
            prediction, status, weight = decoder.predict(shot)
        else:
            decoded, gaps = _decode(decoder, shot, None if edge_reweights is None else [edge_reweights], return_gaps, 1)
            prediction, status, weight = decoder.outcome(decoded)
        if status and not return_status:
            self._warn(np.array([status], np.uint8), "return_status")
        if not (return_weight or return_status or return_gaps):
            return prediction
        results: list[Any] = [prediction]
        if return_weight:
            results.append(float(self._weights(status, weight)))
        if return_status:
            results.append(Status(status))
        if return_gaps:
            results.append(gaps[0])
        return tuple(results)

    def stream(self, *, measurements: stim.Circuit | FilePath | None = None) -> RoundStream:
        """Decode a round at a time, as the preset `stream` does. A periodic model serves runs of any length.

        Args:
            measurements: The circuit, if the rounds are its raw measurements and not detection events.
        """
        software, config = self._quick, streaming(self._config)
        if measurements is not None or not software.streams:
            graph = self._graph
            if measurements is not None and graph.model is not None:
                graph = _workloads(config).of(graph.model).taking(measurements).unnamed_graph()
            software = software_of(graph, config)
        remedy = architecture_of(config).too_large_remedy()
        return RoundStream(software.open_run(), self.num_observables, remedy, FailedShotsWarning)

    def _matchable(self, syndrome: ArrayLike, correlated: bool | None) -> tuple[Software, Bits]:
        """The software that matches every event, and one shot, bit-packed. That is refused unless it is `ok`."""
        software = self._software(thorough=True, correlated=correlated)
        shots = packed_syndrome(syndrome, self.num_detectors)
        decoded = software.decode(shots)
        if status := Status(decoded.status[0]):
            remedy = f" {architecture_of(self._config).too_large_remedy()}" if status == Status.TOO_LARGE else ""
            raise ValueError(f"the shot has no matching: its status is {status}.{remedy}")
        return software, shots[0]

    def decode_to_matched_dets_array(self, syndrome: ArrayLike) -> NDArray[np.int64]:
        """The matched pairs of detectors, one a row, with -1 for the boundary.

        Raises:
            ValueError: If the shot is not `ok`, or errors likelier than not flip some detector.
        """
        if self._graph.granted_events.any():
            raise InputError(
                "the model has errors likelier than not (negative weights), so what is matched is not the detectors "
                "that fired. Use decode_to_edges_array."
            )
        software, shot = self._matchable(syndrome, None)
        return software.pairs(shot)

    def decode_to_matched_dets_dict(self, syndrome: ArrayLike) -> dict[int, int | None]:
        """Each fired detector's partner, or None for the boundary. It raises as `decode_to_matched_dets_array`."""
        pairs = self.decode_to_matched_dets_array(syndrome).tolist()
        return {a: None if b < 0 else b for a, b in pairs} | {b: a for a, b in pairs if b >= 0}

    def decode_to_edges_array(
        self, syndrome: ArrayLike, *, enable_correlations: bool | None = None
    ) -> NDArray[np.int64]:
        """The edges of the correction that `decode` found, as pairs of detectors with -1 for the boundary.

        Raises:
            ValueError: If the shot is not `ok`.
        """
        software, shot = self._matchable(syndrome, enable_correlations)
        return ends_of(self._graph, software.correction(shot))
