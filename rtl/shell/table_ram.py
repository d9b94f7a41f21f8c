"""A memory for tables, which can tell whether it powered up with its contents."""

from collections.abc import Sequence

from myhdl import always, always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.signals import In, Instances, Out, bit, constant, like


@block
def contents_probe(
    clk: In, rst: In, address: In, probed: Out, enable: In, storing: Out, data: In, intact: Out,
    *, word: int, position: int,
) -> Instances:  # fmt: skip
    """Borrow a memory's read port during reset, to test that bit `position` of word number `word` is set.

    Ports: `address` (in), passed on as `probed` (out); `enable` (in), passed on as `storing` (out) except in
    reset, as it may power up high; `data` (in), from the memory; `intact` (out).
    Latency: 0 to `probed`, 2 from `rst` to `intact`. Throughput: one test a reset.
    """
    probing = bit()  # `data` is the word that was asked for during reset.

    @always_comb
    def borrow() -> None:
        storing.next = enable and not rst
        if rst:
            probed.next = word
        else:
            probed.next = address

    @always(clk.posedge)
    def test() -> None:
        probing.next = rst
        if probing:
            # A simulator holds unknown bits where a file is missing, and those must count as clear.
            intact.next = False
            if data[position]:
                intact.next = True

    return borrow, test


@structure
def table_ram(
    clk: In,
    rst: In,
    write: In[Write],
    address: In,
    data: Out,
    intact: Out,
    *,
    depth: int,
    style: str = "auto",
    contents: Sequence[int] = (),
) -> Instances:
    """A `ram` that looks for the last set bit of its `contents` at every reset.

    A tool that cannot open a memory file may only warn, and leave the memory at zero. So every memory that
    starts with tables is one of these, and `front_end` takes its `intact`.

    Ports: those of `ram`, but nothing is read or written during reset; `intact` (out), which means
    nothing after a write.
    Latency: 1, and 2 from `rst` to `intact`. Throughput: one read and one write a cycle.
    """
    probed = like(address)
    word = max((at for at, value in enumerate(contents) if value), default=0)
    position = contents[word].bit_length() - 1 if any(contents) else 0
    # Zeros cannot be lost.
    tested = constant(1, 1) if contents and not any(contents) else data
    # The write port, with an enable that is low during reset.
    gated = Write(depth, len(data))
    gated.address = write.address
    gated.data = write.data
    return [
        ram(clk=clk, write=gated, address=probed, data=data, depth=depth, style=style, contents=contents),
        contents_probe(
            clk=clk, rst=rst, address=address, probed=probed, enable=write.enable, storing=gated.enable, data=tested,
            intact=intact, word=word, position=position,
        ),
    ]  # fmt: skip
