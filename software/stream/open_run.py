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
        self._plan, self._advance = plan, advance
        self.so_far = blank
        self._state = RunState.empty(plan)
        self._run = self._state.run[0]
        self._advance_no_round(ends=False)

    def _advance_no_round(self, *, ends: bool) -> None:
        """Have the kernel write `so_far`, and with `ends` close the run."""
        no_bits = np.zeros((1, 0), np.uint8)
        self._advance(self._state, no_bits, self.so_far, 0, ends)

    @property
    def rounds(self) -> int:
        return int(self._run["rounds"])

    def width(self, last: bool) -> int:
        # The band may lack a length of run that the wiring has, and then this raises.
        self._plan.band.succession.after(self._run["kind"], last)
        wiring = self._plan.wiring
        kind = wiring.succession.after(self._run["wired"], last)
        return wiring.kinds[kind].bits

    def push(self, bits: Bits, last: bool) -> None:
        self._advance(self._state, np.require(bits, np.uint8, ["C", "W"]), self.so_far, 1, last)

    def restart(self) -> None:
        self._advance_no_round(ends=True)
        self._advance_no_round(ends=False)
