"""Runs a kernel over a batch of shots, a few at a time, on any number of threads."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

#: Python sees Ctrl-C only between kernel calls, so the shots of a call are adjusted to take about this long.
_CALL_SECONDS = 0.02
_FIRST_CALL_SHOTS = 16
#: With several threads, each makes at least this many calls, so that they end at about the same time.
_CALLS_A_THREAD = 4

#: Works on these shots of a batch, in this workspace. It releases the interpreter's lock meanwhile.
Job = Callable[[slice, Any], None]


class Crew:
    """A workspace for each thread. It serves one caller at a time."""

    def __init__(self, new_workspace: Callable[[], Any]) -> None:
        self._new_workspace = new_workspace
        self._workspaces: list[Any] = []
        self._shots_a_call = _FIRST_CALL_SHOTS

    def workspaces(self, count: int) -> list[Any]:
        """Those of so many threads. The first is the caller's own."""
        while len(self._workspaces) < count:
            self._workspaces.append(self._new_workspace())
        return self._workspaces[:count]

    def _paced(self, job: Job, part: slice, workspace: Any) -> None:
        """Do the job, and size the next call by the time that this one took."""
        began = time.perf_counter()
        job(part, workspace)
        seconds = max(1e-9, time.perf_counter() - began)
        affordable = int((part.stop - part.start) * _CALL_SECONDS / seconds)
        # A few easy shots say little of the rest, so a call grows only fourfold.
        self._shots_a_call = max(1, min(4 * self._shots_a_call, affordable))

    def share_out(self, job: Job, start: int, stop: int, threads: int) -> None:
        """Each thread claims the next few shots from `start` to before `stop`, until none is left."""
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
                self._paced(job, part, workspace)

        own, *further = self.workspaces(threads)
        if not further:
            work(own)
            return
        with ThreadPoolExecutor(threads) as pool:
            others = [pool.submit(work, workspace) for workspace in further]
            try:
                work(own)
            finally:
                # After an error or Ctrl-C, the other threads must find nothing left to claim.
                unclaimed = stop
        for other in others:
            other.result()
