"""A core's top block, in a form that can be sent to another process."""

import pickle
import sys
from dataclasses import dataclass
from typing import Any, ClassVar

from detmatch.rtl.blocks import Call
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.signals import bit


@dataclass(frozen=True)
class Top:
    """A block with the ports of `detmatch_top`. A `whole` core has `s_axis_tuser` and `s_axil` among them."""

    block: Any
    parameters: dict[str, Any]
    result_bits: int
    whole: bool

    #: The name of its HDL module, and how those of its parts start.
    name: ClassVar[str] = "detmatch_top"
    prefix: ClassVar[str] = "detmatch"

    def call(self) -> Call:
        """The block with new signals on its ports."""
        ports = {
            "clk": bit(),
            "rst": bit(),
            "s_axis": Stream(BEAT_BITS, user=self.whole),
            "m_axis": Stream(self.result_bits),
        }
        if self.whole:
            ports["s_axil"] = AxiLite()
        return Call(self.block, ports, self.parameters, {})

    def dumps(self) -> bytes:
        """With the search path, so that a fresh process finds the blocks of a core from outside detmatch."""
        return pickle.dumps((sys.path, pickle.dumps(self)))

    @staticmethod
    def loads(data: bytes) -> "Top":
        path, pickled = pickle.loads(data)
        sys.path += [folder for folder in path if folder not in sys.path]
        return pickle.loads(pickled)
