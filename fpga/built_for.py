"""What an export says of the experiment that its tables were made for."""

import hashlib
import json
import os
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
        words = [
            f"{_LETTERS[what]}{first}" + (f" to {_LETTERS[what]}{last}" if last > first else "")
            for what, ranges in self.ranges.items()
            for first, last in ranges
        ]
        return ", ".join(words) or "none"


class Rounds(NamedTuple):
    """For a core that takes a round at a time. `bits` leaves out rounds that only go on in order."""

    own_length: int
    lengths: RunLengths
    bits: Sequence[RoundBits]

    def lengths_in_words(self) -> str:
        (*others, last), step = self.lengths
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

    def markdown(self) -> str:
        shown = self.bits if len(self.bits) <= _ROUNDS_SHOWN else [*self.bits[: _ROUNDS_SHOWN - 1], self.bits[-1]]
        table = markdown_table(["Round", "Its bits, lowest first"], ((own.round, own.in_words()) for own in shown))
        return (
            f"With these tables a run has **{self.lengths_in_words()}**, counting the last, and any other length gets\n"
            f"`bad_frame`. The workload's own run has {self.own_length:,}. These are its bits, by Stim's numbers. "
            "`manifest.json` lists\nevery round, but for those of a periodic run that only go on in order.\n\n"
            f"{table}"
        )


def _as_text(name: str) -> str:
    """A user's file name as a Markdown code span, whatever it holds."""
    return "`" + json.dumps(name)[1:-1].replace("`", "\\u0060") + "`"


class BuiltFor(NamedTuple):
    """`source` has the arguments that named the workload, and `model` is the text of its error model."""

    source: Mapping[str, Any]
    model: str
    detectors: int
    observables: int
    measurements: bool
    rounds: Rounds | None

    @property
    def workload(self) -> dict[str, Any]:
        """Files go by their names alone, so that an export does not depend on the folder."""
        files = {key: os.path.basename(self.source[key]) for key in ("circuit", "dem") if key in self.source}
        return {key: files.get(key, value) for key, value in self.source.items() if key != "measurements"}

    @property
    def model_sha256(self) -> str:
        return hashlib.sha256(self.model.encode()).hexdigest()

    def manifest(self) -> dict[str, Any]:
        built_for = {
            "workload": self.workload,
            "model_sha256": self.model_sha256,
            "detectors": self.detectors,
            "observables": self.observables,
            "input": "measurements" if self.measurements else "detection_events",
        }
        if self.rounds is None:
            return {"built_for": built_for}
        return {
            "built_for": built_for | {"rounds": self.rounds.own_length},
            "run_lengths": self.rounds.lengths._asdict(),
            "round_bits": [{"round": own.round, **own.ranges} for own in self.rounds.bits],
        }

    def _experiment(self) -> str:
        workload = self.workload
        if "circuit" in workload:
            return f"the circuit {_as_text(workload['circuit'])}"
        if "dem" in workload:
            return f"the error model {_as_text(workload['dem'])}"
        code = "a rotated surface code of distance {distance}, with {rounds} rounds of checks and noise p = {p:g}"
        return code.format(**workload)

    def markdown(self) -> str:
        taken = "raw measurements" if self.measurements else "detection events"
        text = (
            f"The tables are those of {self._experiment()}.\n"
            f"It has {self.detectors:,} detectors and {self.observables} observable(s), and the SHA-256 of its error "
            f"model starts with {self.model_sha256[:16]}.\nThe core takes **{taken}**."
        )
        return text if self.rounds is None else f"{text}\n\n{self.rounds.markdown()}"
