"""The pooled array of the log-depth schedules."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.paper import match_check
from detmatch.rtl.paper.log_depth.pool.pool_control import pool_control
from detmatch.rtl.paper.log_depth.pool.pool_group import pool_group
from detmatch.rtl.paper.log_depth.pool.ports import MeshControl
from detmatch.rtl.paper.log_depth.pool.sizes import MeshSizes
from detmatch.rtl.paper.ports import Candidate, Determinant, EdgeFeed, SetBatch
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.signals import In, Instances, Out, constant, like


@structure
def pool_array(
    clk: In, rst: In, job: In[Job], edges: In[Write], batch: In[SetBatch], candidate: Out[list[Candidate]],
    checked: Out, determinant: Out[Determinant], *, sizes: GraphSizes, parameters: MeshSizes,
) -> Instances:  # fmt: skip
    """Run one batch: a perturbation set on each mesh of multiply-add processors, all under one controller.

    Ports: as for `work_saving_array`.
    Latency: about a set's products, times the digits of a word, over the processors of a mesh.
    Throughput: one batch at a time.
    """
    control = MeshControl(parameters, sizes)
    edge = EdgeFeed(sizes)
    # Each mesh's first result link. That of the first mesh also carries the determinant out.
    result = [determinant.value, *(like(determinant.value) for _ in candidate[1:])]
    parts = [
        pool_control(
            clk=clk, rst=rst, launch=batch.launch, vertices=job.vertices, edges=edges, control=control, edge=edge,
            has_determinant=determinant.valid, mesh=parameters, sizes=sizes,
        ),
        delay(clk=clk, rst=rst, source=control.minor.tag.last, sink=checked, cycles=match_check.LATENCY),
    ]  # fmt: skip
    for group in range(len(candidate)):
        parts.append(
            pool_group(
                clk=clk, rst=rst, job=job, first_set=batch.first_set, offset=constant(group, sizes.set_bits),
                control=control, edge=edge, result=result[group], candidate=candidate[group], mesh=parameters,
            )
        )  # fmt: skip
    return parts
