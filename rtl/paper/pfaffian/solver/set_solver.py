"""One group of the Pfaffian array."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.paper.pfaffian.ports import PfaffianDigit, Rota, SetReport, Traversal
from detmatch.rtl.paper.pfaffian.row_walker import row_walker
from detmatch.rtl.paper.pfaffian.sizes import SolverSizes
from detmatch.rtl.paper.pfaffian.solver import coefficient_store, sparse_matrix
from detmatch.rtl.paper.pfaffian.solver.digit_lane import STORE_LATENCY, digit_lane
from detmatch.rtl.paper.pfaffian.solver.edge_judge import edge_judge
from detmatch.rtl.paper.pfaffian.solver.lane_steering import lane_steering
from detmatch.rtl.paper.pfaffian.solver.or_tree import or_tree
from detmatch.rtl.paper.pfaffian.solver.ports import (
    DigitShift,
    LaneOrders,
    LaneShare,
    PassStep,
    StoredEntry,
    SumTag,
)
from detmatch.rtl.paper.pfaffian.solver.set_counter import set_counter
from detmatch.rtl.paper.pfaffian.solver.set_sequencer import set_sequencer
from detmatch.rtl.paper.pfaffian.solver.term_decoder import term_decoder
from detmatch.rtl.signals import In, Instances, Out, bit, bits, constant, like


@structure
def set_solver(
    clk: In, job: In[Job], edges: In[Write], number: In, first_launch: In, rota: In[Rota], report: Out[SetReport],
    pfaffian: Out[PfaffianDigit], *, sizes: SolverSizes,
) -> Instances:  # fmt: skip
    """Solve one set after another: its Pfaffian, all its minors, and its candidate.

    The matrix streams past the lanes, an entry a cycle, and each lane multiplies a vector of its own by it.
    `docs/pfaffian.md` has the recurrence.

    Ports: `job` and `edges` (in), the graph; `number` (in), this solver's; `first_launch` (in), a pulse for a new
    graph; `rota` (in), whose `halt` is the reset; `report` and `pfaffian` (out).
    Latency: n^2 for the scan, and n / 2 + 2 passes over the entries, if 3 n / 2 lanes and one digit are enough.
    Throughput: one set at a time.
    """
    graph = sizes.graph
    grid = sizes.grid
    rst = rota.halt
    set_index = like(number)
    launch = bit()
    solved = bit()
    # Between the sequencer and the rest.
    traversal = Traversal(graph.vertex_bits, sizes.place_bits)
    share = LaneShare(sizes)
    perturbed = bit()
    isolated = bit()
    potentials = bits(graph.exponent_bits + graph.vertex_bits)
    room = bits(graph.exponent_bits)
    found = bit()
    fresh = bit()
    upcoming = bits(graph.vertex_bits)
    last_index = like(upcoming)
    issued = PassStep(sizes)  # A step as it leaves the walker,
    fetched = like(issued)  # and as it meets its entry.
    entry = StoredEntry(sizes)
    orders = LaneOrders(sizes)
    unit = like(orders.unit)  # Two of the orders, before the lanes want them.
    store = like(orders.store)
    shift = DigitShift(sizes)  # In step with the operand's address,
    early_shift = like(shift)  # and two cycles before the sum.
    tag = SumTag(sizes)  # In step with the operand's address,
    early = like(tag)  # two cycles before the sum,
    summed = like(tag)  # with the sum,
    late = like(tag)  # and with the word that goes to the judge.
    late.pfaffian = pfaffian.valid
    offered = [bits(grid.digit_bits) for _ in range(grid.lanes)]
    wanted = bits(grid.digit_bits)  # The one that is not 0.

    parts = [
        set_counter(
            clk=clk, number=number, sets=job.sets, first_launch=first_launch, rota=rota, set_index=set_index,
            launch=launch, solved=solved, offered=report.valid, groups=grid.groups,
        ),
        set_sequencer(
            clk=clk, rst=rst, job=job, launch=launch, traversal=traversal, purpose=issued.purpose, share=share,
            perturbed=perturbed, isolated=isolated, potentials=potentials, room=room, found=found, fresh=fresh,
            solved=solved, sizes=sizes,
        ),
        row_walker(
            clk=clk, rst=rst, traversal=traversal, upcoming=upcoming, last_index=last_index, cursor=issued.cursor
        ),
        sparse_matrix.sparse_matrix(
            clk=clk, rst=rst, job=job, edges=edges, set_index=set_index, perturbed=perturbed, step=issued,
            upcoming=upcoming, last_index=last_index, isolated=isolated, potentials=potentials, entry=entry,
            sizes=sizes,
        ),
        delay(clk=clk, rst=rst, source=issued, sink=fetched, cycles=sparse_matrix.LATENCY),
        term_decoder(
            clk=clk, rst=rst, step=fetched, entry=entry, share=share, address=orders.address, unit=unit, shift=shift,
            tag=tag,
        ),
        delay(clk=clk, rst=rst, source=unit, sink=orders.unit, cycles=grid.link_latency),
        delay(clk=clk, rst=rst, source=shift.amount, sink=orders.amount, cycles=1 + grid.link_latency),
        delay(clk=clk, rst=rst, source=shift, sink=early_shift, cycles=sizes.sum_latency - 2),
        delay(clk=clk, rst=rst, source=tag, sink=early, cycles=sizes.sum_latency - 2),
        delay(clk=clk, rst=rst, source=early, sink=summed, cycles=2),
        delay(clk=clk, rst=rst, source=summed, sink=late, cycles=coefficient_store.LATENCY),
        lane_steering(clk=clk, shift=early_shift, tag=early, share=share, steering=orders.steering, store=store),
        delay(clk=clk, rst=rst, source=store, sink=orders.store, cycles=STORE_LATENCY),
        or_tree(words=offered, joined=wanted),
        coefficient_store.coefficient_store(
            clk=clk, early=early, summed=summed, late=late, share=share, offered=wanted,
            coefficient=orders.coefficient, partial=orders.partial, word=pfaffian.value,
        ),
        edge_judge(
            clk=clk, rst=rst, fresh=fresh, tag=late, word=pfaffian.value, room=room, found=found,
            candidate=report.candidate,
        ),
    ]  # fmt: skip
    for lane in range(grid.lanes):
        parts.append(
            digit_lane(
                clk=clk,
                rst=rst,
                lane=constant(lane, sizes.lane_bits),
                orders=orders,
                offered=offered[lane],
                link_latency=grid.link_latency,
                pipeline_depth=grid.pipeline_depth,
            )
        )
    return parts
