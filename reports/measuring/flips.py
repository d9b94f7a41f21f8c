"""A shot's flips as a number, whose bit i is observable i, and as text."""

from detmatch.workloads.shot_files import Bits


def flips_number(packed: Bits) -> int:
    return int.from_bytes(packed.tobytes(), "little")


def flips_text(flips: int, observables: int) -> str:
    """A 01 string, with observable 0 first."""
    return "".join(str(flips >> bit & 1) for bit in range(observables))
