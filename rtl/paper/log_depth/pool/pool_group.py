"""The banks, network and processors that work on one perturbation set."""

from myhdl import always_comb, modbv

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.exponent_unit import exponent_unit
from detmatch.rtl.lib.lowest_bit import lowest_bit
from detmatch.rtl.lib.ports import Job, Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.paper.edge_store import EXPONENT_LATENCY
from detmatch.rtl.paper.log_depth.pool.crossbar import crossbar_output
from detmatch.rtl.paper.log_depth.pool.multiply_add import multiply_add
from detmatch.rtl.paper.log_depth.pool.operand_feed import operand_feed
from detmatch.rtl.paper.log_depth.pool.ports import MeshControl, Route
from detmatch.rtl.paper.log_depth.pool.sizes import MeshSizes
from detmatch.rtl.paper.match_check import match_check
from detmatch.rtl.paper.ports import Candidate, EdgeFeed
from detmatch.rtl.paper.set_number import set_number
from detmatch.rtl.signals import In, Instances, Out, Wire, bit, bits, constant, like, width_for


@block
def monomial_source(filling: In, exponent: In, result: In, word: Out) -> Instances:
    """Put X^`exponent` on a result link while the input matrix is written.

    Ports: `filling`, `exponent` and `result` (in); `word` (out). Latency: 0. Throughput: continuous.
    """
    word_bits = len(word)

    @always_comb
    def choose() -> None:
        one = modbv(0)[word_bits:]
        one[:] = 1
        if filling:
            word.next = one << exponent
        else:
            word.next = result

    return choose


@structure
def operand_link(
    clk: In, rst: In, active: In, load: In, route: In[Route], stored: In[list[Wire]], link: Out,
    *, lead: int, digit_bits: int, upwards: bool, latency: int,
) -> Instances:  # fmt: skip
    """Bring an operand from its bank to every processor of a row or a column.

    Ports: `stored` (in), each bank's word, `lead` cycles before `load` (in); `active` and `route` (in); `link` (out).
    Latency: `latency` from `load`. Throughput: one digit a cycle.
    """
    chosen = like(stored[0])
    word = like(stored[0])  # The operand link down each column.
    fed = like(link)
    return [
        crossbar_output(choice=route.bank, word=stored, chosen=chosen),
        delay(clk=clk, rst=rst, source=chosen, sink=word, cycles=lead),
        operand_feed(
            clk=clk, active=active, load=load, route=route, word=word, link=fed, digit_bits=digit_bits, upwards=upwards
        ),
        delay(clk=clk, rst=rst, source=fed, sink=link, cycles=latency - 1),
    ]


@structure
def pool_group(
    clk: In, rst: In, job: In[Job], first_set: In, offset: In, control: In[MeshControl], edge: In[EdgeFeed],
    result: Out, candidate: Out[Candidate], *, mesh: MeshSizes,
) -> Instances:  # fmt: skip
    """One set's determinant, minors and candidate, in step with every other group.

    Crossbars take words from the banks to a link along each row and each column of the mesh. Processor (i, j)
    multiplies what its two links carry. Finished tiles move up the columns, and through a third crossbar to the banks.

    Ports: `job`, `first_set` and `offset` (in), which name the set; `control` and `edge` (in); `result` (out), the
    first column's result link; `candidate` (out).
    Latency: that of a batch; see `pool_array`. Throughput: one digit a processor a cycle.
    """
    set_index = like(first_set)
    active = bit()
    exponent = like(edge.low)
    lowest = bits(width_for(len(result) - 1))
    found = bit()
    first_lane = like(result)  # `result`, or during a fill the input's monomial.
    stored = [like(result) for _ in control.reads]
    digit = [bits(mesh.digit_bits) for _ in control.rows]  # The operand link along each row.
    word = [like(result) for _ in control.columns]
    # Each processor's result link, row by row, and then a row of zeros.
    link = [result, *(like(result) for _ in range(mesh.rows * mesh.columns - 1))]
    link += [constant(0, len(result))] * mesh.columns
    write = [Write(mesh.bank_depth, len(result)) for _ in control.writes]

    parts = [
        set_number(first_set=first_set, offset=offset, sets=job.sets, set_index=set_index, active=active),
        exponent_unit(clk=clk, job=job, set_index=set_index, pair=edge.pair, low=edge.low, exponent=exponent),
        monomial_source(filling=control.filling, exponent=exponent, result=result, word=first_lane),
        lowest_bit(clk=clk, rst=rst, word=result, index=lowest, found=found, latency=EXPONENT_LATENCY - 1),
        match_check(
            clk=clk, active=active, vertices=job.vertices, minor=control.minor, exponent=exponent, lowest=lowest,
            found=found, candidate=candidate,
        ),
    ]  # fmt: skip
    for port, bank in zip(control.writes, write, strict=True):
        bank.enable = port.enable
        bank.address = port.index
        parts.append(crossbar_output(choice=port.lane, word=[first_lane, *link[1 : mesh.columns]], chosen=bank.data))
    for bank, port, data in zip(write * mesh.read_ports, control.reads, stored, strict=True):
        parts.append(ram(clk=clk, write=bank, address=port.index, data=data, depth=mesh.bank_depth, style="block"))
    # Rows read the first copy of the banks, and columns the last. With one read port that is the same copy, and a
    # column's word, which is read first, waits a cycle for the row's.
    for routes, copy, links, upwards, lead in (
        (control.rows, stored[: mesh.banks], digit, False, 0),
        (control.columns, stored[-mesh.banks :], word, True, mesh.fetch_cycles - 1),
    ):
        for route, operand in zip(routes, links, strict=True):
            parts.append(
                operand_link(
                    clk=clk, rst=rst, active=active, load=control.load, route=route, stored=copy, link=operand,
                    lead=lead, digit_bits=mesh.digit_bits, upwards=upwards, latency=mesh.link_latency,
                )
            )  # fmt: skip
    for place in range(mesh.rows * mesh.columns):
        row, column = divmod(place, mesh.columns)
        parts.append(
            multiply_add(
                clk=clk, rst=rst, digit=digit[row], word=word[column], first=control.first, last=control.last,
                link_in=link[place + mesh.columns], link_out=link[place], depth=mesh.pipeline_depth,
                leaf_bits=mesh.leaf_bits,
            )
        )  # fmt: skip
    return parts
