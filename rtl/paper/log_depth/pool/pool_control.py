"""The pooled array's one controller."""

from myhdl import always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.ports import Pair, Write
from detmatch.rtl.paper.edge_store import EXPONENT_LATENCY, edge_store
from detmatch.rtl.paper.log_depth.pool.matrix_filler import Entry, matrix_filler
from detmatch.rtl.paper.log_depth.pool.ports import Access, Fetch, Fields, MeshControl, Store, Subject, Tile
from detmatch.rtl.paper.log_depth.pool.program_sequencer import program_sequencer
from detmatch.rtl.paper.log_depth.pool.routing import READ_LATENCY, bank_port, lane_route
from detmatch.rtl.paper.log_depth.pool.sizes import MeshSizes
from detmatch.rtl.paper.log_depth.pool.tile_drain import tile_drain
from detmatch.rtl.paper.log_depth.pool.tile_walker import Issue, tile_walker
from detmatch.rtl.paper.ports import EdgeFeed, Tag
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.signals import In, Instances, Out, bit, bits, constant, like


@block
def share_read_port(load: In, left: In[Access], right: In[Access], access: Out[Access]) -> Instances:
    """Give a bank's one read port to the right operand in a step's first cycle, and then to the left.

    Ports: `load`, `left` and `right` (in); `access` (out). Latency: 0. Throughput: continuous.
    """

    @always_comb
    def choose() -> None:
        if load:
            access.address.next = right.address
            access.lanes.next = right.lanes
            access.across.next = right.across
            access.back.next = right.back
        else:
            access.address.next = left.address
            access.lanes.next = left.lanes
            access.across.next = left.across
            access.back.next = left.back

    return choose


@block
def share_write_port(entry: In[Entry], store: In[Store], access: Out[Access], written: Out) -> Instances:
    """Give the banks' write port to the input matrix or to a result, which never come together.

    Ports: `entry` and `store` (in); `access` (out); `written` (out), a pulse at an instruction's last word.
    Latency: 0. Throughput: continuous.
    """

    @always_comb
    def choose() -> None:
        access.across.next = True
        access.back.next = False
        written.next = entry.final or store.final
        if entry.valid:
            access.address.next = entry.address
            access.lanes.next = 1
        else:
            access.address.next = store.address
            access.lanes.next = store.lanes

    return choose


@structure
def pool_control(
    clk: In, rst: In, launch: In, vertices: In, edges: In[Write], control: Out[MeshControl], edge: Out[EdgeFeed],
    has_determinant: Out, *, mesh: MeshSizes, sizes: GraphSizes,
) -> Instances:  # fmt: skip
    """Run the program, and set every group's addresses, crossbars and strobes.

    Ports: `launch` and `vertices` (in); `edges` (in), the graph; `control` (out); `edge` (out), the edge that is to
    be written or tested; `has_determinant` (out), the result links hold it.
    Latency: from a step's last digit to its tile's first row in the banks, `fetch_cycles + link_latency +
    pipeline_depth + 2`. Throughput: one step in `digits` cycles, or `fetch_cycles` if that is more.
    """
    instruction = Fields(mesh)
    subject = Subject(sizes)
    issue = Issue()
    fill = bit()
    multiply = bit()
    written = bit()  # A pulse: an instruction's last word goes to the banks.
    left = Fetch(mesh)
    right = Fetch(mesh)
    shared = Access(mesh)  # `left` and `right` in turn, where a bank has one read port.
    write = Access(mesh)
    issued = Tile(mesh, sizes)  # A tile as its last digit is issued,
    summed = Tile(mesh, sizes)  # and a cycle before that digit reaches the accumulators.
    store = Store(mesh)
    tag = Tag()
    under_test = Pair(sizes.vertex_bits)  # The edge whose minor is leaving the mesh.
    asked = Entry(store)  # An entry of the input as its edge is looked up,
    perturbed = Entry(store)  # and a cycle before its exponent is ready.
    row = like(under_test.i)
    column = like(under_test.j)
    high = bits(sizes.high_bits)

    to_feeds = mesh.fetch_cycles - 1 + READ_LATENCY  # Cycles from a step's issue to the heads of the operand links.
    to_sums = to_feeds + mesh.link_latency + mesh.pipeline_depth
    parts = [
        program_sequencer(
            clk=clk, rst=rst, launch=launch, vertices=vertices, busy=issue.busy, written=written,
            instruction=instruction, subject=subject, fill=fill, multiply=multiply, mesh=mesh,
        ),
        tile_walker(
            clk=clk, rst=rst, start=multiply, instruction=instruction, subject=subject, issue=issue, left=left,
            right=right, tile=issued, mesh=mesh,
        ),
        matrix_filler(
            clk=clk, rst=rst, start=fill, subject=subject, under_test=under_test, row=row, column=column, entry=asked,
            stride=mesh.stride,
        ),
        tile_drain(clk=clk, rst=rst, tile=summed, store=store, tag=tag, pair=under_test, adjugate=mesh.adjugate),
        edge_store(
            clk=clk, rst=rst, edges=edges, row=row, offset=constant(0, len(row)), column=column, feed=edge, high=high
        ),
        share_write_port(entry=perturbed, store=store, access=write, written=written),
    ]  # fmt: skip
    # Each strobe is delayed to meet the data that it speaks of.
    for source, sink, cycles in (
        (issue.load, control.load, to_feeds),
        (issue.first, control.first, to_sums),
        (issued, summed, to_sums - 1),
        (summed.valid, control.last, 1),
        (asked, perturbed, EXPONENT_LATENCY - 1),
        (perturbed.valid, control.filling, 1),
        (tag.determinant, has_determinant, 1),
        (tag, control.minor.tag, EXPONENT_LATENCY),
        (edge.pair, control.minor.pair, EXPONENT_LATENCY - 1),
        (high, control.minor.high, EXPONENT_LATENCY - 3),
    ):
        parts.append(delay(clk=clk, rst=rst, source=source, sink=sink, cycles=cycles))

    reads = [left.access, right.access]
    if mesh.read_ports == 1:
        reads = [shared]
        parts.append(share_read_port(load=issue.load, left=left.access, right=right.access, access=shared))
    # Each access has a port on every bank.
    accesses = [*reads, write]
    for number, port in enumerate(control.reads + control.writes):
        access_number, bank_number = divmod(number, mesh.banks)
        access = accesses[access_number]
        bank = constant(bank_number, len(port.lane))
        parts.append(bank_port(clk=clk, access=access, bank=bank, port=port, banks=mesh.banks, stride=mesh.stride))
    for fetch, routes in ((left, control.rows), (right, control.columns)):
        for lane, route in enumerate(routes):
            parts.append(
                lane_route(clk=clk, fetch=fetch, lane=constant(lane, mesh.side_bits), route=route, banks=mesh.banks)
            )
    return parts
