"""A run that is decoded as its rounds arrive."""

from collections.abc import Callable

import numpy as np

from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.stream.compiled import RunState
from detmatch.decoder.stream.tables import Plan
from detmatch.software.base import OpenRun
from detmatch.workloads.shot_files import Bits


class WindowRun(OpenRun):
    """`advance` is the kernel, and `blank` has a row for its results."""

    def __init__(
        self, plan: Plan, advance: Callable[[RunState, Bits, Decoded, int, bool], None], blank: Decoded
    ) -> None:
        self._plan, self._advance, self._state, self.so_far = plan, advance, RunState.empty(plan), blank
        self._run = self._state.run[0]
        advance(self._state, np.zeros((1, 0), np.uint8), blank, 0, False)

    @property
    def rounds(self) -> int:
        return int(self._run["rounds"])

    def width(self, last: bool) -> int:
        self._plan.band.succession.after(self._run["kind"], last)
        return self._plan.wiring.kinds[self._plan.wiring.succession.after(self._run["wired"], last)].bits

    def push(self, bits: Bits, last: bool) -> None:
        self._advance(self._state, np.require(bits, np.uint8, ["C", "W"]), self.so_far, 1, last)

    def restart(self) -> None:
        self._advance(self._state, np.zeros((1, 0), np.uint8), self.so_far, 0, True)
        self._advance(self._state, np.zeros((1, 0), np.uint8), self.so_far, 0, False)
