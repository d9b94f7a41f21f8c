"""What an export of `stream` says of its runs: their lengths, and what each bit of a round is."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from detmatch.arch.stream.room import RunLengths
from detmatch.fpga.hdl_text import markdown_table

_ROUNDS_SHOWN = 8
_LETTERS = {"detectors": "D", "measurements": "M", "sweep_bits": "sweep "}


class RoundBits(NamedTuple):
    """A round's bits, lowest first: ranges of `detectors`, `measurements` or `sweep_bits`, by Stim's numbers."""

    round: int
    ranges: Mapping[str, Sequence[tuple[int, int]]]

    def in_words(self) -> str:
        words = []
        for what, ranges in self.ranges.items():
            letter = _LETTERS[what]
            words += [
                f"{letter}{first} to {letter}{last}" if last > first else f"{letter}{first}" for first, last in ranges
            ]
        return ", ".join(words) or "none"


class Runs(NamedTuple):
    """The runs that some tables serve. `bits` leaves out rounds that only go on in order."""

    own_length: int
    lengths: RunLengths
    bits: Sequence[RoundBits]

    def lengths_in_words(self) -> str:
        *others, last = self.lengths.listed
        step = self.lengths.step
        if not others and not step:
            return f"exactly {last:,} rounds"
        choices = [f"{length:,}" for length in others]
        if step == 1:
            choices.append(f"{last:,} or more")
        elif step:
            choices.append(f"{last:,} plus any multiple of {step}")
        else:
            choices.append(f"{last:,}")
        return f"{', or '.join(choices)} rounds"

    def manifest(self) -> dict[str, Any]:
        return {
            "run_lengths": self.lengths._asdict(),
            "round_bits": [{"round": own.round, **own.ranges} for own in self.bits],
        }

    def markdown(self) -> str:
        shown = self.bits if len(self.bits) <= _ROUNDS_SHOWN else [*self.bits[: _ROUNDS_SHOWN - 1], self.bits[-1]]
        table = markdown_table(["Round", "Its bits, lowest first"], ((own.round, own.in_words()) for own in shown))
        return (
            f"With these tables a run has **{self.lengths_in_words()}**, counting the last, and any other length gets\n"
            f"`bad_frame`. The workload's own run has {self.own_length:,}. These are its bits, by Stim's numbers. "
            "`manifest.json` lists\nevery round, but for those of a periodic run that only go on in order.\n\n"
            f"{table}"
        )
