"""Takes a path graph off the input stream."""

from myhdl import always, always_comb, block, concat, modbv

from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.shape import BAD_FRAME, OK, OVERFLOW, TOO_LARGE, Shape
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import Instances, Wire, bit, bits, width_for


@block
def graph_receiver(
    clk: Wire,
    rst: Wire,
    s_axis: Stream,
    job: Job,
    edges: Write,
    start: Wire,
    settled: Wire,
    verdict: Wire,
    taken: Wire,
    *,
    shape: Shape,
) -> Instances:
    """Read a header and then the edges (0,1), (0,2), (1,2), (0,3), ..., and check the frame's length.

    Ports: `s_axis` (in); `job` and `edges` (out); `start` (out), a pulse if there is work for the array;
    `settled` (out), a pulse if there is none, with the status in `verdict` (out); `taken` (in), the
    result has left, so the next frame may come.
    Latency: from the frame's last word, 1 to the pulse and 2 to `edges`. Throughput: one word a cycle.
    """
    config = shape.config
    most, size_bits, vertex_bits = config.max_vertices, shape.size_bits, shape.vertex_bits
    low_bits, high_bits = shape.exponent_bits, shape.high_bits
    absent, heaviest = (1 << low_bits) - 1, (1 << high_bits) - 1
    high_top = 32 + high_bits
    wmax_rom = tuple(config.wmax(n) for n in range(most + 1))
    sets_rom = tuple(config.set_count(n) for n in range(most + 1))
    gain_rom = tuple(config.gain(n) for n in range(most + 1))
    gain = bits(width_for(max(gain_rom)))
    scaled_bits = low_bits + len(gain)

    in_frame, busy, single, wanted = bit(), bit(), bit(), bit()
    i, j, last_vertex = bits(vertex_bits), bits(vertex_bits), bits(vertex_bits)
    arrived, address, low, high = bit(), bits(2 * vertex_bits), bits(low_bits), bits(high_bits)

    @always_comb
    def offer() -> None:
        s_axis.tready.next = not busy

    @always(clk.posedge)
    def receive() -> None:
        vertices = modbv(0)[16:]
        vertices[:] = s_axis.tdata[16:0]
        start.next = False
        settled.next = False
        arrived.next = False
        if s_axis.tvalid and not busy:
            in_frame.next = not s_axis.tlast
            busy.next = s_axis.tlast
            settled.next = s_axis.tlast
            if not in_frame:
                single.next = s_axis.tdata[16]
                job.seed.next = s_axis.tdata[64:32]
                job.vertices.next = 0
                last_vertex.next = vertices - 1
                wanted.next = False
                i.next = 0
                j.next = 1
                verdict.next = BAD_FRAME
                if vertices > most:
                    verdict.next = TOO_LARGE
                elif vertices[0]:
                    verdict.next = OVERFLOW
                elif vertices != 0:
                    job.vertices.next = vertices[size_bits:0]
                    wanted.next = True
                elif s_axis.tlast:
                    verdict.next = OK
            elif wanted:
                arrived.next = True
                if i + 1 != j:
                    i.next = i + 1
                elif j != last_vertex:
                    i.next = 0
                    j.next = j + 1
                else:
                    wanted.next = False
                    start.next = s_axis.tlast
                    settled.next = False
        elif taken:
            busy.next = False
        if rst:
            in_frame.next = False
            busy.next = False
            start.next = False
            settled.next = False

    @always(clk.posedge)
    def look_up() -> None:
        if single:
            job.wmax.next = 0
            job.sets.next = 1
            gain.next = 1
        else:
            job.wmax.next = wmax_rom[int(job.vertices)]
            job.sets.next = sets_rom[int(job.vertices)]
            gain.next = gain_rom[int(job.vertices)]

    @always(clk.posedge)
    def store() -> None:
        scaled = modbv(0)[scaled_bits:]
        address.next = concat(j, i)
        low.next = s_axis.tdata[low_bits:0]
        high.next = s_axis.tdata[high_top:32]
        if s_axis.tdata[32:low_bits] != 0:
            low.next = absent
        if s_axis.tdata[64:high_top] != 0:
            high.next = heaviest

        scaled[:] = low * gain
        if scaled[scaled_bits:low_bits] != 0:
            scaled[low_bits:0] = absent
        edges.enable.next = arrived
        edges.address.next = address
        edges.data.next = concat(high, scaled[low_bits:0])

    return offer, receive, look_up, store
