"""One run of `stream` in the kernel, with the engine that its settings ask for."""

from typing import Any

import numpy as np

from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.kernels.heap import WorkspaceFull
from detmatch.decoder.kernels.parameters import Parameters
from detmatch.decoder.kernels.words import unchecked_entry
from detmatch.decoder.stream.compiled.engines import Walks, exact_work
from detmatch.decoder.stream.compiled.state import Arrays, RunState
from detmatch.decoder.stream.compiled.window import decode_rounds
from detmatch.decoder.stream.tables import Plan
from detmatch.workloads.shot_files import Bits

_FIRST_ROOM = 1 << 8
#: The kernel for each engine, by whether that is the exact one.
_entries: dict[bool, Any] = {}


class Runner:
    """With `events`, it notes in `state.mates` the partner of each of so many events."""

    def __init__(self, plan: Plan, arrays: Arrays, parameters: Parameters, *, exact: bool, events: int = 0) -> None:
        self.state = RunState.empty(plan)._replace(mates=np.zeros(events, np.int64))
        self._slots = plan.slots
        self._arrays = arrays
        self._parameters = parameters
        self._walks = None if exact else Walks.empty(plan.slots)
        self._exact = exact_work(plan.slots, _FIRST_ROOM) if exact else None
        self._call: tuple[Any, ...] = ()

    def _finish_call(self) -> None:
        """Go on with the call in hand until it has room enough."""
        exact = self._exact is not None
        while True:
            arguments = self.state, self._arrays, self._parameters, self._walks, self._exact, *self._call
            if exact not in _entries:
                _entries[exact] = unchecked_entry(decode_rounds, arguments)
            try:
                return _entries[exact](*arguments)
            except WorkspaceFull:
                self._enlarge()

    def _enlarge(self) -> None:
        assert self._exact is not None
        self._exact = exact_work(self._slots, 4 * int(self._exact.state[0].room))

    def advance(self, records: Bits, decoded: Decoded, rounds: int, ends: bool) -> None:
        """As `decode_rounds`, on a writable array of bytes in C's order."""
        if self._call and self.state.progress[0].solving:
            # Ctrl-C came just as the last call ran out of room.
            self._enlarge()
            self._finish_call()
        self._call = records, decoded, rounds, ends
        self._finish_call()
        self._call = ()
