"""The processors and memories that work on one perturbation set."""

from detmatch.rtl.lib.exponent_unit import exponent_unit
from detmatch.rtl.lib.lowest_bit import lowest_bit
from detmatch.rtl.lib.ports import Job, Pair, Write
from detmatch.rtl.lib.processor import processor
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.paper.ports import Candidate
from detmatch.rtl.paper.set_number import set_number
from detmatch.rtl.paper.work_saving.edge_store import EXPONENT_LATENCY
from detmatch.rtl.paper.work_saving.match_check import match_check
from detmatch.rtl.paper.work_saving.operand_fetch import operand_fetch
from detmatch.rtl.paper.work_saving.ports import Drain, Step, Tag
from detmatch.rtl.paper.work_saving.write_back import write_back
from detmatch.rtl.shape import Shape
from detmatch.rtl.signals import Bundle, Instances, Wire, bit, bits, constant, like, structure, width_for


class Control(Bundle):
    """What the array's one controller tells every group, each field at the time it is needed."""

    def __init__(self, shape: Shape) -> None:
        self.fetch = Step(shape)
        self.first, self.unload = bit(), bit()
        self.degree = bits(shape.size_bits)
        self.drain = Drain(shape)
        self.tag, self.pair, self.high = Tag(), Pair(shape), bits(shape.high_bits)


class EdgeFeed(Bundle):
    """An `edge_store`'s outputs for an `exponent_unit`."""

    def __init__(self, shape: Shape) -> None:
        self.pair = Pair(shape)
        self.low = bits(shape.exponent_bits)


@structure
def sweep_group(
    clk: Wire,
    rst: Wire,
    job: Job,
    first_set: Wire,
    offset: Wire,
    control: Control,
    lane_edge: list[EdgeFeed],
    check_edge: EdgeFeed,
    result: Wire,
    candidate: Candidate,
    *,
    shape: Shape,
) -> Instances:
    """One set's determinant, minors and candidate, in step with every other group.

    Ports: `job`, `first_set` and `offset` (in), which name the set; `control` (in); `lane_edge` (in), each
    processor's matrix entry; `check_edge` (in), the edge of the minor on the result link; `result` (out),
    that link; `candidate` (out).
    Latency: that of a round; see `sweep_array`. Throughput: one term a processor a cycle.
    """
    config, word_bits = shape.config, shape.config.word_bits
    set_index, active = like(first_set), bit()
    vector = Write(2 << shape.vertex_bits, word_bits)
    polynomial = Write(1 << shape.size_bits, word_bits)
    read_address, stored, operand, coefficient = like(vector.address), *(like(result) for _ in range(3))
    exponent = [bits(shape.exponent_bits) for _ in lane_edge]
    link = [result, *(like(result) for _ in lane_edge[1:]), constant(0, word_bits)]
    check_exponent, lowest, found = bits(shape.exponent_bits), bits(width_for(word_bits - 1)), bit()

    parts = [
        set_number(first_set, offset, job.sets, set_index, active),
        ram(clk, vector, read_address, stored, depth=2 << shape.vertex_bits, style="block"),
        ram(clk, polynomial, control.degree, coefficient, depth=1 << shape.size_bits, style="block"),
        operand_fetch(clk, rst, control.fetch, read_address, stored, operand, link_latency=config.link_latency),
        write_back(control.drain, result, coefficient, vector, polynomial),
    ]  # fmt: skip
    for lane, edge in enumerate(lane_edge):
        parts += [
            exponent_unit(clk, job, set_index, edge.pair, edge.low, exponent[lane]),
            processor(
                clk, active, exponent[lane], operand, control.first, control.unload, link[lane + 1], link[lane],
                depth=config.pipeline_depth,
            ),
        ]  # fmt: skip
    return [
        *parts,
        exponent_unit(clk, job, set_index, check_edge.pair, check_edge.low, check_exponent),
        lowest_bit(clk, rst, result, lowest, found, latency=EXPONENT_LATENCY),
        match_check(
            clk, active, job.vertices, control.tag, control.pair, check_exponent, control.high, lowest, found,
            candidate,
        ),
    ]  # fmt: skip
