"""What every SimPy model has in common."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, cast

import simpy

from detmatch.arch.ledger import Ledger
from detmatch.decoder.graph import Matching, Solution

T = TypeVar("T")
Process = Generator[simpy.Event, Any, T]
Exponents = Mapping[tuple[int, int], int]


def outcome_of(env: simpy.Environment, process: Process[T]) -> T:
    """Run the simulation until this process ends."""
    return cast(T, env.run(env.process(process)))


class SetResult(NamedTuple):
    """One set's determinant, and its matching if that passed the check."""

    determinant: int
    matching: Matching | None


@dataclass(frozen=True)
class Run:
    """A modelled shot. `solution` is None if it was only timed, and `flips` if it had no front end."""

    cycles: int
    ledger: Ledger
    solution: Solution | None = None
    flips: int | None = None
