"""What a core gives in software: its readable reference and its compiled decoder, for one error model."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import PathGraph, Solution
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.kernels.bits import unpack_row
from detmatch.decoder.settings import Settings
from detmatch.software.corrections import Corrections
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits
from detmatch.workloads.workload import Workload


class OpenRun(ABC):
    """A run that is decoded as its rounds arrive. `so_far` has one row, which after a last round is the result."""

    so_far: Decoded

    @property
    @abstractmethod
    def rounds(self) -> int:
        """How many it has had."""

    @abstractmethod
    def width(self, last: bool) -> int:
        """The bits of the next round. It refuses one that cannot come."""

    @abstractmethod
    def push(self, bits: Bits, last: bool) -> None:
        """Take one row of so many bits, packed."""

    @abstractmethod
    def restart(self) -> None:
        """Go back to before the first round."""


class Mark(NamedTuple):
    """Some events for the picture of a shot: a `ring` in order, a `group`, or a `link` to another or the boundary."""

    name: str
    shape: Literal["ring", "group", "link"]
    events: list[int]


class Software(ABC):
    """A shot's events are numbered in order among the detectors that are kept."""

    #: Whether it can prove a matching optimal.
    proves: ClassVar[bool] = False
    #: The names of the columns of `Decoded.statistics`.
    statistics: ClassVar[tuple[str, ...]] = ()
    #: Whether it takes a round at a time. It then reads the graph's `model`, and may miss the lightest matching.
    streams: ClassVar[bool] = False
    workloads: ClassVar[type[Workload]] = Workload

    def __init__(self, graph: DetectorGraph, settings: Settings) -> None:
        self.graph, self.settings = graph, settings
        self.edge_weights, self.scale = self._weigh()

    @classmethod
    def of(cls, graph: DetectorGraph, settings: Settings) -> "Software":
        """The core's software for these settings, which may be of another class."""
        return cls(graph, settings)

    @functools.cached_property
    def _keep(self) -> NDArray[np.bool_]:
        return self.keeps(self.graph, self.settings)

    @functools.cached_property
    def kept(self) -> NDArray[np.int64]:
        """The detectors that are decoded."""
        return np.flatnonzero(self._keep)

    @functools.cached_property
    def kept_mask(self) -> Bits:
        return np.packbits(self._keep, bitorder="little")

    @classmethod
    def keeps(cls, graph: DetectorGraph, settings: Settings) -> NDArray[np.bool_]:
        """For each detector, whether it is decoded."""
        return np.ones(graph.detectors, np.bool_)

    @classmethod
    def cautions(cls, graph: DetectorGraph, settings: Settings) -> list[str]:
        """A sentence for each key whose value costs accuracy on this model, with the value that does not."""
        return []

    def _weigh(self) -> tuple[NDArray[np.int64], float]:
        """Each edge's integer weight, and the weight of a unit of log-likelihood."""
        return self.graph.weights(self.settings.high_precision), self.graph.scale(self.settings.high_precision)

    def events(self, shot: Bits) -> list[int]:
        """The events to match in one bit-packed shot, as positions in `kept`."""
        bits = np.unpackbits((shot ^ self.graph.granted_events) & self.kept_mask, bitorder="little")
        return np.searchsorted(self.kept, np.flatnonzero(bits)).tolist()

    @abstractmethod
    def reference(self, shot: Bits) -> tuple[Solution, int]:
        """One shot's solution and predicted flips, by the readable decoder."""

    @abstractmethod
    def decode(self, shots: Bits, *, threads: int = 1) -> Decoded:
        """Bit-packed shots, by the compiled decoder."""

    def outcome(self, decoded: Decoded) -> tuple[NDArray[np.uint8], int, int]:
        """The unpacked flips, status and weight in a batch of one shot."""
        flips = np.empty(self.graph.observables, np.uint8)
        unpack_row(decoded.flips, flips)
        return flips, decoded.status.item(), decoded.weight.item()

    def predict(self, shot: Bits) -> tuple[NDArray[np.uint8], int, int]:
        """The `outcome` of a batch of one shot, which is an array of its own."""
        return self.outcome(self.decode(shot))

    @abstractmethod
    def solve(self, shot: Bits) -> Solution:
        """One shot's solution by the compiled decoder, which is that of `reference`."""

    def pairs(self, shot: Bits) -> NDArray[np.int64]:
        """One shot's matched detectors, a pair a row with -1 for the boundary. A failed shot has none."""
        fired = self.kept[self.events(shot)].tolist()
        matching = self.solve(shot).matching or ()
        # The vertices after the events are their boundary copies.
        pairs = [(fired[i], fired[j] if j < len(fired) else -1) for i, j in matching if i < len(fired)]
        return np.array(pairs, np.int64).reshape(-1, 2)

    @functools.cached_property
    def _corrections(self) -> Corrections:
        return Corrections(self.graph, self.edge_weights)

    def correction(self, shot: Bits) -> NDArray[np.int64]:
        """The edges of the matched paths of one shot that is `ok`, by their numbers. They give its prediction."""
        decoded = self.decode(shot[None])
        return self._corrections.edges(self.pairs(shot), decoded.flips[0], int(decoded.weight[0]))

    def marks(self, shot: Bits) -> list[Mark]:
        """What the reference finds on its way to one shot's matching."""
        return []

    def open_run(self) -> OpenRun:
        """For a core that `streams`."""
        raise NotImplementedError

    def path_graph(self, shot: Bits) -> PathGraph | None:
        """The graph of k events and their k boundary copies, if the core can give it."""
        return None

    @classmethod
    def solve_graph(cls, graph: PathGraph, settings: Settings, *, perturb: bool = True) -> Solution:
        """A graph file's solution."""
        raise InputError("this core decodes shots, and no graph file. Use --config paper.")

    @classmethod
    def needed_word_bits(cls, graph: DetectorGraph, settings: Settings, chunks: Iterable[Bits]) -> int:
        """A `word_bits` at which none of these shots overflows."""
        raise InputError('this core scales its weights to any word. Give word_bits a number in place of "needed".')

    def statistics_of(self, decoded: Decoded) -> dict[str, NDArray[np.int64]]:
        return dict(zip(self.statistics, decoded.statistics.T, strict=True))

    @classmethod
    def columns(cls, histograms: Mapping[str, Mapping[int, int]], shots: int) -> dict[str, Any]:
        """A report's columns of the core's own, from the number of shots with each value of each statistic."""
        return {}
