"""Runs trials through an RTL simulator, and compares the three levels."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from detmatch.cosim.simulators import Reply, Simulator
from detmatch.cosim.trials import Trial
from detmatch.fpga.bench import actions, cycle_cap_for
from detmatch.fpga.frames import Result
from detmatch.fpga.hardware import Hardware

_LEAST_BATCH = 200
#: Loading the tables takes time for each entry, in every batch, so larger tables get larger batches.
_WORDS_PER_SHOT = 64
#: A trial counts as one more shot of its batch for each so many frames.
_FRAMES_PER_SHOT = 256


@dataclass(frozen=True)
class Comparison:
    """A trial with the RTL's answer. `rtl` is None if there was no usable one, and `fault` then says why."""

    trial: Trial
    rtl: Result | None
    rtl_cycles: int | None
    fault: str | None = None

    @property
    def outputs_agree(self) -> bool:
        return self.fault is None and self.trial.reference == self.trial.model == self.rtl

    @property
    def cycles_agree(self) -> bool:
        return self.trial.cycles == self.rtl_cycles

    @property
    def agrees(self) -> bool:
        return self.outputs_agree and self.cycles_agree


def comparison_of(hardware: Hardware, trial: Trial, reply: Reply | None, cap: int) -> Comparison:
    """`reply` is None if none came within `cap` cycles."""
    if reply is None:
        return Comparison(trial, None, None, f"no answer within the cap of {cap:,} cycles")
    if reply.word is None:
        return Comparison(trial, None, reply.cycles, "the answer has unknown bits")
    result = hardware.unpack_result(reply.word)
    fault = None if hardware.pack_result(result) == reply.word else "a reserved bit is set"
    return Comparison(trial, result, reply.cycles, fault)


def _next_batch(trials: Iterator[Trial], size: int) -> list[Trial]:
    """The next `size` trials, or fewer if they are so long that they could fill the memory."""
    batch: list[Trial] = []
    while size > 0 and (trial := next(trials, None)):
        batch.append(trial)
        size -= 1 + len(trial.frames) // _FRAMES_PER_SHOT
    return batch


def cross_check(simulator: Simulator, trials: Iterable[Trial]) -> Iterator[Comparison]:
    """Compare every trial, in order.

    The simulator works on one batch while the reference and the model work on the next. If the design
    hangs, the trial that it hung on is the last one yielded.
    """
    preface = [simulator.hardware.table_frame(simulator.tables_to_load)] if simulator.tables_to_load else []
    memories = simulator.design.memories.values() if simulator.design else ()
    words = sum(len(frame.words) for frame in preface) + sum(text.count("\n") for text in memories)
    size = max(_LEAST_BATCH, words // _WORDS_PER_SHOT)
    remaining = iter(trials)
    batch = _next_batch(remaining, size)
    while batch:
        cap = cycle_cap_for(max(trial.cycles for trial in batch))
        frames = itertools.chain(preface, (frame for trial in batch for frame in trial.frames))
        with simulator.start(actions(frames), cycle_cap=cap) as wait:
            following = _next_batch(remaining, size)
            replies = wait()[len(preface) :]
        # If the replies end early, None goes with the trial that hung.
        for trial, reply in zip(batch, [*replies, None], strict=False):
            yield comparison_of(simulator.hardware, trial, reply, cap)
        if len(replies) < len(batch):
            return
        batch = following
