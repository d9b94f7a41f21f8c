"""The path-graph core."""

from detmatch.rtl.paper.graph_sender import graph_sender
from detmatch.rtl.paper.matcher import matcher
from detmatch.rtl.paper.ports import Outcome
from detmatch.rtl.shape import Shape
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import Instances, Wire, bit, bits, structure


@structure
def graph_core(clk: Wire, rst: Wire, s_axis: Stream, m_axis: Stream, *, shape: Shape) -> Instances:
    """Path graphs in, matchings out.

    Ports: `s_axis` (in), one frame a graph; `m_axis` (out), one word a graph.
    Latency: that of `matcher`. Throughput: one graph at a time.
    """
    outcome, taken = Outcome(shape), bit()
    determinant, determinant_valid = bits(shape.config.word_bits), bit()
    return [
        matcher(clk, rst, s_axis, outcome, taken, determinant, determinant_valid, shape=shape),
        graph_sender(clk, rst, s_axis, outcome, determinant, determinant_valid, taken, m_axis, shape=shape),
    ]
