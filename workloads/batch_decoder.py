"""The compiled decoders on batches of shots."""

import contextlib
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from detmatch.decoder.fast.kernel import Events
from detmatch.decoder.graph import Solution, Status
from detmatch.decoder.kernels.batch import Decoded, decode_reduced, decode_whole, mark_needed
from detmatch.decoder.kernels.parameters import Parameters
from detmatch.decoder.kernels.paths import Paths
from detmatch.decoder.settings import Settings
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.path_tables import PathTables
from detmatch.workloads.shot_files import Bits

#: Python sees Ctrl-C only between kernel calls, so the shots of a call are adjusted to take about this long.
_CALL_SECONDS = 0.02


class BatchDecoder:
    """Decodes bit-packed shots against path tables, loading their rows as needed."""

    def __init__(self, tables: PathTables) -> None:
        self.tables = tables
        self.kept, self.edge_weights, self.scale = tables.kept, tables.edge_weights, tables.scale
        self._parameters = Parameters.of(tables.settings)
        self._paths = self._arrays()
        self._kernel = decode_reduced if tables.settings.reduce else decode_whole
        self._lock, self._events, self._step = tables.lock, self._workspace(), 16

    def _arrays(self) -> Paths:
        return Paths(*(getattr(self.tables, name) for name in Paths._fields))

    def _workspace(self) -> Events:
        return Events.empty(2 * self.tables.settings.event_limit)

    def _load_rows(self, shots: Bits) -> bool:
        """Load what these shots need, if it fits the cache at once. One shot is made to fit."""
        if self.tables.complete:
            return True
        needed = np.zeros(len(self.tables.kept), np.bool_)
        mark_needed(self._paths, shots, self._events.node, self._parameters.event_limit, needed)
        if fits := np.count_nonzero(needed) <= self.tables.capacity or len(shots) == 1:
            self.tables.load(np.flatnonzero(needed))
        return bool(fits)

    def _decode_into(self, shots: Bits, decoded: Decoded, start: int, stop: int, threads: int) -> None:
        if not self._load_rows(shots[start:stop]):
            for first, last in ((start, (start + stop) // 2), ((start + stop) // 2, stop)):
                self._decode_into(shots, decoded, first, last, threads)
            return
        if self._paths.high is not self.tables.high:
            self._paths = self._arrays()
        claiming, fair_share = threading.Lock(), max(1, (stop - start) // (1 if threads == 1 else 4 * threads))

        def work(events: Events) -> None:
            nonlocal start
            while True:
                with claiming:
                    part = slice(start, min(stop, start + min(self._step, fair_share)))
                    start = part.stop
                if part.start >= stop:
                    return
                began = time.perf_counter()
                self._kernel(self._paths, self._parameters, shots[part], events, Decoded(*(a[part] for a in decoded)))
                affordable = (part.stop - part.start) * _CALL_SECONDS / max(1e-9, time.perf_counter() - began)
                self._step = max(1, min(4 * self._step, int(affordable)))

        with ThreadPoolExecutor(threads) if threads > 1 else contextlib.nullcontext() as pool:
            helpers = [pool.submit(work, self._workspace()) for _ in range(threads - 1)] if pool else []
            try:
                work(self._events)
            finally:
                start = stop
        for helper in helpers:
            helper.result()

    def _decode(self, shots: Bits, threads: int) -> Decoded:
        # A read-only array would be another type to Numba, and compile everything a second time.
        shots, count = np.require(shots, np.uint8, ["C", "W"]), len(shots)
        flips = np.empty((count, len(self.tables.granted_flips)), np.uint8)
        kinds = np.uint8, np.int64, np.bool_, np.uint16, np.uint32
        decoded = Decoded(flips, *(np.zeros(count, kind) for kind in kinds))
        self._decode_into(shots, decoded, 0, count, threads)
        return decoded

    def decode(self, shots: Bits, *, threads: int = 1) -> Decoded:
        with self._lock:
            return self._decode(shots, threads)

    def solve(self, shot: Bits) -> Solution:
        """One shot's solution, as `PathTables.solve` gives it."""
        k, reduced = len(self.tables.events(shot)), self.tables.settings.reduce
        with self._lock:
            decoded = self._decode(shot[None], 1)
            mates = self._events.mate[: k if reduced else 2 * k].tolist()
        if decoded.status[0] != Status.OK:
            return Solution(Status(decoded.status[0]))
        matching = tuple((i, j if i < j else k + i) for i, j in enumerate(mates) if i <= j)
        return Solution(
            Status.OK, int(decoded.weight[0]), matching, proved=bool(decoded.proved[0]) if reduced else None
        )

    def pairs(self, shot: Bits) -> NDArray[np.int64]:
        """One shot's matched detectors, a pair a row with -1 for the boundary. A failed shot has none."""
        fired, matching = self.kept[self.tables.events(shot)].tolist(), self.solve(shot).matching or ()
        pairs = [(fired[i], fired[j] if j < len(fired) else -1) for i, j in matching if i < len(fired)]
        return np.array(pairs, np.int64).reshape(-1, 2)


def compile_decoder(graph: DetectorGraph, settings: Settings) -> BatchDecoder:
    """The decoder for users' shots. Its callers use only `decode`, `pairs`, `kept`, `edge_weights` and `scale`."""
    return BatchDecoder(PathTables(graph, settings))
