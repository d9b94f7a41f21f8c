"""Puts a graph's result on the output stream."""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.ports import Determinant, Outcome
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.shell.codes import OK
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, Watch, bit, like


@block
def graph_sender(
    clk: In,
    rst: In,
    s_axis: Watch[Stream],
    outcome: In[Outcome],
    determinant: In[Determinant],
    m_axis: Out[Stream],
    *,
    sizes: GraphSizes,
    result: ResultLayout,
) -> Instances:
    """Pack status, weight, matching and determinant into one word. The last is 0 unless the pass was unperturbed.

    Ports: `s_axis` (in), watched for that flag; `outcome` and `determinant` (in); `m_axis` (out).
    Latency: 0. Throughput: one result a cycle.
    """
    result_bits = result.bits
    status_top, _ = result.span("status")
    weight_top, _ = result.span("weight")
    partners_top, partners_at = result.span("partners")
    determinant_top, determinant_at = result.span("determinant")
    held_determinant = like(determinant.value)
    computed = bit()  # The array has given this graph's determinant.
    header_seen = bit()
    unperturbed = bit()  # The header asked for one pass on the weights as given.

    @always(clk.posedge)
    def hold() -> None:
        if rst or (outcome.valid and m_axis.tready):
            held_determinant.next = 0
            computed.next = False
            header_seen.next = False
        elif s_axis.tvalid and s_axis.tready and not header_seen:
            header_seen.next = True
            unperturbed.next = s_axis.tdata[16]
        elif determinant.valid and unperturbed:
            held_determinant.next = determinant.value
            computed.next = True

    @always_comb
    def pack() -> None:
        word = modbv(0)[result_bits:]
        word[:] = 0
        word[status_top:0] = outcome.status
        word[weight_top:32] = outcome.weight
        word[partners_top:partners_at] = outcome.partners
        word[determinant_top:determinant_at] = held_determinant
        if unperturbed and not computed and outcome.status == OK:
            # The array never ran, so the graph is empty, and the empty matrix has determinant 1.
            word[determinant_at] = True
        m_axis.tdata.next = word
        m_axis.tvalid.next = outcome.valid
        m_axis.tlast.next = outcome.valid
        outcome.taken.next = outcome.valid and m_axis.tready

    return hold, pack
