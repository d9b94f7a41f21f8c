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


def needed_word_bits(graph: DetectorGraph, settings: Settings, chunks: Iterable[Bits]) -> int:
    """Whole 64-bit limbs that hold the first set's lowest term, for every one of these shots that has a matching.

    That term's exponent is twice the least perturbed weight. PyMatching's pairs at low precision, with the unused
    boundary copies paired greedily, are one perfect matching, and so bound it from above.
    """
    matching, longest = weighted_matching(graph, graph.weights(settings.low_precision)), 1
    vertex: Any = np.arange(MAX_VERTICES)
    draws: Any = noise(
        settings.perturbation_seed, 0, np.minimum.outer(vertex, vertex), np.maximum.outer(vertex, vertex)
    )
    for shot in (shot for chunk in chunks for shot in np.unique(chunk, axis=0)):
        fired = np.unpackbits(shot ^ graph.granted_events, count=graph.detectors, bitorder="little")
        events, fired = np.flatnonzero(fired), fired[: matching.num_detectors]
        count, size = len(events), 2 * len(events)
        if size > MAX_VERTICES:
            raise InputError(
                f"a shot has {count} events, and a path graph holds {MAX_VERTICES // 2}. Lower p or distance."
            )
        try:
            least, pairs = matching.decode(fired, return_weight=True)[1], matching.decode_to_matched_dets_array(fired)
        except ValueError:
            continue
        perturbations = 1 + (draws[:size, :size] * settings.wmax(size) >> 16)
        # PyMatching calls the boundary -1.
        first, second = np.searchsorted(events, pairs.max(axis=1)), np.searchsorted(events, pairs.min(axis=1))
        inner = pairs.min(axis=1) >= 0
        total = int(perturbations[first, np.where(inner, second, count + first)].sum())
        total += _greedy_weight(perturbations, [count + int(i) for i in (*first[inner], *second[inner])])
        longest = max(longest, 2 * (settings.gain(size) * round(least) + total) + 1)
    return -(-longest // _LIMB_BITS) * _LIMB_BITS
