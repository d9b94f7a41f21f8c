"""Drops a shot's idle events and files the rest."""

from myhdl import always, always_comb, block

from detmatch.rtl.bundles import Write
from detmatch.rtl.delay import delay
from detmatch.rtl.event_scanner import Scan
from detmatch.rtl.lowest_bit import lowest_bit
from detmatch.rtl.reduced.bundles import Shot
from detmatch.rtl.shape import BAD_FRAME, KEPT_AT, OK, REACH_AT, ROW_AT, TOO_LARGE
from detmatch.rtl.signals import Instances, Wire, bit, bits, like


@block
def node_list(
    clk: Wire, rst: Wire, header: Wire, scan: Scan, mapped: Wire, columns: Write, rows: Write, firsts: Write,
    shot: Shot, *, slots: int,
) -> Instances:  # fmt: skip
    """Give each kept event a slot, and find the first earlier event within its reach.

    Ports: `header` (in), with the detector count; `scan` (in); `mapped` (in), the node map's word for
    `scan.detector`, a cycle later; `columns`, `rows` and `firsts` (out), write ports; `shot` (out).
    Latency: 2 to `columns` and `rows`, 3 to `firsts`, 3 from `scan.closed` to `shot`.
    Throughput: one event a cycle.
    """
    detector_bits, node_bits = len(scan.detector), len(columns.data)
    reach_top, row_top = REACH_AT + node_bits, ROW_AT + len(rows.data)
    count, in_range, padding_set, closing, any_set = bits(16), bit(), bit(), bit(), bit()
    nodes, in_reach, first = [bits(node_bits) for _ in range(slots)], bits(slots), like(firsts.data)

    @always(clk.posedge)
    def file_events() -> None:
        in_range.next = scan.found and scan.detector < header[detector_bits:0] and not rst
        columns.enable.next = in_range and mapped[KEPT_AT] and count < slots and not rst
        columns.address.next = count
        columns.data.next = mapped[node_bits:0]
        rows.data.next = mapped[row_top:ROW_AT]
        firsts.enable.next = columns.enable and not rst
        firsts.address.next = columns.address
        if in_range and mapped[KEPT_AT]:
            count.next = count + 1
            for s in range(slots):
                if count == s:
                    nodes[s].next = mapped[node_bits:0]
                    in_reach.next[s] = True
                elif count > s:
                    in_reach.next[s] = nodes[s] >= mapped[reach_top:REACH_AT]
                else:
                    in_reach.next[s] = False
        if scan.opened:
            count.next = 0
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
        firsts.data.next = first

    return (
        file_events,
        connect,
        lowest_bit(clk, rst, in_reach, first, any_set, latency=1),
        delay(clk, rst, scan.closed, closing, cycles=2),
    )
