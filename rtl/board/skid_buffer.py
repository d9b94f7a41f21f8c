"""A register stage for a stream, in both directions."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, bit, like


@block
def skid_buffer(clk: In, rst: In, s_axis: In[Stream], m_axis: Out[Stream]) -> Instances:
    """Pass on a stream with no path from `tready` to `tready`, so that what feeds a core does not slow its clock.

    Ports: `s_axis` (in); `m_axis` (out); both with `tuser`.
    Latency: 1. Throughput: one word a cycle, with no gap after a stall.
    """
    # The word that came in the cycle in which the output stalled.
    parked = bit()
    parked_data = like(s_axis.tdata)
    parked_last = bit()
    parked_user = bit()

    @always_comb
    def admit() -> None:
        s_axis.tready.next = not parked

    @always(clk.posedge)
    def move() -> None:
        if not parked:
            parked_data.next = s_axis.tdata
            parked_last.next = s_axis.tlast
            parked_user.next = s_axis.tuser
        if m_axis.tvalid and not m_axis.tready:
            parked.next = parked or s_axis.tvalid
        elif parked:
            m_axis.tdata.next = parked_data
            m_axis.tlast.next = parked_last
            m_axis.tuser.next = parked_user
            parked.next = False
        else:
            m_axis.tdata.next = s_axis.tdata
            m_axis.tlast.next = s_axis.tlast
            m_axis.tuser.next = s_axis.tuser
            m_axis.tvalid.next = s_axis.tvalid
        if rst:
            parked.next = False
            m_axis.tvalid.next = False

    return admit, move
