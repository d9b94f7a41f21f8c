"""How often a core, with the limits of its hardware, fails to decode a workload's shots."""

from detmatch.arch.config import Config
from detmatch.cosim.rig import rig_of
from detmatch.workloads.portable_shots import portable_shots
from detmatch.workloads.tally import Tally, interval
from detmatch.workloads.workload import Workload

#: Enough to show a rate below 0.1%. Words wider than the paper's take longer, and get fewer shots.
_SHOTS, _LEAST_SHOTS, _WORD_BITS = 4000, 100, 512


def sampled_statuses(workload: Workload, config: Config) -> Tally:
    """The same on every machine."""
    shots = max(_LEAST_SHOTS, min(_SHOTS, _SHOTS * _WORD_BITS // config.word_bits))
    return Tally.of(rig_of(workload.graph, config).software.decode(portable_shots(workload.model, shots)).status)


def rate_columns(tally: Tally) -> dict[str, float]:
    failed = sum(tally.failures.values())
    low, high = interval(failed, tally.shots)
    return {"failure_rate": failed / tally.shots, "failure_rate_low": low, "failure_rate_high": high}


def rate_in_words(tally: Tally) -> str:
    rate, low, high = (f"{100 * value:.3g}%" for value in rate_columns(tally).values())
    return f"{rate} ({sum(tally.failures.values()):,} of {tally.shots:,} shots; 95% interval {low} to {high})"
