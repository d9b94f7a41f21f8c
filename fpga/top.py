"""Which core a shape asks for."""

from typing import Any

from detmatch.rtl.fast.fast_core import fast_core
from detmatch.rtl.paper.graph_core import graph_core
from detmatch.rtl.paper.syndrome_core import syndrome_core
from detmatch.rtl.shape import BEAT_BITS, Shape
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.signals import bit


def ports_and_core(shape: Shape, tables: Tables | None = None) -> tuple[tuple[Any, ...], Any, dict[str, Any]]:
    """New port signals, the top block, and its parameters."""
    has_front_end = shape.detectors is not None
    ports = bit(), bit(), Stream(BEAT_BITS, user=has_front_end), Stream(shape.result_bits)
    if has_front_end:
        core = fast_core if shape.config.reduce else syndrome_core
        return (*ports, AxiLite()), core, {"shape": shape, "tables": tables}
    return ports, graph_core, {"shape": shape}
