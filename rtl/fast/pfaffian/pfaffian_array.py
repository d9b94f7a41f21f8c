"""The processor array of the reduced core: one lane for each row of a cluster's matrix."""

from myhdl import always, always_comb, block

from detmatch.rtl.fast.pfaffian.pfaffian_sequencer import pfaffian_sequencer
from detmatch.rtl.fast.pfaffian.ports import Edge, Launch, Step
from detmatch.rtl.fast.pfaffian.vector_feedback import vector_feedback
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.processor import processor
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shape import Shape
from detmatch.rtl.signals import Instances, Wire, bit, bits, constant, like, structure

_FAN_IN = 6


@block
def lane_gate(clk: Wire, lane: Wire, edge: Edge, exponent: Wire, step: Step, row: Write, enable: Wire) -> Instances:
    """Store the edges of one row, and say in which steps its processor takes part.

    Ports: `lane` (in), the row's number; `edge` and `exponent` (in); `step` (in); `row` (out), a write
    port; `enable` (out).
    Latency: 0 to `row`, 1 to `enable`. Throughput: one edge and one step a cycle.
    """

    @always_comb
    def store() -> None:
        row.enable.next = edge.valid and (edge.a == lane or edge.b == lane)
        row.address.next = edge.a ^ edge.b ^ lane
        row.data.next = exponent

    @always(clk.posedge)
    def gate() -> None:
        enable.next = step.valid and not step.inspect and lane < step.rows and step.column != lane

    return store, gate


@block
def xor_node(clk: Wire, enable: Wire, a: Wire, b: Wire, c: Wire, d: Wire, e: Wire, f: Wire, total: Wire) -> Instances:
    """One node of an XOR tree.

    Ports: `enable` (in); `a` to `f` (in); `total` (out), held until the next `enable`.
    Latency: 1. Throughput: one sum a cycle.
    """

    @always(clk.posedge)
    def add() -> None:
        if enable:
            total.next = a ^ b ^ c ^ d ^ e ^ f

    return add


@structure
def pfaffian_array(
    clk: Wire,
    rst: Wire,
    edge: Edge,
    exponent: Wire,
    launch: Launch,
    vertices: Wire,
    step: Step,
    operand: Wire,
    *,
    shape: Shape,
) -> Instances:
    """Compute a Pfaffian, or a column of its minors, with shifts and XOR alone.

    Ports: `edge` and `exponent` (in), the matrix; `launch` and `vertices` (in); `step` (out) and, a cycle
    later, `operand` (out), which is a result in the steps marked `inspect`.
    Latency: about n^3 / 6 for a Pfaffian and n^2 / 2 for a column. Throughput: one at a time.
    """
    lanes, depth, word_bits = shape.config.max_vertices, shape.config.pipeline_depth, len(operand)
    first, unload, sum_lanes, sum_parts, ahead = bit(), bit(), bit(), bit(), like(step)
    zeros = [constant(0, word_bits)] * _FAN_IN
    link = [*(like(operand) for _ in range(lanes)), *zeros]
    part = [*(like(operand) for _ in range(0, lanes, _FAN_IN)), *zeros]
    row = [Write(1 << shape.vertex_bits, len(exponent)) for _ in range(lanes)]
    enable, shift = [bit() for _ in row], [bits(len(exponent)) for _ in row]
    polynomial, coefficient, total = Write(1 << shape.vertex_bits, word_bits), like(operand), like(operand)

    parts = [
        pfaffian_sequencer(clk, rst, launch, vertices, ahead, gap=depth + 3),
        vector_feedback(
            clk,
            rst,
            ahead,
            step,
            first,
            unload,
            sum_lanes,
            sum_parts,
            link[0],
            total,
            coefficient,
            polynomial,
            operand,
            depth=depth,
        ),
        ram(clk, polynomial, step.degree, coefficient, depth=1 << shape.vertex_bits, style="distributed"),
        xor_node(clk, sum_parts, *part[:_FAN_IN], total),
    ]
    for lane in range(lanes):
        if lane % _FAN_IN == 0:
            parts.append(xor_node(clk, sum_lanes, *link[lane : lane + _FAN_IN], part[lane // _FAN_IN]))
        parts += [
            lane_gate(clk, constant(lane, shape.vertex_bits), edge, exponent, step, row[lane], enable[lane]),
            ram(clk, row[lane], step.column, shift[lane], depth=1 << shape.vertex_bits, style="distributed"),
            processor(clk, enable[lane], shift[lane], operand, first, unload, link[lane + 1], link[lane], depth=depth),
        ]
    return parts
