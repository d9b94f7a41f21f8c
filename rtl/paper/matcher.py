"""From a streamed path graph to its matching."""

from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.paper.graph_receiver import graph_receiver
from detmatch.rtl.paper.lighter import lighter
from detmatch.rtl.paper.log_depth.log_depth_array import log_depth_array
from detmatch.rtl.paper.ports import Candidate, Outcome
from detmatch.rtl.paper.round_control import round_control
from detmatch.rtl.paper.work_saving.sweep_array import sweep_array
from detmatch.rtl.shape import Shape
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import Instances, Wire, bit, bits, structure


@structure
def matcher(
    clk: Wire,
    rst: Wire,
    s_axis: Stream,
    outcome: Outcome,
    taken: Wire,
    determinant: Wire,
    determinant_valid: Wire,
    *,
    shape: Shape,
) -> Instances:
    """Receive a graph, run every perturbation set on the array, and select the lightest candidate.

    Ports: `s_axis` (in), graph frames; `outcome` (out), held until `taken` (in); `determinant` (out), the
    lowest set's in each round, good while `determinant_valid` (out).
    Latency: the frame, then for each round the array's and `1 + log2(groups)` more.
    Throughput: one graph at a time.
    """
    groups = shape.config.groups
    job, edges = Job(shape), Write(1 << 2 * shape.vertex_bits, shape.exponent_bits + shape.high_bits)
    start, settled, verdict = bit(), bit(), bits(3)
    launch, first_set, checked, judged = bit(), bits(shape.set_bits), bit(), bit()
    candidate = [Candidate(shape) for _ in range(groups)]
    winner = [Candidate(shape) for _ in range(groups - 1)]
    array = sweep_array if shape.config.schedule == "work_saving" else log_depth_array

    parts = [
        graph_receiver(clk, rst, s_axis, job, edges, start, settled, verdict, taken, shape=shape),
        array(
            clk, rst, job, edges, launch, first_set, candidate, checked, determinant, determinant_valid,
            shape=shape,
        ),
    ]  # fmt: skip
    # Candidates stand still until the next round, so an odd one out may skip a level.
    level, unused = candidate, iter(winner)
    while len(level) > 1:
        above = []
        for index in range(0, len(level) - 1, 2):
            above.append(next(unused))
            parts.append(lighter(clk, level[index], level[index + 1], above[-1]))
        level = above + level[2 * len(above) :]
    return [
        *parts,
        delay(clk, rst, checked, judged, cycles=(groups - 1).bit_length()),
        round_control(
            clk, rst, start, settled, verdict, job.sets, launch, first_set, judged, level[0], outcome, taken,
            groups=groups,
        ),
    ]  # fmt: skip
