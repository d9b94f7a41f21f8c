"""What a design point costs on a graph of a given size."""

from collections.abc import Callable
from dataclasses import dataclass

from detmatch.arch.config import Config
from detmatch.arch.ledger import Ledger


@dataclass(frozen=True)
class Estimate:
    """`sets` sets on a graph, on an array of `built` processors, busy or not. `subject` says that in words.

    Attributes:
        array: How the processors are arranged, in words.
        ideal_network: Whether the cycles and the area take a network for granted that no RTL has.
        one_digit: Whether the cycles take for granted that every word fits a digit, however narrow that is.
    """

    config: Config
    vertices: int
    ledger: Ledger
    sets: int
    built: int
    subject: str
    array: str | None = None
    ideal_network: bool = False
    one_digit: bool = False

    @property
    def cycles(self) -> int:
        return self.ledger.cycles.total()

    @property
    def caution(self) -> str | None:
        """What the cycles take for granted, if that could mislead."""
        if not self.one_digit:
            return None
        return (
            "these cycles are of all sets, in words that never outgrow one digit. Give a workload for real latencies."
        )

    @property
    def utilisation(self) -> float:
        """The share of their cycles in which the processors are busy."""
        return self.ledger.busy_cycles / (self.built * self.cycles)


#: Gives the estimate of a configuration on a graph whose size is settled.
Estimator = Callable[[Config], Estimate]
