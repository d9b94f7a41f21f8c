"""Short runs of the RTL that vouch for figures taken from the model."""

from collections.abc import Iterable, Sequence
from typing import Any

from detmatch.arch.config import Config
from detmatch.cosim.harness import cross_check
from detmatch.cosim.rig import Rig
from detmatch.cosim.simulators import prepare
from detmatch.cosim.trials import Trial
from detmatch.fpga.hardware import Hardware


def _agreements(hardware: Hardware, tables: Any, trials: Iterable[Trial]) -> list[bool]:
    simulator = prepare("verilator", hardware, tables)
    return [comparison.agrees for comparison in cross_check(simulator, trials)]


def check_size(rig_type: type[Rig], config: Config, vertices: int, cycles: int) -> bool:
    """Whether the three levels agree on a graph of this size, and what `estimate` times takes these `cycles`."""
    (hardware, tables, trial), taken = rig_type.on_size(config, vertices)
    return _agreements(hardware, tables, [trial]) == [True] and taken == cycles


def check_shots(rig: Rig, shots: Sequence[tuple[bytes, int, str]]) -> int:
    """How many of these shots the RTL disputes. Each comes with its claimed cycles and status."""
    trials = [rig.trial(shot) for shot, _, _ in shots]
    agreements = _agreements(rig.hardware, rig.tables, trials)
    confirmed = 0
    # If the RTL hangs, the agreements end early, and the shots after that count as disputed.
    for (_, claimed_cycles, claimed_status), trial, agrees in zip(shots, trials, agreements, strict=False):
        status = rig.counted_as.get(trial.reference.status, trial.reference.status)
        if agrees and trial.cycles == claimed_cycles and status == claimed_status:
            confirmed += 1
    return len(shots) - confirmed
