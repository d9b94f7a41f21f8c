"""Runs a core's kernel over batches of shots, on any number of threads."""

import functools
import threading
import time
from abc import abstractmethod
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.settings import Settings
from detmatch.software.base import Software
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits

#: Python sees Ctrl-C only between kernel calls, so the shots of a call are adjusted to take about this long.
_CALL_SECONDS = 0.02
_FIRST_CALL_SHOTS = 16
#: With several threads, each makes at least this many calls, so that they end at about the same time.
_CALLS_A_THREAD = 4


class BatchDecoder(Software):
    """Software whose compiled decoder is a kernel that releases the interpreter's lock."""

    def __init__(self, graph: DetectorGraph, settings: Settings) -> None:
        super().__init__(graph, settings)
        self._lock = threading.RLock()
        self._shots_a_call = _FIRST_CALL_SHOTS
        self._further_workspaces: list[Any] = []

    @abstractmethod
    def _new_workspace(self) -> Any:
        """The scratch arrays of one thread."""

    @functools.cached_property
    def _workspace(self) -> Any:
        return self._new_workspace()

    def _prepare(self, shots: Bits) -> bool:
        """Get ready for these shots, or say that they are too many at once. One shot is never too many."""
        return True

    @abstractmethod
    def _run(self, shots: Bits, workspace: Any, decoded: Decoded) -> None:
        """Call the kernel."""

    def _paced_run(self, shots: Bits, workspace: Any, decoded: Decoded) -> None:
        """Call the kernel, and size the next call by the time that this one took."""
        began = time.perf_counter()
        self._run(shots, workspace, decoded)
        seconds = max(1e-9, time.perf_counter() - began)
        affordable = int(len(shots) * _CALL_SECONDS / seconds)
        # A few easy shots say little of the rest, so a call grows only fourfold.
        self._shots_a_call = max(1, min(4 * self._shots_a_call, affordable))

    def _further(self, count: int) -> list[Any]:
        """The workspaces of so many threads beside the caller's."""
        while len(self._further_workspaces) < count:
            self._further_workspaces.append(self._new_workspace())
        return self._further_workspaces[:count]

    def _decode_into(self, shots: Bits, decoded: Decoded, start: int, stop: int, threads: int) -> None:
        """Decode the shots from `start` to before `stop`, in halves if they are too many at once."""
        if self._prepare(shots[start:stop]):
            self._share_out(shots, decoded, start, stop, threads)
            return
        middle = (start + stop) // 2
        self._decode_into(shots, decoded, start, middle, threads)
        self._decode_into(shots, decoded, middle, stop, threads)

    def _share_out(self, shots: Bits, decoded: Decoded, start: int, stop: int, threads: int) -> None:
        """Each thread claims the next few shots, until none is left."""
        least_calls = 1 if threads == 1 else _CALLS_A_THREAD * threads
        fair_share = max(1, (stop - start) // least_calls)
        claiming = threading.Lock()
        unclaimed = start

        def work(workspace: Any) -> None:
            nonlocal unclaimed
            while True:
                with claiming:
                    count = min(self._shots_a_call, fair_share)
                    part = slice(unclaimed, min(stop, unclaimed + count))
                    unclaimed = part.stop
                if part.start >= stop:
                    return
                self._paced_run(shots[part], workspace, Decoded(*(column[part] for column in decoded)))

        if threads <= 1:
            work(self._workspace)
            return
        with ThreadPoolExecutor(threads) as pool:
            others = [pool.submit(work, workspace) for workspace in self._further(threads - 1)]
            try:
                work(self._workspace)
            finally:
                # After an error or Ctrl-C, the other threads must find nothing left to claim.
                unclaimed = stop
        for other in others:
            other.result()

    def _blank(self, count: int) -> Decoded:
        return Decoded(
            flips=np.empty((count, len(self.graph.granted_flips)), np.uint8),
            status=np.zeros(count, np.uint8),
            weight=np.zeros(count, np.int64),
            proved=np.zeros(count, np.bool_),
            statistics=np.zeros((count, len(self.statistics)), np.uint32),
        )

    def _decode(self, shots: Bits, threads: int) -> Decoded:
        # A read-only array would be another type to Numba, and compile everything a second time.
        shots = np.require(shots, np.uint8, ["C", "W"])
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
            return self._outcome(self._latest)
