"""The tasks of a stream's report that no other core has."""

import collections
import functools
import warnings
from typing import Any

from detmatch.arch.config import Config
from detmatch.arch.stream.model import StreamRun, run_rounds
from detmatch.cosim.stream.rig import StreamRig
from detmatch.reports.measuring import shots as sampled
from detmatch.reports.measuring.excess_errors import Excess
from detmatch.software.tally import is_mistake
from detmatch.workloads.stream.plan import ShortWindowWarning
from detmatch.workloads.stream.sampling import SampledRun
from detmatch.workloads.stream.workload import StreamWorkload

#: Enough for Stim to fold the model, whatever the distance.
_ENDLESS = 10**6


@functools.lru_cache(maxsize=2)
def _endless_rig(distance: int, p: float, config: Config) -> StreamRig:
    return StreamRig(StreamWorkload.generated(distance, _ENDLESS, p).graph, config)


def _status(run: StreamRun) -> str:
    assert run.solution is not None
    return "overrun" if run.overrun else str(run.solution.status)


def long_run(distance: int, p: float, keys: dict[str, Any], rounds: int, seed: int) -> Any:
    """One run of so many rounds: on time for its backlog, and flat out for the cycles that a round takes."""
    rig = _endless_rig(distance, p, Config(**keys))
    # The final measurement is a round too.
    model = StreamWorkload.generated(distance, rounds - 1, p).model

    def run(*, flat_out: bool) -> StreamRun:
        arriving = SampledRun(model, seed).rounds(rig.prepared.widths(rounds))
        return run_rounds(arriving, rounds, rig.plan, rig.config, flat_out=flat_out)

    timed = run(flat_out=False)
    hurried = run(flat_out=True)
    # A run that fails stops decoding, so it says nothing of the rate.
    cycles = hurried.elapsed / rounds if _status(hurried) == "ok" else None
    return {"status": _status(timed), "backlog": timed.backlog, "cycles_a_round": cycles}


def steady_response(distance: int, p: float, keys: dict[str, Any], shots: int, seed: int) -> Any:
    """Responses after the window has slid twice or more, with the last round evenly at each place in its stride."""
    rig = _endless_rig(distance, p, Config(**keys))
    plan = rig.plan
    fewest_rounds = plan.history + 2 * plan.stride + 1
    shots_a_length = -(-shots // plan.stride)
    cycles = collections.Counter[int]()
    failures = 0
    for rounds in range(fewest_rounds, fewest_rounds + plan.stride):
        prepared = rig.prepared._replace(rounds=rounds)
        for chunk in StreamWorkload.generated(distance, rounds - 1, p).sample(shots_a_length, seed):
            for shot in chunk.events:
                run = run_rounds(prepared.split(shot.tobytes()), rounds, plan, rig.config)
                if _status(run) == "ok":
                    cycles[run.cycles] += 1
                else:
                    failures += 1
    return {"cycles": list(cycles.items()), "failures": failures}


def excess_errors(source: sampled.Portable, keys: dict[str, Any], seed: int, start: int, count: int) -> Any:
    """The counts of an `Excess`, for the core of these keys."""
    workload = sampled.restored(source)
    total = Excess()
    rig = StreamRig(workload.graph, Config(**keys))
    whole_run = rig.whole_run_software()
    for shots, actual in workload.sample(count, seed, start=start):
        assert actual is not None
        total = total.plus(Excess.of(rig.software.decode(shots), whole_run.decode(shots), actual))
    return list(total)


def history_errors(
    source: sampled.Portable, keys: dict[str, Any], histories: list[int], seed: int, start: int, count: int
) -> Any:
    """Logical errors on the same shots: PyMatching's on the whole run, and one count for each history.

    Each history has a core of its own, whose slots are given too.
    """
    workload = sampled.restored(source)
    shots, actual = sampled.sampled_at_once(workload, seed, start, count)
    theirs, decoded = sampled.baseline_of(workload).predict(shots)
    errors, slots = [], []
    for history in histories:
        # What a short history costs is the very thing that is measured.
        with warnings.catch_warnings(action="ignore", category=ShortWindowWarning):
            rig = StreamRig(workload.graph, Config(**keys).replace(history=history))
            ours = rig.software.decode(shots)
        errors.append(int(is_mistake(ours.status, ours.flips, actual).sum()))
        slots.append(rig.plan.slots)
    return {"pymatching": int(is_mistake(~decoded, theirs, actual).sum()), "errors": errors, "slots": slots}
