"""Takes a path graph off the input stream."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.paper.ports import Arrival
from detmatch.rtl.paper.sizes import GraphSizes, SetPlan
from detmatch.rtl.shell.codes import BAD_FRAME, OK, OVERFLOW, TOO_LARGE
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits, width_for


@block
def graph_receiver(
    clk: In,
    rst: In,
    s_axis: In[Stream],
    job: Out[Job],
    edges: Out[Write],
    arrival: Out[Arrival],
    taken: In,
    *,
    sizes: GraphSizes,
    plan: SetPlan,
) -> Instances:
    """Read a header and then the edges (0,1), (0,2), (1,2), (0,3), ..., and check the frame's length.

    Ports: `s_axis` (in); `job`, `edges` and `arrival` (out); `taken` (in), the result has left, so the next
    frame may come.
    Latency: from the frame's last word, 1 to the pulse and 2 to `edges`. Throughput: one word a cycle.
    """
    max_vertices = sizes.max_vertices
    size_bits = sizes.size_bits
    vertex_bits = sizes.vertex_bits
    low_bits = sizes.exponent_bits
    high_bits = sizes.high_bits
    absent = (1 << low_bits) - 1
    heaviest = (1 << high_bits) - 1
    high_top = 32 + high_bits
    # A job has an even number of vertices.
    wmax_rom = plan.wmax[::2]
    sets_rom = plan.sets[::2]
    gain_rom = plan.gain[::2]
    gain = bits(width_for(max(gain_rom)))
    scaled_bits = low_bits + len(gain)

    in_frame = bit()  # The header has come, and the last word has not.
    busy = bit()  # A whole frame has come, and its result has not left.
    unperturbed = bit()  # The header asks for one pass on the weights as given.
    edges_due = bit()  # The next word is the edge (i, j).
    i = bits(vertex_bits)
    j = bits(vertex_bits)
    last_vertex = bits(vertex_bits)
    edge_arrived = bit()  # `address`, `low` and `high` hold an edge.
    address = bits(2 * vertex_bits)
    low = bits(low_bits)
    high = bits(high_bits)

    @always_comb
    def offer() -> None:
        s_axis.tready.next = not busy

    @always(clk.posedge)
    def receive() -> None:
        vertices = modbv(0)[16:]
        vertices[:] = s_axis.tdata[16:0]
        arrival.start.next = False
        arrival.settled.next = False
        edge_arrived.next = False
        if s_axis.tvalid and not busy:
            in_frame.next = not s_axis.tlast
            busy.next = s_axis.tlast
            arrival.settled.next = s_axis.tlast
            if not in_frame:
                # The header. The verdict stays BAD_FRAME unless the header alone settles the graph.
                unperturbed.next = s_axis.tdata[16]
                job.seed.next = s_axis.tdata[64:32]
                job.vertices.next = 0
                last_vertex.next = vertices - 1
                edges_due.next = False
                i.next = 0
                j.next = 1
                arrival.verdict.next = BAD_FRAME
                if vertices > max_vertices:
                    arrival.verdict.next = TOO_LARGE
                elif vertices[0]:
                    # An odd graph has no perfect matching, so its determinant is zero.
                    arrival.verdict.next = OVERFLOW
                elif vertices != 0:
                    job.vertices.next = vertices[size_bits:0]
                    edges_due.next = True
                elif s_axis.tlast:
                    arrival.verdict.next = OK
            elif edges_due:
                edge_arrived.next = True
                if i + 1 != j:
                    i.next = i + 1
                elif j != last_vertex:
                    i.next = 0
                    j.next = j + 1
                else:
                    edges_due.next = False
                    # The last edge must end the frame. A longer frame is settled as bad at its end.
                    arrival.start.next = s_axis.tlast
                    arrival.settled.next = False
        elif taken:
            busy.next = False
        if rst:
            in_frame.next = False
            busy.next = False
            arrival.start.next = False
            arrival.settled.next = False

    @always(clk.posedge)
    def look_up() -> None:
        pairs = modbv(0)[size_bits:]
        pairs[:] = job.vertices >> 1
        if unperturbed:
            job.wmax.next = 0
            job.sets.next = 1
            gain.next = 1
        else:
            job.wmax.next = wmax_rom[int(pairs)]
            job.sets.next = sets_rom[int(pairs)]
            gain.next = gain_rom[int(pairs)]

    @always(clk.posedge)
    def store() -> None:
        scaled = modbv(0)[scaled_bits:]
        # First cycle: a weight that is too wide for its field saturates.
        address.next = concat(j, i)
        low.next = s_axis.tdata[low_bits:0]
        high.next = s_axis.tdata[high_top:32]
        if s_axis.tdata[32:low_bits] != 0:
            low.next = absent
        if s_axis.tdata[64:high_top] != 0:
            high.next = heaviest

        # Second cycle: amplify the low weight. One that overflows could be in no candidate.
        scaled[:] = low * gain
        if scaled[scaled_bits:low_bits] != 0:
            scaled[low_bits:0] = absent
        edges.enable.next = edge_arrived
        edges.address.next = address
        edges.data.next = concat(high, scaled[low_bits:0])

    return offer, receive, look_up, store
