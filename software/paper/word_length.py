"""The word length that a workload's shots need."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from detmatch.decoder.errors import InputError
from detmatch.decoder.isolation import noise
from detmatch.decoder.settings import MAX_VERTICES, Settings
from detmatch.software.oracle import weighted_matching
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits

_LIMB_BITS = 64


def _greedy_weight(weights: Any, vertices: list[int]) -> int:
    """The weight of pairing the last vertex with its cheapest partner, again and again."""
    total = 0
    while vertices:
        row = weights[vertices.pop(), vertices]
        total += int(row.min())
        del vertices[int(row.argmin())]
    return total


def _perturbation_of(perturbations: Any, events: Any, pairs: Any) -> int:
    """The sum of the perturbations on PyMatching's pairs of detectors, and on the boundary copies that they leave."""
    count = len(events)
    # PyMatching calls the boundary -1, so that is a pair's lower end.
    both_are_events = pairs.min(axis=1) >= 0
    upper = np.searchsorted(events, pairs.max(axis=1))
    lower = np.searchsorted(events, pairs.min(axis=1))
    partner = np.where(both_are_events, lower, count + upper)
    unused_copies = [count + int(i) for i in (*upper[both_are_events], *lower[both_are_events])]
    return int(perturbations[upper, partner].sum()) + _greedy_weight(perturbations, unused_copies)


def _first_set_noise(seed: int) -> Any:
    """The random bits of every edge of the largest graph, as a symmetric matrix."""
    vertex: Any = np.arange(MAX_VERTICES)
    return noise(seed, 0, np.minimum.outer(vertex, vertex), np.maximum.outer(vertex, vertex))


def needed_word_bits(graph: DetectorGraph, settings: Settings, chunks: Iterable[Bits]) -> int:
    """Whole 64-bit limbs that hold the first set's lowest term, for every one of these shots that has a matching.

    That term's exponent is twice the least perturbed weight. PyMatching's pairs at low precision, with the unused
    boundary copies paired greedily, are one perfect matching, and so bound it from above.
    """
    matching = weighted_matching(graph, graph.weights(settings.low_precision))
    draws = _first_set_noise(settings.perturbation_seed)
    longest = 1
    distinct_shots = (shot for chunk in chunks for shot in np.unique(chunk, axis=0))
    for shot in distinct_shots:
        fired = np.unpackbits(shot ^ graph.granted_events, count=graph.detectors, bitorder="little")
        events = np.flatnonzero(fired)
        count = len(events)
        size = 2 * count
        if size > MAX_VERTICES:
            raise InputError(
                f"a shot has {count} events, and a path graph holds {MAX_VERTICES // 2}. Lower p or distance."
            )
        syndrome = fired[: matching.num_detectors]
        try:
            _, least = matching.decode(syndrome, return_weight=True)
            pairs = matching.decode_to_matched_dets_array(syndrome)
        except ValueError:
            # The shot has no matching.
            continue
        perturbations = 1 + ((draws[:size, :size] * settings.wmax(size)) >> 16)
        weight = settings.gain(size) * round(least) + _perturbation_of(perturbations, events, pairs)
        longest = max(longest, 2 * weight + 1)
    return -(-longest // _LIMB_BITS) * _LIMB_BITS
