"""What the decoders of `reduce = true` share: their weights, the detectors that they drop, and their statistics."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.errors import InputWarning
from detmatch.decoder.settings import STEPS, Settings
from detmatch.software.batch_decoder import BatchDecoder
from detmatch.workloads.detector_graph import DetectorGraph


def warn_of_idle_steps(settings: Settings) -> None:
    """A step of the cores' method that is switched off changes nothing for the exact matcher, which would mislead."""
    off = [step for step in STEPS if not getattr(settings, step)]
    if settings.exact and off:
        message = f"{off[0]} = false is a step of the cores' method, and the exact matcher ignores it."
        warnings.warn(f"{message} Add finish = pfaffian to see its effect.", InputWarning, stacklevel=2)


class ReducedDecoder(BatchDecoder):
    #: The vertices of a shot's largest cluster graph, or 0 if it needed none; its Pfaffians; and its odd sets.
    #: The kernels know these columns as LARGEST, PFAFFIANS and ODD_SETS.
    statistics = ("largest", "pfaffians", "cycles")

    @classmethod
    def keeps(cls, graph: DetectorGraph, settings: Settings) -> NDArray[np.bool_]:
        return graph.kept(settings.drop)

    def _weigh(self) -> tuple[NDArray[np.int64], float]:
        scale = self.graph.odds_scale(self.settings.high_precision)
        return self.graph.scaled_odds(scale), scale

    @classmethod
    def columns(cls, histograms: Mapping[str, Mapping[int, int]], shots: int) -> dict[str, Any]:
        def mean(statistic: str) -> float:
            return sum(value * count for value, count in histograms[statistic].items()) / shots

        return {
            "pfaffians_per_shot": mean("pfaffians"),
            "largest_cluster": max(histograms["largest"]),
            "shots_with_pfaffians": shots - histograms["pfaffians"].get(0, 0),
            "odd_cycles_per_shot": mean("cycles"),
        }
