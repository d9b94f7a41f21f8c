"""A run that is decoded as its rounds arrive."""

import numpy as np

from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.stream.tables import Plan
from detmatch.software.base import OpenRun
from detmatch.software.batch_decoder import writable
from detmatch.software.stream.runner import Runner
from detmatch.workloads.shot_files import Bits


class WindowRun(OpenRun):
    """`blank` has a row for the results."""

    def __init__(self, plan: Plan, runner: Runner, blank: Decoded) -> None:
        self._plan, self._runner = plan, runner
        self.so_far = blank
        self._run = runner.state.run[0]
        self._advance_no_round(ends=False)

    def _advance_no_round(self, *, ends: bool) -> None:
        """Have the kernel write `so_far`, and with `ends` close the run."""
        no_bits = np.zeros((1, 0), np.uint8)
        self._runner.advance(no_bits, self.so_far, 0, ends)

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
        self._runner.advance(writable(bits), self.so_far, 1, last)

    def restart(self) -> None:
        self._advance_no_round(ends=True)
        self._advance_no_round(ends=False)
