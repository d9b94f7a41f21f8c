"""The rounds that wait for the window."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shell.codes import OK
from detmatch.rtl.signals import In, Instances, Out, bit, like, width_for
from detmatch.rtl.stream.ports import Round
from detmatch.rtl.stream.sizes import FIFO_SPARE, OVERRUN, STATUS_BITS

#: Rounds that can still arrive after `crowded` has risen.
_IN_FLIGHT = 5


def fifo_places(limit: int) -> int:
    return 1 << width_for(limit + FIFO_SPARE - 1)


@block
def fifo_control(
    clk: In, rst: In, formed: In[Round], patient: In, write: Out[Write], address: Out, stored: In, waiting: In,
    offered: Out[Round], backlog: Out, empty: Out, crowded: Out, lost: Out, *, limit: int,
) -> Instances:  # fmt: skip
    """The pointers and the flags of `round_fifo`.

    Ports: those of `round_fifo`, and `write`, `address` (out) and `stored` (in) of its memory.
    Latency: 0, or 3 through the memory. Throughput: one round a cycle in, and one in 3 out of the memory.
    """
    # A stored word is a round's events, and above them its last flag, its fault and its stamp.
    nodes = len(formed.nodes)
    fault_top = nodes + 1 + STATUS_BITS
    top = len(stored)
    most = (1 << len(address)) - _IN_FLIGHT

    fault = like(formed.fault)  # That of the arriving round, with an overrun.
    none = bit()  # No round is stored, so an arriving one can go round the memory.
    full = bit()  # `limit` rounds are stored.
    storing = bit()
    # The oldest stored round takes a cycle to leave the memory, and another to reach `head`.
    fetched = bit()
    ripe = bit()
    head = like(stored)

    @always_comb
    def judge() -> None:
        fault.next = formed.fault
        if lost and formed.fault == OK:
            fault.next = OVERRUN
        crowded.next = backlog >= most
        empty.next = none and not formed.valid

    @always_comb
    def offer() -> None:
        # A last round always gets in, since it is what ends a run that has overrun.
        admitted = formed.valid and (formed.last or not (lost or (full and not patient)))
        storing.next = admitted and not (none and waiting)
        write.enable.next = admitted and not (none and waiting)
        write.data.next = concat(formed.stamp, fault, formed.last, formed.nodes)
        offered.valid.next = ripe or (none and admitted)
        if none:
            offered.nodes.next = formed.nodes
            offered.last.next = formed.last
            offered.fault.next = fault
            offered.stamp.next = formed.stamp
        else:
            offered.nodes.next = head[nodes:0]
            offered.last.next = head[nodes]
            offered.fault.next = head[fault_top : nodes + 1]
            offered.stamp.next = head[top:fault_top]

    @always(clk.posedge)
    def move() -> None:
        leaving = ripe and waiting
        head.next = stored
        fetched.next = not none and not leaving
        ripe.next = fetched and not leaving
        if formed.valid:
            lost.next = not formed.last and (lost or (full and not patient))
        if storing:
            write.address.next = write.address + 1
        if leaving:
            address.next = address + 1
        if storing and not leaving:
            backlog.next = backlog + 1
            none.next = False
            full.next = backlog >= limit - 1
        elif leaving and not storing:
            backlog.next = backlog - 1
            none.next = backlog == 1
            full.next = backlog > limit
        if rst:
            write.address.next = 0
            address.next = 0
            backlog.next = 0
            none.next = True
            full.next = False
            lost.next = False
            fetched.next = False
            ripe.next = False

    return judge, offer, move


@structure
def round_fifo(
    clk: In, rst: In, formed: In[Round], patient: In, waiting: In, offered: Out[Round], backlog: Out, empty: Out,
    crowded: Out, lost: Out, *, limit: int,
) -> Instances:  # fmt: skip
    """Queue rounds. One that finds `limit` before it is lost, with the rest of its run up to the last round.

    That last round then has the fault OVERRUN. Neither a last round nor a `patient` one is ever lost.

    Ports: `formed` and `patient` (in); `waiting` (in), which takes the round `offered` (out); `backlog` and `empty`
    (out); `crowded` (out), no more frames must come; `lost` (out), the run that is arriving has overrun.
    Latency: 0 if nothing is before a round, and else at least 3. Throughput: one round a cycle in, and one in 3 out.
    """
    places = fifo_places(limit)
    write = Write(places, len(formed.nodes) + 1 + STATUS_BITS + len(formed.stamp))
    address = like(write.address)
    stored = like(write.data)
    return [
        fifo_control(
            clk=clk, rst=rst, formed=formed, patient=patient, write=write, address=address, stored=stored,
            waiting=waiting, offered=offered, backlog=backlog, empty=empty, crowded=crowded, lost=lost, limit=limit,
        ),
        ram(clk=clk, write=write, address=address, data=stored, depth=places),
    ]  # fmt: skip
