"""The log-depth array: a circuit for every graph size and every set in parallel."""

from myhdl import always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.paper.log_depth.log_depth_circuit import log_depth_circuit
from detmatch.rtl.paper.log_depth.parallel_check import CircuitAnswer
from detmatch.rtl.paper.ports import Candidate, Determinant, SetBatch
from detmatch.rtl.paper.set_number import set_number
from detmatch.rtl.paper.sizes import GraphSizes, Stages
from detmatch.rtl.signals import In, Instances, Out, bit, constant, like


@block
def size_select(
    vertices: In, size: In, own: In[CircuitAnswer], smaller: In[CircuitAnswer], chosen: Out[CircuitAnswer]
) -> Instances:
    """Pass on the answer of the circuit that has the graph's size.

    Ports: `vertices` and `size` (in); `own` and `smaller` (in); `chosen` (out).
    Latency: 0. Throughput: continuous.
    """

    @always_comb
    def choose() -> None:
        chosen.checked.next = own.checked or smaller.checked
        if vertices == size:
            chosen.determinant.next = own.determinant
            chosen.candidate.nonzero.next = own.candidate.nonzero
            chosen.candidate.valid.next = own.candidate.valid
            chosen.candidate.weight.next = own.candidate.weight
            chosen.candidate.partners.next = own.candidate.partners
        else:
            chosen.determinant.next = smaller.determinant
            chosen.candidate.nonzero.next = smaller.candidate.nonzero
            chosen.candidate.valid.next = smaller.candidate.valid
            chosen.candidate.weight.next = smaller.candidate.weight
            chosen.candidate.partners.next = smaller.candidate.partners

    return choose


@structure
def log_depth_group(
    clk: In,
    rst: In,
    job: In[Job],
    edges: In[Write],
    batch: In[SetBatch],
    offset: In,
    answer: Out[CircuitAnswer],
    *,
    sizes: GraphSizes,
    stages: Stages,
) -> Instances:
    """One set's circuits, one for each even size.

    Ports: `job` and `edges` (in); `batch` and `offset` (in); `answer` (out).
    Latency: that of the `log_depth_circuit` of the graph's size. Throughput: one set at a time.
    """
    even_sizes = range(2, sizes.max_vertices + 1, 2)
    set_index = like(offset)
    active = bit()
    own = [CircuitAnswer(sizes) for _ in even_sizes]  # Each circuit's answer.
    # A chain of selectors. Each link holds the answer for the graph's size, if that is no larger than its own.
    selected = [own[0], *(CircuitAnswer(sizes) for _ in even_sizes[1:])]
    parts = [set_number(first_set=batch.first_set, offset=offset, sets=job.sets, set_index=set_index, active=active)]
    for k, size in enumerate(even_sizes):
        parts.append(
            log_depth_circuit(
                clk=clk,
                rst=rst,
                job=job,
                edges=edges,
                launch=batch.launch,
                set_index=set_index,
                active=active,
                answer=own[k],
                size=size,
                sizes=sizes,
                stages=stages,
            )
        )
        if k:
            parts.append(
                size_select(
                    vertices=job.vertices,
                    size=constant(size, sizes.size_bits),
                    own=own[k],
                    smaller=selected[k - 1],
                    chosen=selected[k],
                )
            )
    return [*parts, delay(clk=clk, rst=rst, source=selected[-1], sink=answer, cycles=0)]


@structure
def log_depth_array(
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
    parameters: Stages,
) -> Instances:
    """Run one batch in polylogarithmic time.

    Ports: as for `work_saving_array`.
    Latency: that of a `log_depth_circuit`, which grows as log^2 n. Throughput: one batch at a time.
    """
    answer = [CircuitAnswer(sizes) for _ in candidate]
    # The groups run in step, so the first speaks for all.
    first_answer = answer[0]
    first_answer.checked = checked
    first_answer.determinant = determinant.value
    parts = [delay(clk=clk, rst=rst, source=checked, sink=determinant.valid, cycles=0)]
    for group in range(len(candidate)):
        answer[group].candidate = candidate[group]
        offset = constant(group, sizes.set_bits)
        parts.append(
            log_depth_group(
                clk=clk,
                rst=rst,
                job=job,
                edges=edges,
                batch=batch,
                offset=offset,
                answer=answer[group],
                sizes=sizes,
                stages=parameters,
            )
        )
    return parts
