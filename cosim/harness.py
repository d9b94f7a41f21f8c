"""Runs trials through an RTL simulator, and compares the three levels."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from detmatch.cosim.simulators import Reply, Simulator
from detmatch.cosim.trials import Trial
from detmatch.fpga.bench import actions
from detmatch.fpga.frames import Result, pack_result, table_frame, unpack_result

_LEAST_BATCH = 200
#: Loading the tables takes a cycle for each entry, in every batch, so larger tables get larger batches.
_WORDS_PER_SHOT = 64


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


def _compare(simulator: Simulator, trial: Trial, reply: Reply | None, cap: int) -> Comparison:
    if reply is None:
        return Comparison(trial, None, None, f"no answer within the cap of {cap:,} cycles")
    if reply.word is None:
        return Comparison(trial, None, reply.cycles, "the answer has unknown bits")
    result = unpack_result(simulator.shape, reply.word)
    fault = None if pack_result(simulator.shape, result) == reply.word else "a reserved bit is set"
    return Comparison(trial, result, reply.cycles, fault)


def cross_check(simulator: Simulator, trials: Iterable[Trial]) -> Iterator[Comparison]:
    """Compare every trial, in order.

    The simulator works on one batch while the reference and the model work on the next. If the design
    hangs, the trial that it hung on is the last one yielded.
    """
    preface = [table_frame(simulator.shape, simulator.tables_to_load)] if simulator.tables_to_load else []
    size, remaining = max(_LEAST_BATCH, sum(len(frame.words) for frame in preface) // _WORDS_PER_SHOT), iter(trials)
    batch = list(itertools.islice(remaining, size))
    while batch:
        cap = 2 * max(trial.cycles for trial in batch) + 100
        frames = itertools.chain(preface, (trial.frame for trial in batch))
        with simulator.start(actions(frames), cycle_cap=cap) as wait:
            following = list(itertools.islice(remaining, size))
            replies = wait()[len(preface) :]
        for trial, reply in zip(batch, [*replies, None], strict=False):
            yield _compare(simulator, trial, reply, cap)
        if len(replies) < len(batch):
            return
        batch = following
