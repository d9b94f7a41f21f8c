"""How often a core, with the limits of its hardware, fails to decode a workload's shots."""

from detmatch.arch.config import Config
from detmatch.registry.cores import rig_of
from detmatch.reports.measuring.excess_errors import Excess
from detmatch.software.tally import Tally, interval
from detmatch.workloads.portable_shots import portable_shots
from detmatch.workloads.workload import Workload

#: Enough to show a rate below 0.1%. Words wider than the paper's take longer, and get fewer shots.
_SHOTS = 4000
_LEAST_SHOTS = 100
_WORD_BITS = 512


def sampled_failures(workload: Workload, config: Config) -> tuple[Tally, Excess | None]:
    """The statuses of some shots, which are the same on every machine; and for a core with a window, its excess."""
    most = max(_LEAST_SHOTS, min(_SHOTS, _SHOTS * _WORD_BITS // config.word_bits))
    events, actual = portable_shots(workload.model, most)
    rig = rig_of(workload.graph, config)
    decoded = rig.software.decode(events)
    if (whole_run := rig.whole_run_software()) is None:
        return Tally.of(decoded.status), None
    return Tally.of(decoded.status), Excess.of(decoded, whole_run.decode(events), actual)


def rate_columns(tally: Tally) -> dict[str, float]:
    failed = sum(tally.failures.values())
    low, high = interval(failed, tally.shots)
    return {"failure_rate": failed / tally.shots, "failure_rate_low": low, "failure_rate_high": high}


def rate_in_words(tally: Tally) -> str:
    rate, low, high = (f"{100 * value:.3g}%" for value in rate_columns(tally).values())
    return f"{rate} ({sum(tally.failures.values()):,} of {tally.shots:,} shots; 95% interval {low} to {high})"
