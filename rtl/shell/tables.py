"""What a core's memories hold at power-up."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tables:
    """The contents of a core's memories for one error model."""

    detectors: int
    nodes: int
    granted_events: tuple[int, ...]
    node_map: tuple[int, ...]
    entries: tuple[int, ...]
