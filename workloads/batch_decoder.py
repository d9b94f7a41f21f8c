"""The compiled decoders on batches of shots."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from detmatch.decoder.graph import Solution, Status
from detmatch.decoder.kernels.batch import Decoded, decode_reduced, decode_whole, mark_needed
from detmatch.decoder.kernels.parameters import Parameters
from detmatch.decoder.kernels.paths import Paths
from detmatch.decoder.kernels.reduced import Events
from detmatch.workloads.path_tables import PathTables
from detmatch.workloads.shot_files import Bits

#: Python sees Ctrl-C only between calls, so a call gets at most about this many bytes of shots.
_CALL_BYTES = 1 << 18


class BatchDecoder:
    """Decodes bit-packed shots against path tables, loading their rows as needed."""

    def __init__(self, tables: PathTables) -> None:
        self.tables = tables
        self._parameters = Parameters.of(tables.settings)
        self._paths = Paths(*(getattr(tables, name) for name in Paths._fields))
        self._kernel = decode_reduced if tables.settings.reduce else decode_whole
        self._lock = threading.Lock()

    def _workspace(self) -> Events:
        return Events.empty(2 * self.tables.settings.event_limit)

    def _load_rows(self, shots: Bits) -> bool:
        """Load what these shots need, if it fits the cache at once."""
        if self.tables.complete:
            return True
        needed = np.zeros(len(self.tables.kept), np.bool_)
        mark_needed(self._paths, shots, self._workspace().node, self._parameters.event_limit, needed)
        if fits := np.count_nonzero(needed) <= self.tables.capacity:
            self.tables.load(np.flatnonzero(needed))
        return bool(fits)

    def _decode_into(self, shots: Bits, decoded: Decoded, start: int, stop: int, threads: int) -> None:
        if not self._load_rows(shots[start:stop]):
            for first, last in ((start, (start + stop) // 2), ((start + stop) // 2, stop)):
                self._decode_into(shots, decoded, first, last, threads)
            return
        step = max(1, min(_CALL_BYTES // max(8, shots.shape[1]), -(-(stop - start) // threads)))
        parts = [slice(first, min(first + step, stop)) for first in range(start, stop, step)]

        def run(part: slice) -> None:
            outputs = Decoded(*(column[part] for column in decoded))
            self._kernel(self._paths, self._parameters, shots[part], self._workspace(), outputs)

        if threads == 1:
            for part in parts:
                run(part)
        else:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(run, parts))

    def decode(self, shots: Bits, *, threads: int = 1) -> Decoded:
        # A read-only array would be another type to Numba, and compile everything a second time.
        shots, count = np.require(shots, np.uint8, ["C", "W"]), len(shots)
        flips = np.empty((count, len(self.tables.granted_flips)), np.uint8)
        kinds = np.uint8, np.int64, np.bool_, np.uint16, np.uint16, np.uint32
        decoded = Decoded(flips, *(np.zeros(count, kind) for kind in kinds))
        with self._lock:
            self._decode_into(shots, decoded, 0, count, threads)
        return decoded

    def solve(self, shot: Bits) -> Solution:
        """One shot's solution, as `PathTables.solve` gives it."""
        shots, events = np.array([shot], np.uint8), self._workspace()
        decoded = self.decode(shots)
        if decoded.status[0] != Status.OK:
            return Solution(Status(decoded.status[0]))
        with self._lock:
            self._load_rows(shots)
            self._kernel(self._paths, self._parameters, shots, events, decoded)
        k, weight = len(self.tables.events(shot)), int(decoded.weight[0])
        if not self.tables.settings.reduce:
            return Solution(Status.OK, weight, tuple((i, j) for i, j in enumerate(events.mate[: 2 * k].tolist()) if i < j))
        matching = tuple((i, j if i < j else k + i) for i, j in enumerate(events.mate[:k].tolist()) if i <= j)
        return Solution(Status.OK, weight, matching, proved=bool(decoded.proved[0]))
