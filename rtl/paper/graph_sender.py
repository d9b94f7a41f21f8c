"""Puts a graph's result on the output stream."""

from myhdl import always, always_comb, block, modbv

from detmatch.rtl.paper.ports import Outcome
from detmatch.rtl.shape import OK, Shape
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import Instances, Wire, bit, like


@block
def graph_sender(
    clk: Wire,
    rst: Wire,
    s_axis: Stream,
    outcome: Outcome,
    determinant: Wire,
    determinant_valid: Wire,
    taken: Wire,
    m_axis: Stream,
    *,
    shape: Shape,
) -> Instances:
    """Pack status, weight, matching and determinant into one word. The last is 0 unless the pass was unperturbed.

    Ports: `s_axis` (in), watched for that flag; `outcome`, `determinant` and `determinant_valid` (in);
    `taken` (out); `m_axis` (out).
    Latency: 0. Throughput: one result a cycle.
    """
    result_bits = shape.result_bits
    status_top, weight_top = shape.span("status")[0], shape.span("weight")[0]
    partners_top, partners_at = shape.span("partners")
    determinant_top, determinant_at = shape.span("determinant")
    held, computed, opened, single = like(determinant), bit(), bit(), bit()

    @always(clk.posedge)
    def hold() -> None:
        if rst or (outcome.valid and m_axis.tready):
            held.next = 0
            computed.next = False
            opened.next = False
        elif s_axis.tvalid and s_axis.tready and not opened:
            opened.next = True
            single.next = s_axis.tdata[16]
        elif determinant_valid and single:
            held.next = determinant
            computed.next = True

    @always_comb
    def pack() -> None:
        word = modbv(0)[result_bits:]
        word[:] = 0
        word[status_top:0] = outcome.status
        word[weight_top:32] = outcome.weight
        word[partners_top:partners_at] = outcome.partners
        word[determinant_top:determinant_at] = held
        if single and not computed and outcome.status == OK:
            # The empty matrix.
            word[determinant_at] = True
        m_axis.tdata.next = word
        m_axis.tvalid.next = outcome.valid
        m_axis.tlast.next = outcome.valid
        taken.next = outcome.valid and m_axis.tready

    return hold, pack
