"""From a streamed path graph to its matching."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.paper.batch_control import batch_control
from detmatch.rtl.paper.graph_receiver import graph_receiver
from detmatch.rtl.paper.lighter import lighter
from detmatch.rtl.paper.ports import Arrival, Candidate, Determinant, Outcome, SetBatch
from detmatch.rtl.paper.sizes import ArrayChoice, GraphSizes, SetPlan
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, bit


@structure
def matcher(
    clk: In,
    rst: In,
    s_axis: In[Stream],
    outcome: Out[Outcome],
    determinant: Out[Determinant],
    *,
    sizes: GraphSizes,
    plan: SetPlan,
    array: ArrayChoice,
) -> Instances:
    """Receive a graph, run every perturbation set on the array, and select the lightest candidate.

    Ports: `s_axis` (in), graph frames; `outcome` and `determinant` (out).
    Latency: the frame, then for each batch the array's and `1 + log2(groups)` more.
    Throughput: one graph at a time.
    """
    groups = array.groups
    job = Job(size_bits=sizes.size_bits, wmax_bits=sizes.wmax_bits, set_bits=sizes.set_bits)
    edges = Write(1 << 2 * sizes.vertex_bits, sizes.exponent_bits + sizes.high_bits)
    arrival = Arrival()
    batch = SetBatch(sizes)
    checked = bit()  # A pulse: every group's candidate is ready.
    judged = bit()  # The same pulse, once the candidates have passed through the tree.
    candidate = [Candidate(sizes) for _ in range(groups)]
    winner = [Candidate(sizes) for _ in range(groups - 1)]

    parts = [
        graph_receiver(
            clk=clk,
            rst=rst,
            s_axis=s_axis,
            job=job,
            edges=edges,
            arrival=arrival,
            taken=outcome.taken,
            sizes=sizes,
            plan=plan,
        ),
        array.block(
            clk=clk,
            rst=rst,
            job=job,
            edges=edges,
            batch=batch,
            candidate=candidate,
            checked=checked,
            determinant=determinant,
            sizes=sizes,
            parameters=array.parameters,
        ),
    ]
    # A tree of comparators. Candidates stand still until the next batch, so an odd one out may skip a level.
    level = candidate
    unused_winners = iter(winner)
    while len(level) > 1:
        above = []
        for lower, upper in zip(level[::2], level[1::2], strict=False):
            lighter_one = next(unused_winners)
            parts.append(lighter(clk=clk, lower=lower, upper=upper, winner=lighter_one))
            above.append(lighter_one)
        odd_one_out = level[2 * len(above) :]
        level = above + odd_one_out
    [best] = level
    return [
        *parts,
        delay(clk=clk, rst=rst, source=checked, sink=judged, cycles=(groups - 1).bit_length()),
        batch_control(
            clk=clk,
            rst=rst,
            arrival=arrival,
            sets=job.sets,
            batch=batch,
            judged=judged,
            winner=best,
            outcome=outcome,
            groups=array.batch_sets or groups,
        ),
    ]
