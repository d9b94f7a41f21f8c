"""The log-depth array: a circuit for every graph size and every set in parallel."""

from myhdl import always_comb, block

from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.paper.log_depth.log_depth_circuit import Answer, log_depth_circuit
from detmatch.rtl.paper.ports import Candidate
from detmatch.rtl.paper.set_number import set_number
from detmatch.rtl.shape import Shape
from detmatch.rtl.signals import Instances, Wire, bit, constant, like, structure


@block
def size_select(vertices: Wire, size: Wire, own: Answer, smaller: Answer, chosen: Answer) -> Instances:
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
    clk: Wire, rst: Wire, job: Job, edges: Write, launch: Wire, first_set: Wire, offset: Wire, answer: Answer,
    *, shape: Shape,
) -> Instances:  # fmt: skip
    """One set's circuits, one for each even size.

    Ports: `job` and `edges` (in); `launch`, `first_set` and `offset` (in); `answer` (out).
    Latency: that of the `log_depth_circuit` of the graph's size. Throughput: one set at a time.
    """
    sizes = range(2, shape.config.max_vertices + 1, 2)
    set_index, active = like(first_set), bit()
    own = [Answer(shape) for _ in sizes]
    best = [own[0], *(Answer(shape) for _ in sizes[1:])]
    parts = [set_number(first_set, offset, job.sets, set_index, active)]
    for k, size in enumerate(sizes):
        parts.append(log_depth_circuit(clk, rst, job, edges, launch, set_index, active, own[k], size=size, shape=shape))
        if k:
            parts.append(size_select(job.vertices, constant(size, shape.size_bits), own[k], best[k - 1], best[k]))
    return [*parts, delay(clk, rst, best[-1], answer, cycles=0)]


@structure
def log_depth_array(
    clk: Wire, rst: Wire, job: Job, edges: Write, launch: Wire, first_set: Wire, candidate: list[Candidate],
    checked: Wire, determinant: Wire, determinant_valid: Wire, *, shape: Shape,
) -> Instances:  # fmt: skip
    """Run one round in polylogarithmic time.

    Ports: as for `sweep_array`.
    Latency: that of a `log_depth_circuit`, which grows as log^2 n. Throughput: one round at a time.
    """
    answer = [Answer(shape) for _ in candidate]
    answer[0].checked, answer[0].determinant = checked, determinant
    parts = [delay(clk, rst, checked, determinant_valid, cycles=0)]
    for group in range(len(candidate)):
        answer[group].candidate = candidate[group]
        offset = constant(group, shape.set_bits)
        parts.append(log_depth_group(clk, rst, job, edges, launch, first_set, offset, answer[group], shape=shape))
    return parts
