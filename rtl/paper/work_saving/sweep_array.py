"""The work-saving processor array."""

from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.paper.ports import Candidate
from detmatch.rtl.paper.work_saving import match_check
from detmatch.rtl.paper.work_saving.drain_control import drain_control
from detmatch.rtl.paper.work_saving.edge_store import EXPONENT_LATENCY, edge_store
from detmatch.rtl.paper.work_saving.ports import Step, Tag
from detmatch.rtl.paper.work_saving.sequencer import sequencer
from detmatch.rtl.paper.work_saving.sweep_group import Control, EdgeFeed, sweep_group
from detmatch.rtl.shape import Shape
from detmatch.rtl.signals import Instances, Wire, bits, constant, like, structure


@structure
def sweep_array(
    clk: Wire,
    rst: Wire,
    job: Job,
    edges: Write,
    launch: Wire,
    first_set: Wire,
    candidate: list[Candidate],
    checked: Wire,
    determinant: Wire,
    determinant_valid: Wire,
    *,
    shape: Shape,
) -> Instances:
    """Run one round: a perturbation set on each group of processors, all under one controller.

    Every entry of the matrix is a monomial, so Berkowitz's method and the adjugate come down to sweeps,
    products of the matrix and a vector, which need only shifts and XOR.

    Ports: `job` and `edges` (in), the graph; `launch` and `first_set` (in), start a round; `candidate`
    (out), one for each group, good from the pulse `checked` (out); `determinant` (out), the first
    group's, good while `determinant_valid` (out).
    Latency: about 1.25 n^4 / lanes. Throughput: one round at a time.
    """
    config = shape.config
    link, depth = config.link_latency, config.pipeline_depth
    issued, at_edges, at_sums = Step(shape), Step(shape), Step(shape)
    control, tag = Control(shape), Tag()
    lane_edge, check_edge = [EdgeFeed(shape) for _ in range(config.lanes)], EdgeFeed(shape)
    lane_high, check_high = [bits(shape.high_bits) for _ in lane_edge], bits(shape.high_bits)
    result = [determinant, *(like(determinant) for _ in candidate[1:])]
    control.first, tag.determinant = at_sums.first, determinant_valid
    drain = control.drain

    # The loop through the vector memory: read, broadcast, shift and add, unload, write.
    loop_latency = 1 + link + depth + 1 + 1
    parts = [
        sequencer(clk, rst, launch, job.vertices, issued, lanes=config.lanes, loop_latency=loop_latency),
        delay(clk, rst, issued, at_edges, cycles=link),
        delay(clk, rst, issued, control.fetch, cycles=EXPONENT_LATENCY - 1),
        delay(clk, rst, control.fetch, at_sums, cycles=link + depth),
        drain_control(clk, rst, at_sums, control.unload, control.degree, drain, tag, lanes=config.lanes),
        edge_store(
            clk, rst, edges, drain.row, constant(0, shape.vertex_bits), drain.pivot,
            check_edge.pair, check_edge.low, check_high,
        ),
        delay(clk, rst, tag, control.tag, cycles=EXPONENT_LATENCY),
        delay(clk, rst, check_edge.pair, control.pair, cycles=EXPONENT_LATENCY - 1),
        delay(clk, rst, check_high, control.high, cycles=EXPONENT_LATENCY - 3),
        delay(clk, rst, control.tag.last, checked, cycles=match_check.LATENCY),
    ]  # fmt: skip
    for lane, edge in enumerate(lane_edge):
        offset = constant(lane, shape.vertex_bits)
        parts.append(
            edge_store(clk, rst, edges, at_edges.row, offset, at_edges.column, edge.pair, edge.low, lane_high[lane])
        )
    for group in range(config.groups):
        parts.append(
            sweep_group(
                clk, rst, job, first_set, constant(group, shape.set_bits), control, lane_edge, check_edge,
                result[group], candidate[group], shape=shape,
            )
        )  # fmt: skip
    return parts
