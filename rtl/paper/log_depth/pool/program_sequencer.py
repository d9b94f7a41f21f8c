"""Steps through the pooled array's program."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.paper.log_depth.pool.ports import Fields, Subject
from detmatch.rtl.paper.log_depth.pool.program import END, FACTORS, TREE, compile_program, encode, field_bits
from detmatch.rtl.paper.log_depth.pool.sizes import MeshSizes
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for


@block
def _field(word: In, value: Out, *, at: int) -> Instances:
    top = at + len(value)

    @always_comb
    def take() -> None:
        value.next = word[top:at]

    @always_comb
    def take_flag() -> None:
        value.next = word[at]

    return take_flag if isinstance(value.val, bool) else take


@block
def program_store(clk: In, counter: In, instruction: Out[Fields], *, mesh: MeshSizes) -> Instances:
    """The program, as a read-only memory.

    Ports: `counter` (in); `instruction` (out).
    Latency: 1. Throughput: one instruction a cycle.
    """
    widths = field_bits(mesh)
    code = tuple(encode(each, widths) for each in compile_program(mesh).instructions)
    word = bits(sum(widths))

    @always(clk.posedge)
    def read() -> None:
        word.next = code[int(counter)]

    places = {name: sum(widths[:position]) for position, name in enumerate(widths._fields)}
    return read, [_field(word=word, value=getattr(instruction, name), at=at) for name, at in places.items()]


@block
def dispatcher(
    clk: In, rst: In, launch: In, vertices: In, instruction: In[Fields], busy: In, written: In, counter: Out,
    subject: Out[Subject], fill: Out, multiply: Out,
    *, factors: tuple[int, ...], trees: tuple[int, ...], adjugate: bool,
) -> Instances:  # fmt: skip
    """Start each instruction once the mesh is free and its operands are written, and then find the next.

    Without `adjugate`, the program runs again for each edge, on the matrix less that edge's row and column.

    Ports: `launch` and `vertices` (in); `counter` (out) and `instruction` (in), the program; `busy` (in), the mesh is
    taking steps; `written` (in), a pulse as each instruction ends; `subject` (out); `fill` and `multiply` (out),
    pulses that start `instruction`.
    Latency: 1 from `launch` or `written`. Throughput: one instruction in two cycles at most.
    """
    running = bit()
    filling = bit()  # The input matrix is being written, and nothing may overlap that.
    start = bit()
    last_matrix = bit()
    # The instructions that have started, and whose results are not all in the banks.
    unwritten = like(instruction.overlap)
    factors_entry = like(counter)  # Where a matrix of this size enters the list of factors.
    tree_entry = like(counter)
    size = like(subject.size)
    struck = bit()
    i = like(subject.pair.i)
    j = like(subject.pair.j)
    one_matrix = int(adjugate)  # The adjugate gives every minor, so the program runs once.

    @always_comb
    def look_up() -> None:
        factors_entry.next = factors[int(size)]
        tree_entry.next = trees[int(size)]

    @always_comb
    def decide() -> None:
        start.next = running and not busy and not filling and unwritten <= instruction.overlap
        last_matrix.next = one_matrix == 1 or (struck and j == size and i + 1 == j)

    @always_comb
    def announce() -> None:
        fill.next = start and instruction.fill
        multiply.next = start and not instruction.fill
        subject.size.next = size
        subject.struck.next = struck
        subject.pair.i.next = i
        subject.pair.j.next = j
        subject.ending.next = last_matrix and instruction.flow == END

    @always(clk.posedge)
    def advance() -> None:
        if start and not written:
            unwritten.next = unwritten + 1
        elif written and not start:
            unwritten.next = unwritten - 1
        if start:
            filling.next = instruction.fill
        elif written:
            filling.next = False

        if launch:
            running.next = True
            size.next = vertices
            struck.next = False
            i.next = 0
            j.next = 0
        elif start:
            counter.next = counter + 1
            if instruction.flow == FACTORS:
                counter.next = factors_entry
            elif instruction.flow == TREE:
                counter.next = tree_entry
            elif instruction.flow == END:
                # Start again on the next edge's minor, in the order (0,1), (0,2), (1,2), ...
                counter.next = 0
                running.next = not last_matrix
                size.next = vertices - 1
                struck.next = True
                i.next = i + 1
                if i + 1 >= j:
                    i.next = 0
                    j.next = j + 1
        if rst:
            running.next = False
            filling.next = False
            unwritten.next = 0
            counter.next = 0

    return look_up, decide, announce, advance


@structure
def program_sequencer(
    clk: In, rst: In, launch: In, vertices: In, busy: In, written: In, instruction: Out[Fields], subject: Out[Subject],
    fill: Out, multiply: Out, *, mesh: MeshSizes,
) -> Instances:  # fmt: skip
    """Run the program for a graph of `vertices`.

    Ports: as for `dispatcher`, with `instruction` (out).
    Latency: 1 from `launch` to the first instruction. Throughput: one instruction in two cycles at most.
    """
    program = compile_program(mesh)
    counter = bits(width_for(len(program.instructions) - 1))
    return [
        program_store(clk=clk, counter=counter, instruction=instruction, mesh=mesh),
        dispatcher(
            clk=clk, rst=rst, launch=launch, vertices=vertices, instruction=instruction, busy=busy, written=written,
            counter=counter, subject=subject, fill=fill, multiply=multiply, factors=program.factors,
            trees=program.trees, adjugate=mesh.adjugate,
        ),
    ]  # fmt: skip
