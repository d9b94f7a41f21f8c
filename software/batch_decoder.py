"""Software whose compiled decoder is a kernel over batches of shots."""

import functools
import threading
from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.settings import Settings
from detmatch.software.base import Software
from detmatch.software.crew import Crew
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits


def writable(shots: Bits) -> Bits:
    """As the kernels take them. A read-only array would be another type to Numba, and compile everything again."""
    return np.require(shots, np.uint8, ["C", "W"])


class BatchDecoder(Software):
    """The kernel releases the interpreter's lock, so threads can share a batch."""

    def __init__(self, graph: DetectorGraph, settings: Settings) -> None:
        super().__init__(graph, settings)
        self._lock = threading.RLock()
        self._crew = Crew(self._new_workspace)

    @abstractmethod
    def _new_workspace(self) -> Any:
        """The scratch arrays of one thread."""

    @functools.cached_property
    def _workspace(self) -> Any:
        """That of the calling thread."""
        [workspace] = self._crew.workspaces(1)
        return workspace

    def _prepare(self, shots: Bits) -> bool:
        """Get ready for these shots, or say that they are too many at once. One shot is never too many."""
        return True

    @abstractmethod
    def _run(self, shots: Bits, workspace: Any, decoded: Decoded) -> None:
        """Call the kernel."""

    def _decode_into(self, shots: Bits, decoded: Decoded, start: int, stop: int, threads: int) -> None:
        """Decode the shots from `start` to before `stop`, in halves if they are too many at once."""

        def decode(part: slice, workspace: Any) -> None:
            self._run(shots[part], workspace, decoded.rows(part))

        if self._prepare(shots[start:stop]):
            self._crew.share_out(decode, start, stop, threads)
            return
        middle = (start + stop) // 2
        self._decode_into(shots, decoded, start, middle, threads)
        self._decode_into(shots, decoded, middle, stop, threads)

    def _blank(self, count: int) -> Decoded:
        return Decoded(
            flips=np.empty((count, len(self.graph.granted_flips)), np.uint8),
            status=np.zeros(count, np.uint8),
            weight=np.zeros(count, np.int64),
            proved=np.zeros(count, np.bool_),
            statistics=np.zeros((count, len(self.statistics)), np.uint32),
        )

    def _decode(self, shots: Bits, threads: int) -> Decoded:
        shots = writable(shots)
        decoded = self._blank(len(shots))
        self._decode_into(shots, decoded, 0, len(shots), threads)
        return decoded

    def decode(self, shots: Bits, *, threads: int = 1) -> Decoded:
        with self._lock:
            return self._decode(shots, threads)

    @functools.cached_property
    def _latest(self) -> Decoded:
        return self._blank(1)

    def predict(self, shot: Bits) -> tuple[NDArray[np.uint8], int, int]:
        with self._lock:
            self._prepare(shot)
            self._run(shot, self._workspace, self._latest)
            return self.outcome(self._latest)
