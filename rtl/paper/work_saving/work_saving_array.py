"""The work-saving processor array."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.paper import match_check
from detmatch.rtl.paper.edge_store import EXPONENT_LATENCY, edge_store
from detmatch.rtl.paper.ports import Candidate, Determinant, EdgeFeed, SetBatch, Tag
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.paper.work_saving.drain_control import drain_control
from detmatch.rtl.paper.work_saving.ports import Control, MatvecStep
from detmatch.rtl.paper.work_saving.sequencer import sequencer
from detmatch.rtl.paper.work_saving.set_group import Grid, set_group
from detmatch.rtl.signals import In, Instances, Out, bits, constant, like


@structure
def work_saving_array(
    clk: In,
    rst: In,
    job: In[Job],
    edges: In[Write],
    batch: In[SetBatch],
    candidate: Out[list[Candidate]],
    checked: Out,
    determinant: Out[Determinant],
    *,
    sizes: GraphSizes,
    parameters: Grid,
) -> Instances:
    """Run one batch: a perturbation set on each group of processors, all under one controller.

    Every entry of the matrix is a monomial, so Berkowitz's method and the adjugate come down to matvecs,
    products of the matrix and a vector, which need only shifts and XOR.

    Ports: `job` and `edges` (in), the graph; `batch` (in); `candidate` (out), one for each group, good from
    the pulse `checked` (out); `determinant` (out).
    Latency: about 1.25 n^4 / lanes. Throughput: one batch at a time.
    """
    link = parameters.link_latency
    depth = parameters.pipeline_depth
    issued = MatvecStep(sizes)  # A step as it leaves the sequencer,
    at_edges = MatvecStep(sizes)  # as it reaches the edge stores,
    at_sums = MatvecStep(sizes)  # and as it reaches the accumulators.
    control = Control(sizes)
    tag = Tag()
    lane_edge = [EdgeFeed(sizes) for _ in range(parameters.lanes)]
    check_edge = EdgeFeed(sizes)
    lane_high = [bits(sizes.high_bits) for _ in lane_edge]  # Not read: only the check needs high-precision weights.
    check_high = bits(sizes.high_bits)
    # Each group's result link. The first group's also carries the determinant out.
    result = [determinant.value, *(like(determinant.value) for _ in candidate[1:])]
    # These fields are other names for signals that exist already.
    control.first_set = batch.first_set
    control.first = at_sums.first
    tag.determinant = determinant.valid
    drain = control.drain

    # The loop through the vector memory: read, broadcast, shift and add, unload, write.
    loop_latency = 1 + link + depth + 1 + 1
    parts = [
        sequencer(
            clk=clk,
            rst=rst,
            launch=batch.launch,
            vertices=job.vertices,
            step=issued,
            lanes=parameters.lanes,
            loop_latency=loop_latency,
        ),
        delay(clk=clk, rst=rst, source=issued, sink=at_edges, cycles=link),
        delay(clk=clk, rst=rst, source=issued, sink=control.fetch, cycles=EXPONENT_LATENCY - 1),
        delay(clk=clk, rst=rst, source=control.fetch, sink=at_sums, cycles=link + depth),
        drain_control(
            clk=clk,
            rst=rst,
            step=at_sums,
            unload=control.unload,
            degree=control.degree,
            drain=drain,
            tag=tag,
            lanes=parameters.lanes,
        ),
        edge_store(
            clk=clk,
            rst=rst,
            edges=edges,
            row=drain.row,
            offset=constant(0, sizes.vertex_bits),
            column=drain.pivot,
            feed=check_edge,
            high=check_high,
        ),
        # What is known of a minor waits for its edge's exponent.
        delay(clk=clk, rst=rst, source=tag, sink=control.minor.tag, cycles=EXPONENT_LATENCY),
        delay(clk=clk, rst=rst, source=check_edge.pair, sink=control.minor.pair, cycles=EXPONENT_LATENCY - 1),
        delay(clk=clk, rst=rst, source=check_high, sink=control.minor.high, cycles=EXPONENT_LATENCY - 3),
        delay(clk=clk, rst=rst, source=control.minor.tag.last, sink=checked, cycles=match_check.LATENCY),
    ]
    for lane, edge in enumerate(lane_edge):
        offset = constant(lane, sizes.vertex_bits)
        parts.append(
            edge_store(
                clk=clk,
                rst=rst,
                edges=edges,
                row=at_edges.row,
                offset=offset,
                column=at_edges.column,
                feed=edge,
                high=lane_high[lane],
            )
        )
    for group in range(len(candidate)):
        parts.append(
            set_group(
                clk=clk,
                rst=rst,
                job=job,
                offset=constant(group, sizes.set_bits),
                control=control,
                lane_edge=lane_edge,
                check_edge=check_edge,
                result=result[group],
                candidate=candidate[group],
                sizes=sizes,
                grid=parameters,
            )
        )
    return parts
