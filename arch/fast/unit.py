"""What the parts of the engine's model have in common."""

from dataclasses import dataclass

import simpy

from detmatch.arch.config import Config
from detmatch.arch.ledger import Ledger

#: The `fast` core's table: the event memories, the address, and a bank with a register before and after it.
TABLE_LATENCY = 2 + 3


@dataclass(frozen=True)
class Timekeeper:
    """The clock and the ledger of one engine, whose table takes `table_latency` cycles from look-up to entry."""

    env: simpy.Environment
    config: Config
    ledger: Ledger
    table_latency: int = TABLE_LATENCY


class Unit:
    """A part of the engine that books its cycles.

    Attributes:
        answer_cycles: From a probe to its answer: its register, the table, a register after that, and the subtraction.
    """

    def __init__(self, keeper: Timekeeper) -> None:
        self.env = keeper.env
        self.config = keeper.config
        self.ledger = keeper.ledger
        self.answer_cycles = 1 + keeper.table_latency + 2

    def spend(self, phase: str, **cycles: int) -> simpy.Event:
        """Book some cycles under each cause, and wait for them all."""
        end = self.env.now
        for cause, count in cycles.items():
            end += count
            self.ledger.book(end, count, phase, cause)
        return self.env.timeout(end - self.env.now)
