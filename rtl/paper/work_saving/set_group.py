"""The processors and memories that work on one perturbation set."""

from dataclasses import dataclass

from detmatch.rtl.blocks import structure
from detmatch.rtl.lib.exponent_unit import exponent_unit
from detmatch.rtl.lib.lowest_bit import lowest_bit
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.lib.processor import processor
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.paper.edge_store import EXPONENT_LATENCY
from detmatch.rtl.paper.match_check import match_check
from detmatch.rtl.paper.ports import Candidate, EdgeFeed
from detmatch.rtl.paper.set_number import set_number
from detmatch.rtl.paper.sizes import GraphSizes, Stages
from detmatch.rtl.paper.work_saving.operand_fetch import operand_fetch
from detmatch.rtl.paper.work_saving.ports import Control
from detmatch.rtl.paper.work_saving.write_back import write_back
from detmatch.rtl.signals import In, Instances, Out, bit, bits, constant, like, width_for


@dataclass(frozen=True)
class Grid(Stages):
    """One group has `lanes` processors, each of which works on one matrix row at a time."""

    lanes: int


@structure
def set_group(
    clk: In,
    rst: In,
    job: In[Job],
    offset: In,
    control: In[Control],
    lane_edge: In[list[EdgeFeed]],
    check_edge: In[EdgeFeed],
    result: Out,
    candidate: Out[Candidate],
    *,
    sizes: GraphSizes,
    grid: Grid,
) -> Instances:
    """One set's determinant, minors and candidate, in step with every other group.

    Ports: `job` (in); `offset` (in), the group's number; `control` (in); `lane_edge` (in), each
    processor's matrix entry; `check_edge` (in), the edge of the minor on the result link; `result` (out),
    that link; `candidate` (out).
    Latency: that of a batch; see `work_saving_array`. Throughput: one term a processor a cycle.
    """
    word_bits = sizes.word_bits
    set_index = like(offset)
    active = bit()
    vector = Write(2 << sizes.vertex_bits, word_bits)  # Two banks: a matvec reads one and writes the other.
    polynomial = Write(1 << sizes.size_bits, word_bits)
    read_address = like(vector.address)
    stored = like(result)  # The vector's entry at that address.
    operand = like(result)  # The entry that is broadcast to the processors.
    coefficient = like(result)  # The polynomial's, of `control.degree`.
    exponent = [bits(sizes.exponent_bits) for _ in lane_edge]
    # The result link is a chain: each processor hands its sum to the one before, and zeros follow the last.
    between_lanes = [like(result) for _ in lane_edge[1:]]
    link = [result, *between_lanes, constant(0, word_bits)]
    check_exponent = bits(sizes.exponent_bits)  # Of the edge whose minor is under test.
    lowest = bits(width_for(word_bits - 1))  # The lowest exponent of `result`.
    found = bit()  # `result` is not zero.

    parts = [
        set_number(first_set=control.first_set, offset=offset, sets=job.sets, set_index=set_index, active=active),
        ram(clk=clk, write=vector, address=read_address, data=stored, depth=2 << sizes.vertex_bits, style="block"),
        ram(
            clk=clk,
            write=polynomial,
            address=control.degree,
            data=coefficient,
            depth=1 << sizes.size_bits,
            style="block",
        ),
        operand_fetch(
            clk=clk,
            rst=rst,
            step=control.fetch,
            address=read_address,
            stored=stored,
            operand=operand,
            link_latency=grid.link_latency,
        ),
        write_back(drain=control.drain, word=result, coefficient=coefficient, vector=vector, polynomial=polynomial),
    ]
    for lane, edge in enumerate(lane_edge):
        parts += [
            exponent_unit(clk=clk, job=job, set_index=set_index, pair=edge.pair, low=edge.low, exponent=exponent[lane]),
            processor(
                clk=clk,
                enable=active,
                exponent=exponent[lane],
                operand=operand,
                first=control.first,
                unload=control.unload,
                link_in=link[lane + 1],
                link_out=link[lane],
                depth=grid.pipeline_depth,
            ),
        ]
    return [
        *parts,
        exponent_unit(
            clk=clk, job=job, set_index=set_index, pair=check_edge.pair, low=check_edge.low, exponent=check_exponent
        ),
        lowest_bit(clk=clk, rst=rst, word=result, index=lowest, found=found, latency=EXPONENT_LATENCY),
        match_check(
            clk=clk,
            active=active,
            vertices=job.vertices,
            minor=control.minor,
            exponent=check_exponent,
            lowest=lowest,
            found=found,
            candidate=candidate,
        ),
    ]
