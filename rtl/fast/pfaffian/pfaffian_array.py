"""The processor array of the `fast` core: one lane for each row of a cluster's matrix."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.fast.pfaffian.pfaffian_sequencer import pfaffian_sequencer
from detmatch.rtl.fast.pfaffian.ports import ClusterEdge, Launch, PfaffianStep
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.pfaffian.vector_feedback import vector_feedback
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.processor import processor
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.signals import In, Instances, Out, Wire, bit, bits, constant, like

#: The inputs of one LUT.
_FAN_IN = 6


@block
def lane_gate(
    clk: In, lane: In, edge: In[ClusterEdge], exponent: In, step: In[PfaffianStep], row: Out[Write], enable: Out
) -> Instances:
    """Store the edges of one row, and say in which steps its processor takes part.

    Ports: `lane` (in), the row's number; `edge` and `exponent` (in); `step` (in); `row` (out), a write
    port; `enable` (out).
    Latency: 0 to `row`, 1 to `enable`. Throughput: one edge and one step a cycle.
    """

    @always_comb
    def store() -> None:
        row.enable.next = edge.valid and (edge.a == lane or edge.b == lane)
        # One end of the edge is this lane, so the XOR leaves the other.
        row.address.next = edge.a ^ edge.b ^ lane
        row.data.next = exponent

    @always(clk.posedge)
    def gate() -> None:
        enable.next = step.valid and not step.inspect and lane < step.rows and step.column != lane

    return store, gate


@block
def xor_node(clk: In, enable: In, a: In, b: In, c: In, d: In, e: In, f: In, total: Out) -> Instances:
    """One node of an XOR tree.

    Ports: `enable` (in); `a` to `f` (in); `total` (out), held until the next `enable`.
    Latency: 1. Throughput: one sum a cycle.
    """

    @always(clk.posedge)
    def add() -> None:
        if enable:
            total.next = a ^ b ^ c ^ d ^ e ^ f

    return add


def _terms(words: list[Wire]) -> dict[str, Wire]:
    """The first six words, as the ports of an `xor_node`."""
    return dict(zip("abcdef", words, strict=False))


@structure
def pfaffian_array(
    clk: In,
    rst: In,
    edge: In[ClusterEdge],
    exponent: In,
    launch: In[Launch],
    vertices: In,
    step: Out[PfaffianStep],
    operand: Out,
    *,
    sizes: PfaffianSizes,
) -> Instances:
    """Compute a Pfaffian, or a column of its minors, with shifts and XOR alone.

    Ports: `edge` and `exponent` (in), the matrix; `launch` and `vertices` (in); `step` (out) and, a cycle
    later, `operand` (out), which is a result in the steps marked `inspect`.
    Latency: about n^3 / 6 for a Pfaffian and n^2 / 2 for a column. Throughput: one at a time.
    """
    lanes = sizes.max_vertices
    depth = sizes.pipeline_depth
    word_bits = len(operand)
    ahead = like(step)  # The next cycle's step.
    first = bit()  # A pulse for the processors: a new sum starts.
    unload = bit()  # Another: the sums go onto the result link.
    # For each lane: its row of the matrix, the entry in this step's column, and whether it takes part.
    row = [Write(1 << sizes.vertex_bits, len(exponent)) for _ in range(lanes)]
    shift = [bits(len(exponent)) for _ in row]
    enable = [bit() for _ in row]
    # The result link is a shift register through the lanes, whose front is lane 0. Zeros fill up the XOR tree.
    zeros = [constant(0, word_bits)] * _FAN_IN
    link = [*(like(operand) for _ in range(lanes)), *zeros]
    # The tree adds all the lanes' sums in two levels, each with a pulse of its own.
    part = [*(like(operand) for _ in range(0, lanes, _FAN_IN)), *zeros]
    total = like(operand)
    sum_lanes = bit()
    sum_parts = bit()
    # The coefficients q.
    polynomial = Write(1 << sizes.vertex_bits, word_bits)
    coefficient = like(operand)

    parts = [
        pfaffian_sequencer(clk=clk, rst=rst, launch=launch, vertices=vertices, step=ahead, gap=depth + 3),
        vector_feedback(
            clk=clk,
            rst=rst,
            ahead=ahead,
            step=step,
            first=first,
            unload=unload,
            sum_lanes=sum_lanes,
            sum_parts=sum_parts,
            link=link[0],
            total=total,
            coefficient=coefficient,
            polynomial=polynomial,
            operand=operand,
            depth=depth,
        ),
        ram(
            clk=clk,
            write=polynomial,
            address=step.degree,
            data=coefficient,
            depth=1 << sizes.vertex_bits,
            style="distributed",
        ),
        xor_node(clk=clk, enable=sum_parts, **_terms(part), total=total),
    ]
    for lane in range(lanes):
        if lane % _FAN_IN == 0:
            parts.append(xor_node(clk=clk, enable=sum_lanes, **_terms(link[lane:]), total=part[lane // _FAN_IN]))
        parts += [
            lane_gate(
                clk=clk,
                lane=constant(lane, sizes.vertex_bits),
                edge=edge,
                exponent=exponent,
                step=step,
                row=row[lane],
                enable=enable[lane],
            ),
            ram(
                clk=clk,
                write=row[lane],
                address=step.column,
                data=shift[lane],
                depth=1 << sizes.vertex_bits,
                style="distributed",
            ),
            processor(
                clk=clk,
                enable=enable[lane],
                exponent=shift[lane],
                operand=operand,
                first=first,
                unload=unload,
                link_in=link[lane + 1],
                link_out=link[lane],
                depth=depth,
            ),
        ]
    return parts
