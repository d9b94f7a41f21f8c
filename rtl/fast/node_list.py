"""Drops the events that can flip no observable, and gives each of the rest a slot."""

from myhdl import always, always_comb, concat

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.node_map import KEPT_AT, REACH_AT, ROW_AT
from detmatch.rtl.fast.ports import Shot
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.lowest_bit import lowest_bit
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.codes import BAD_FRAME, OK, TOO_LARGE
from detmatch.rtl.shell.event_scanner import Scan
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@block
def node_list(
    clk: In,
    rst: In,
    header: In,
    scan: In[Scan],
    mapped: In,
    columns: Out[Write],
    rows: Out[Write],
    spans: Out[Write],
    shot: Out[Shot],
    *,
    slots: int,
) -> Instances:
    """Give each kept event a slot, and count the earlier events within its reach.

    Ports: `header` (in), with the detector count; `scan` (in); `mapped` (in), the node map's word for
    `scan.detector`, a cycle later; `columns`, `rows` and `spans` (out), write ports; `shot` (out).
    Latency: 3 to `columns` and `rows`, 4 to `spans`, 4 from `scan.closed` to `shot`.
    Throughput: one event a cycle.
    """
    detector_bits = len(scan.detector)
    node_bits = len(columns.data)
    last_slot = slots - 1
    reach_top = REACH_AT + node_bits
    row_top = ROW_AT + len(rows.data)

    in_range = bit()  # The scanner found one of the model's detectors.
    kept = bit()  # A cycle later: the node map keeps it, and gives the next three.
    node = like(columns.data)
    reach = like(columns.data)  # The lowest node that is near enough to limit its greedy potential.
    row = like(rows.data)
    count = bits(16)  # The kept events, with those that found no slot.
    # A shift register of the events so far, newest first. Nodes only rise, so those within reach are the newest, and
    # their number is the position of the first that is `beyond` it.
    nodes = [bits(node_bits) for _ in range(slots)]
    occupied = bits(slots)
    beyond = bits(slots)
    span = like(spans.data)
    any_beyond = bit()  # Not needed: an event that has a slot finds the last place empty.
    padding_set = bit()  # The frame has a bit set after its last detector.
    closing = bit()  # `scan.closed`, held back until the last event has been counted.

    @always(clk.posedge)
    def file_events() -> None:
        in_range.next = scan.found and scan.detector < header[detector_bits:0] and not rst
        kept.next = in_range and mapped[KEPT_AT] and not rst
        node.next = mapped[node_bits:0]
        reach.next = mapped[reach_top:REACH_AT]
        row.next = mapped[row_top:ROW_AT]

        columns.enable.next = kept and not occupied[last_slot] and not rst
        columns.address.next = count
        columns.data.next = node
        rows.data.next = row
        spans.enable.next = columns.enable and not rst
        spans.address.next = columns.address
        if kept:
            count.next = count + 1
            occupied.next = concat(occupied[last_slot:0], True)
            nodes[0].next = node
            for s in range(last_slot):
                nodes[s + 1].next = nodes[s]
            for s in range(slots):
                beyond.next[s] = not occupied[s] or nodes[s] < reach
        if scan.opened:
            count.next = 0
            occupied.next = 0
            padding_set.next = False
        elif scan.found and scan.detector >= header[detector_bits:0]:
            padding_set.next = True

        shot.ready.next = closing and not rst
        if closing:
            shot.events.next = 0
            shot.status.next = scan.fault
            if padding_set:
                shot.status.next = BAD_FRAME
            elif scan.fault == OK:
                shot.events.next = count
                if count > slots:
                    shot.status.next = TOO_LARGE

    @always_comb
    def connect() -> None:
        rows.enable.next = columns.enable
        rows.address.next = columns.address
        spans.data.next = span

    return (
        file_events,
        connect,
        lowest_bit(clk=clk, rst=rst, word=beyond, index=span, found=any_beyond, latency=1),
        delay(clk=clk, rst=rst, source=scan.closed, sink=closing, cycles=3),
    )
