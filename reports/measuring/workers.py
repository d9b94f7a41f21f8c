"""Runs tasks on local cores or on a Dask cluster, and remembers their results by content.

A task is a module-level function with JSON arguments. Its result is JSON too, and depends on nothing else,
so where and in what order tasks run cannot change a figure.
"""

import collections
import contextlib
import functools
import json
import os
import signal
import sys
import threading
import time
import types
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from importlib import metadata
from multiprocessing.context import SpawnContext, SpawnProcess
from pathlib import Path
from typing import Any, NamedTuple, Self

from detmatch.cosim.cache import cache_root, digest, source_digest
from detmatch.decoder.errors import InputError, InputWarning
from detmatch.workloads.output import write_files

_CONNECT_SECONDS = 15
_POLL_SECONDS = 1
_TASKS_AHEAD = 256
_STARTING = threading.Lock()


class WorkItem(NamedTuple):
    """A check against the RTL is not `remembered`, as its result is reported to be of this run."""

    function: Callable[..., Any]
    arguments: dict[str, Any]
    remembered: bool = True


def split_work(function: Callable[..., Any], arguments: dict[str, Any], shots: int, step: int) -> list[WorkItem]:
    """A task for every `step` shots. Each gets the `start` and the `count` of its own, beside the `arguments`."""
    starts = range(0, shots, step)
    return [WorkItem(function, arguments | {"start": start, "count": min(step, shots - start)}) for start in starts]


class TaskError(InputError):
    """A task failed. It is handed back in the place of its result, and is not remembered."""


class _Outcome(NamedTuple):
    """A task's result, or the `error` that says why it has none."""

    result: Any = None
    error: str | None = None


@functools.cache
def code_digest() -> str:
    """Stands for all the code that a result depends on."""
    versions = [metadata.version(package) for package in ("stim", "pymatching", "scipy", "numpy")]
    packages = "decoder", "workloads", "software", "arch", "rtl", "fpga", "cosim", "registry", "reports"
    return digest(source_digest(*packages), versions)


def _attempt(task: WorkItem, expected_code: str) -> _Outcome:
    if code_digest() != expected_code:
        return _Outcome(
            error="a worker has other versions of detmatch or its libraries. Install the same ones everywhere."
        )
    try:
        with warnings.catch_warnings():
            # The command has given these once already.
            warnings.simplefilter("ignore", InputWarning)
            result = task.function(**task.arguments)
        # A fresh result must look like one from the cache, with lists for tuples.
        return _Outcome(json.loads(json.dumps(result)))
    except InputError as error:
        return _Outcome(error=str(error))
    except Exception as error:
        return _Outcome(error=f"{type(error).__name__}: {error}")


def _start_worker(parent: int) -> None:
    """Ctrl-C is the parent's to handle, and a worker does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class _Worker(SpawnProcess):
    def start(self) -> None:
        """A spawned process first runs its parent's script, which would need a main guard. No task lives there."""
        with _STARTING:
            script = sys.modules["__main__"]
            sys.modules["__main__"] = types.ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = script


class _WorkerContext(SpawnContext):
    """Lists the processes that it makes, as the caller may have others."""

    def __init__(self) -> None:
        self.made: list[_Worker] = []

    def Process(self, **arguments: Any) -> _Worker:  # type: ignore[override]
        self.made.append(_Worker(**arguments))
        return self.made[-1]


class _LocalPool:
    def __init__(self, workers: int | None) -> None:
        self._workers = workers or os.cpu_count() or 1
        self._context = _WorkerContext()
        self._pool = self._new_pool(self._workers)

    def _new_pool(self, workers: int) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(workers, self._context, _start_worker, (os.getpid(),))

    def submit(self, task: WorkItem) -> Any:
        try:
            return self._pool.submit(_attempt, task, code_digest())
        except BrokenExecutor:
            self._pool = self._new_pool(self._workers)
            return self.submit(task)

    def outcome(self, task: WorkItem, future: Any) -> _Outcome:
        with contextlib.suppress(BrokenExecutor):
            return future.result()
        # A dead worker fails every waiting task, so each gets a process of its own to show whose fault it was.
        with self._new_pool(1) as alone, contextlib.suppress(BrokenExecutor):
            return alone.submit(_attempt, task, code_digest()).result()
        return _Outcome(error="its process died, perhaps for lack of memory. Use a smaller design or workload.")

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
        for process in self._context.made:
            if process.is_alive():
                process.terminate()


class _DaskCluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask. Run: pip install 'dask[distributed]'.") from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(f"--scheduler {address}: no Dask scheduler answers there. Check the address.") from None
        self._address = address
        self._deserted = False

    def _look_for_workers(self) -> None:
        """Some clusters start workers only once tasks wait, so having none is no error."""
        already_warned = self._deserted
        self._deserted = not self._client.nthreads()
        if self._deserted and not already_warned:
            warnings.warn(
                f"--scheduler {self._address} has no workers, so the tasks wait. Start one with "
                f"'dask worker {self._address}', or press Ctrl-C and leave out --scheduler.",
                InputWarning,
                stacklevel=1,
            )

    def submit(self, task: WorkItem) -> Any:
        # Dask would look inside a tuple or a dictionary for tasks of its own.
        return self._client.submit(functools.partial(_attempt, task, code_digest()), pure=False)

    def outcome(self, task: WorkItem, future: Any) -> _Outcome:
        try:
            while not future.done():
                with contextlib.suppress(TimeoutError):
                    return future.result(timeout=_POLL_SECONDS)
                self._look_for_workers()
            return future.result()
        except Exception as error:
            cause = type(error).__name__
            return _Outcome(error=f"the cluster lost it ({cause}). Check the workers' logs, and run again.")

    def close(self) -> None:
        self._client.close()


class Workers:
    """A context manager. `computed` and `remembered` count the tasks of each kind so far."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        self._backend = _DaskCluster(scheduler) if scheduler else _LocalPool(workers)
        self.computed = self.remembered = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._backend.close()

    @staticmethod
    def _path(task: WorkItem) -> Path:
        key = digest(task.function.__module__, task.function.__name__, json.dumps(task.arguments, sort_keys=True))
        return cache_root() / "results" / code_digest() / f"{key}.json"

    @staticmethod
    def _store(path: Path, result: Any) -> None:
        write_files(path.parent, {path.name: json.dumps(result)})

    def _collect(self, task: WorkItem, path: Path, future: Any) -> Any:
        """A task has no `future` if its result is in the cache. If that cannot be read, it is run after all."""
        if future is None:
            with contextlib.suppress(OSError, ValueError):
                result = json.loads(path.read_text())
                self.remembered += 1
                return result
            future = self._backend.submit(task)
        result, error = self._backend.outcome(task, future)
        if error is not None:
            return TaskError(error)
        if task.remembered:
            self._store(path, result)
        self.computed += 1
        return result

    def _store_if_done(self, task: WorkItem, path: Path, future: Any) -> None:
        with contextlib.suppress(Exception):
            if task.remembered and future and future.done():
                result, error = future.result()
                if error is None:
                    self._store(path, result)

    def run(self, tasks: Iterable[WorkItem]) -> Iterator[Any]:
        """Yield each task's result, or its `TaskError`, in order."""
        waiting: collections.deque[tuple[WorkItem, Path, Any]] = collections.deque()
        try:
            for task in tasks:
                path = self._path(task)
                cached = task.remembered and path.exists()
                future = None if cached else self._backend.submit(task)
                waiting.append((task, path, future))
                if len(waiting) > _TASKS_AHEAD:
                    yield self._collect(*waiting.popleft())
            while waiting:
                yield self._collect(*waiting.popleft())
        except KeyboardInterrupt:
            # Keep what finished out of turn.
            for task, path, future in waiting:
                self._store_if_done(task, path, future)
            raise

    def results(self, tasks: Iterable[WorkItem]) -> Iterator[Any]:
        """As `run`, but a failed task ends the work."""
        for result in self.run(tasks):
            if isinstance(result, TaskError):
                raise result
            yield result
