"""Runs a core's kernel over batches of shots, on any number of threads."""

import contextlib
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


class BatchDecoder(Software):
    """Software whose compiled decoder is a kernel that releases the interpreter's lock."""

    def __init__(self, graph: DetectorGraph, settings: Settings) -> None:
        super().__init__(graph, settings)
        self._lock, self._step = threading.RLock(), 16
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

    def _decode_into(self, shots: Bits, decoded: Decoded, start: int, stop: int, threads: int) -> None:
        if not self._prepare(shots[start:stop]):
            for first, last in ((start, (start + stop) // 2), ((start + stop) // 2, stop)):
                self._decode_into(shots, decoded, first, last, threads)
            return
        claiming, fair_share = threading.Lock(), max(1, (stop - start) // (1 if threads == 1 else 4 * threads))

        def work(workspace: Any) -> None:
            nonlocal start
            while True:
                with claiming:
                    part = slice(start, min(stop, start + min(self._step, fair_share)))
                    start = part.stop
                if part.start >= stop:
                    return
                began = time.perf_counter()
                self._run(shots[part], workspace, Decoded(*(a[part] for a in decoded)))
                affordable = (part.stop - part.start) * _CALL_SECONDS / max(1e-9, time.perf_counter() - began)
                self._step = max(1, min(4 * self._step, int(affordable)))

        further = self._further_workspaces
        further += [self._new_workspace() for _ in range(threads - 1 - len(further))]
        with ThreadPoolExecutor(threads) if threads > 1 else contextlib.nullcontext() as pool:
            helpers = [pool.submit(work, workspace) for workspace in further[: threads - 1]] if pool else []
            try:
                work(self._workspace)
            finally:
                start = stop
        for helper in helpers:
            helper.result()

    def _blank(self, count: int) -> Decoded:
        flips = np.empty((count, len(self.graph.granted_flips)), np.uint8)
        status, weight, proved = np.zeros(count, np.uint8), np.zeros(count, np.int64), np.zeros(count, np.bool_)
        return Decoded(flips, status, weight, proved, np.zeros((count, len(self.statistics)), np.uint32))

    def _decode(self, shots: Bits, threads: int) -> Decoded:
        # A read-only array would be another type to Numba, and compile everything a second time.
        shots, decoded = np.require(shots, np.uint8, ["C", "W"]), self._blank(len(shots))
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
