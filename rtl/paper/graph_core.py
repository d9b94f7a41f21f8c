"""The path-graph core."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.paper.graph_sender import graph_sender
from detmatch.rtl.paper.matcher import matcher
from detmatch.rtl.paper.ports import Determinant, Outcome
from detmatch.rtl.paper.sizes import ArrayChoice, GraphSizes, SetPlan
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out


@structure
def graph_core(
    clk: In,
    rst: In,
    s_axis: In[Stream],
    m_axis: Out[Stream],
    *,
    sizes: GraphSizes,
    plan: SetPlan,
    array: ArrayChoice,
    result: ResultLayout,
) -> Instances:
    """Path graphs in, matchings out.

    Ports: `s_axis` (in), one frame a graph; `m_axis` (out), one word a graph.
    Latency: that of `matcher`. Throughput: one graph at a time.
    """
    outcome = Outcome(sizes)
    determinant = Determinant(sizes)
    return [
        matcher(
            clk=clk,
            rst=rst,
            s_axis=s_axis,
            outcome=outcome,
            determinant=determinant,
            sizes=sizes,
            plan=plan,
            array=array,
        ),
        graph_sender(
            clk=clk,
            rst=rst,
            s_axis=s_axis,
            outcome=outcome,
            determinant=determinant,
            m_axis=m_axis,
            sizes=sizes,
            result=result,
        ),
    ]
