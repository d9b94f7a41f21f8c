"""Picks the one word of many that is not 0."""

from myhdl import always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.signals import In, Instances, Out, Wire, constant, like

_FAN_IN = 4


@block
def or_node(a: In, b: In, c: In, d: In, joined: Out) -> Instances:
    """One node of the tree.

    Ports: `a` to `d` (in); `joined` (out).
    Latency: 0. Throughput: one word a cycle.
    """

    @always_comb
    def merge() -> None:
        joined.next = a | b | c | d

    return merge


@structure
def or_tree(words: In[list[Wire]], joined: Out) -> Instances:
    """The OR of one or more words.

    Ports: `words` (in); `joined` (out).
    Latency: 0. Throughput: one word a cycle.
    """
    zeros = [constant(0, len(joined))] * _FAN_IN
    inner = []
    parts = []
    # Each node takes the oldest words of a queue, and puts its own at the back, which keeps the tree shallow.
    queue = list(words)
    while queue:
        a, b, c, d = [*queue, *zeros][:_FAN_IN]
        queue = queue[_FAN_IN:]
        output = joined
        if queue:
            inner.append(like(joined))
            output = inner[-1]
            queue.append(output)
        parts.append(or_node(a=a, b=b, c=c, d=d, joined=output))
    return parts
