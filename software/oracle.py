"""PyMatching, as an oracle and a baseline. No decoder of this project ever takes a result from it."""

import numpy as np
import pymatching
import stim
from numpy.typing import NDArray

from detmatch.software.base import Software
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits


def _decode(matching: pymatching.Matching, shots: Bits) -> tuple[Bits, NDArray[np.float64]]:
    """Flips and weights. A shot that PyMatching refuses has no flips and an infinite weight."""
    try:
        return matching.decode_batch(shots, bit_packed_shots=True, bit_packed_predictions=True, return_weights=True)
    except ValueError:
        if len(shots) <= 1:
            return np.zeros((len(shots), -(-matching.num_fault_ids // 8)), np.uint8), np.full(len(shots), np.inf)
        # One such shot fails the whole batch, so halve that until it is alone.
        flips, weights = zip(*(_decode(matching, half) for half in np.array_split(shots, 2)), strict=True)
        return np.concatenate(flips), np.concatenate(weights)


class Baseline:
    """PyMatching as its users run it, on the model's own floating-point weights."""

    def __init__(self, model: stim.DetectorErrorModel) -> None:
        self.matching = pymatching.Matching.from_detector_error_model(model)

    def predict(self, shots: Bits) -> tuple[Bits, NDArray[np.bool_]]:
        """Bit-packed predictions, and which shots it could decode."""
        flips, weights = _decode(self.matching, shots)
        return flips, np.isfinite(weights)


def weighted_matching(graph: DetectorGraph, weights: NDArray[np.generic]) -> pymatching.Matching:
    """PyMatching on this project's edges, with the given weights."""
    matching = pymatching.Matching()
    for u, v, weight, flips in zip(graph.u, graph.v, weights.tolist(), graph.flips, strict=True):
        observables = set(np.flatnonzero(np.unpackbits(flips, bitorder="little")).tolist())
        if v == graph.detectors:
            matching.add_boundary_edge(u, weight=weight, fault_ids=observables)
        else:
            matching.add_edge(u, v, weight=weight, fault_ids=observables)
    return matching


class LeastWeight:
    """PyMatching on the events that a decoder keeps, with that decoder's integer weights."""

    def __init__(self, software: Software) -> None:
        self._software = software
        self._matching = weighted_matching(software.graph, software.edge_weights)

    def weights(self, shots: Bits) -> NDArray[np.float64]:
        """The least weight of each shot; infinite if it has no matching."""
        events = (shots ^ self._software.graph.granted_events) & self._software.kept_mask
        # PyMatching knows of no detector after the last that has an edge.
        known_bytes = (self._matching.num_detectors + 7) // 8
        _, weights = _decode(self._matching, events[:, :known_bytes])
        return weights
