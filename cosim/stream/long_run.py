"""One run of any length through the three levels, with no more than a window of it in memory."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import stim

from detmatch.arch.stream.model import StreamRun, run_rounds
from detmatch.cosim.simulators import prepare
from detmatch.cosim.stream.rig import OVERRUN, StreamRig
from detmatch.fpga.bench import actions, cycle_cap_for
from detmatch.fpga.frames import Result
from detmatch.workloads.stream.sampling import SampledRun


class LongRun(NamedTuple):
    """`rtl` is None if it gave no answer."""

    agree: bool
    rtl: Result | None
    modelled: StreamRun


def check_long_run(rig: StreamRig, model: stim.DetectorErrorModel, count: int, *, seed: int) -> LongRun:
    """Sample a run of a `model` of `count` rounds, once for each level. The core may be built for another length."""

    def rounds() -> Iterator[int]:
        return SampledRun(model, seed).rounds(rig.prepared.widths(count))

    run = run_rounds(rounds(), count, rig.plan, rig.config)
    reference = OVERRUN if run.overrun else rig.expected(rounds(), count)
    simulator = prepare("verilator", rig.hardware, rig.tables)
    frames = itertools.chain([rig.hardware.table_frame(rig.tables)], rig.timed_frames(rounds(), count))
    replies = simulator.run(actions(frames), cycle_cap=cycle_cap_for(run.cycles))
    match replies:
        case [_answer_to_tables, reply] if reply.word is not None:
            rtl = rig.hardware.unpack_result(reply.word)
            return LongRun(reference == rig.modelled(run) == rtl and reply.cycles == run.cycles, rtl, run)
    return LongRun(agree=False, rtl=None, modelled=run)
