"""What `Decoder.stream` returns."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import Status
from detmatch.software.base import OpenRun
from detmatch.workloads.shot_arrays import packed_shots
from detmatch.workloads.shot_files import unpack


class RoundStream:
    """Takes a run's rounds one by one, in constant memory, and then the next run's. It serves one thread.

    A round is its detection events in the order of their detectors. As raw measurements, it is those that the circuit
    makes up to its last detector, and in round 0 then the sweep bits. A round that is refused changes nothing.
    """

    def __init__(self, run: OpenRun, observables: int, remedy: str, warning: type[Warning]) -> None:
        self._run, self._observables, self._remedy, self._warning = run, observables, remedy, warning

    def __repr__(self) -> str:
        return f"<detmatch stream at round {self.rounds}, {self.status}>"

    @property
    def rounds(self) -> int:
        """How many the run has had."""
        return self._run.rounds

    @property
    def flips(self) -> NDArray[np.uint8]:
        """The observables that the paths committed so far flip. The latest rounds are not among them yet."""
        return unpack(self._run.so_far.flips, self._observables)[0]

    @property
    def status(self) -> Status:
        """The status of the run's first failure, which stays until the run ends."""
        return Status(self._run.so_far.status[0])

    def width(self, *, last: bool = False) -> int:
        """The number of bits in the next round."""
        return self._run.width(last)

    def _take(self, bits: ArrayLike, bit_packed: bool, last: bool) -> None:
        try:
            width = self._run.width(last)
            row = np.frombuffer(bits, np.uint8) if isinstance(bits, bytes) else np.asarray(bits)
            wanted = -(-width // 8) if bit_packed else width
            if row.shape != (wanted,):
                raise InputError(
                    f"it has shape {row.shape}, and is {wanted} {'bytes' if bit_packed else 'bits'} in this model. "
                    "Use push for each round but the last, and finish for that."
                )
            packed = packed_shots(row[None], width, bit_packed)
        except ValueError as error:
            raise InputError(f"round {self.rounds}: {str(error).removeprefix('shot 0: ')}") from None
        self._run.push(packed, last)

    def push(self, bits: ArrayLike, *, bit_packed: bool = False) -> None:
        """Take a round that is not the last."""
        self._take(bits, bit_packed, last=False)

    def finish(self, bits: ArrayLike, *, bit_packed: bool = False, return_status: bool = False) -> Any:
        """Take the last round, and return the prediction as `Decoder.decode` does. The next round starts a new run."""
        self._take(bits, bit_packed, last=True)
        prediction, status = self.flips, self.status
        self.reset()
        if status and not return_status:
            remedy = f" {self._remedy}" if status == Status.TOO_LARGE else ""
            warnings.warn(
                f"the run was not ok ({status}).{remedy} Pass return_status=True to see that.", self._warning, 2
            )
        return (prediction, status) if return_status else prediction

    def reset(self) -> None:
        """Drop the run in hand."""
        self._run.restart()
