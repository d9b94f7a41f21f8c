"""The logical errors that a core's window adds to those of decoding each run whole."""

from typing import NamedTuple, Self

import numpy as np

from detmatch.decoder.kernels.batch import Decoded
from detmatch.software.tally import interval, is_mistake
from detmatch.workloads.shot_files import Bits


class Excess(NamedTuple):
    """Of some `shots`, those that only the window, only the whole run, or both got wrong. A failed one is wrong."""

    shots: int = 0
    only_window: int = 0
    only_whole: int = 0
    both: int = 0

    @classmethod
    def of(cls, window: Decoded, whole: Decoded, actual: Bits) -> Self:
        ours = is_mistake(window.status, window.flips, actual)
        theirs = is_mistake(whole.status, whole.flips, actual)
        return cls(
            shots=len(actual),
            only_window=int(np.sum(ours & ~theirs)),
            only_whole=int(np.sum(theirs & ~ours)),
            both=int(np.sum(ours & theirs)),
        )

    def plus(self, other: "Excess") -> "Excess":
        return Excess(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))

    def columns(self) -> dict[str, float]:
        """The shots that both get wrong cancel, so the interval comes from the other two counts."""
        added_low, added_high = interval(self.only_window, self.shots)
        saved_low, saved_high = interval(self.only_whole, self.shots)
        return {
            "excess_shots": self.shots,
            "window_errors": self.only_window + self.both,
            "whole_run_errors": self.only_whole + self.both,
            "excess_errors": self.only_window - self.only_whole,
            "excess_rate": (self.only_window - self.only_whole) / self.shots,
            "excess_rate_low": added_low - saved_high,
            "excess_rate_high": added_high - saved_low,
        }

    def in_words(self) -> str:
        found = self.columns()
        return (
            f"{100 * found['excess_rate']:+.3g}% of shots (95% interval {100 * found['excess_rate_low']:+.2g}% to "
            f"{100 * found['excess_rate_high']:+.2g}%): {found['window_errors']:,} logical errors in {self.shots:,} "
            f"shots, against {found['whole_run_errors']:,} when fast decodes each run whole."
        )
