"""Each event's cluster, in registers that all change at once."""

from myhdl import always, always_comb

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import Choice, Membership, Pending
from detmatch.rtl.lib.lowest_bit import lowest_bit
from detmatch.rtl.signals import In, Instances, Out, bits, like


@block
def cluster_file(
    clk: In,
    rst: In,
    opened: In,
    choice: In[Choice],
    asked: In,
    is_labelled: Out,
    viewed: In,
    membership: Out[Membership],
    pending: Out[Pending],
    *,
    slots: int,
) -> Instances:
    """Track which events are loose. The others have a label, which the events of a cluster share.

    Ports: `opened` (in), a new frame; `choice` (in); `asked` (in), for `is_labelled` (out);
    `viewed` (in), for `membership` (out); `pending` (out).
    Latency: 2 to `pending`, 1 to `membership`, 0 to `is_labelled`. Throughput: one change a cycle.
    """
    # An index may hold any value while it is idle, so the registers fill their address space.
    space = 1 << len(asked)
    labels = [like(asked) for _ in range(space)]
    loose, labelled, is_open, solved, unproved = (bits(space) for _ in range(5))

    @always_comb
    def tell() -> None:
        is_labelled.next = labelled[asked]

    @always(clk.posedge)
    def change() -> None:
        if opened or rst:
            loose.next = 0
            labelled.next = 0
            is_open.next = 0
            solved.next = 0
            unproved.next = 0
        elif choice.valid:
            for s in range(slots):
                named = choice.names and (choice.i == s or choice.j == s)
                member = False
                if labelled[s]:
                    member = labels[s] == choice.label
                if named or (member and choice.merges):
                    labels[s].next = choice.new_label
                if named:
                    loose.next[s] = False
                    labelled.next[s] = True
                elif (choice.frees_a and choice.a == s) or (choice.frees_b and choice.b == s):
                    loose.next[s] = True
                    labelled.next[s] = False
                if choice.merges and (named or member):
                    is_open.next[s] = True
                    solved.next[s] = False
                elif choice.closes and member:
                    is_open.next[s] = False
                    solved.next[s] = True
                    unproved.next[s] = not choice.proved

    @always(clk.posedge)
    def look_up() -> None:
        membership.loose.next = loose[viewed]
        membership.clustered.next = is_open[viewed] or solved[viewed]
        membership.solved.next = solved[viewed]
        membership.label.next = labels[viewed]
        pending.proved.next = unproved == 0

    return (
        tell,
        change,
        look_up,
        lowest_bit(clk=clk, rst=rst, word=loose, index=pending.first_loose, found=pending.any_loose, latency=1),
        lowest_bit(clk=clk, rst=rst, word=is_open, index=pending.first_open, found=pending.any_open, latency=1),
    )
