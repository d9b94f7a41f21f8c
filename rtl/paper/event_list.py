"""Counts a shot's events and files them for table look-ups."""

from myhdl import always, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.shell.codes import BAD_FRAME, OK
from detmatch.rtl.shell.event_scanner import Scan
from detmatch.rtl.signals import Bundle, In, Instances, Out, bit, bits, like


class ListedShot(Bundle):
    """A scanned shot, from the pulse `ready` on.

    `events` counts all its events. `kept` is the same if the shot can be decoded, and 0 if not.
    """

    def __init__(self, sizes: GraphSizes) -> None:
        self.ready = bit()
        self.fault = bits(3)
        self.events = bits(16)
        self.kept = bits(sizes.vertex_bits)


@block
def event_list(
    clk: In,
    rst: In,
    header: In,
    scan: In[Scan],
    columns: Out[Write],
    rows: Out[Write],
    shot: Out[ListedShot],
    *,
    most: int,
) -> Instances:
    """Store each event's detector, and where that detector's row of the path table starts.

    Ports: `header` (in), with the detector count; `scan` (in); `columns` and `rows` (out), the write
    ports for the two; `shot` (out).
    Latency: 1 to `columns`, 2 to `rows`, 2 from `scan.closed` to `shot`. Throughput: one event a cycle.
    """
    detector_bits = len(scan.detector)
    product_bits = 2 * detector_bits
    count = bits(16)  # The events so far, with those that there is no place for.
    padding_set = bit()  # The frame has a bit set beyond the last detector.
    closing = bit()  # The scan closed a cycle ago, so `count` is final.
    successor = like(scan.detector)  # The detector in `columns.data`, plus 1.

    @always(clk.posedge)
    def file_events() -> None:
        product = modbv(0)[product_bits:]
        columns.enable.next = scan.found and count < most
        columns.address.next = count
        columns.data.next = scan.detector
        # The table is a triangle, so row d starts at d (d + 1) / 2. The product has a cycle to itself.
        successor.next = scan.detector + 1
        product[:] = columns.data * successor
        rows.enable.next = columns.enable
        rows.address.next = columns.address
        rows.data.next = product[product_bits:1]

        if scan.opened:
            count.next = 0
            padding_set.next = False
        elif scan.found:
            count.next = count + 1
            if scan.detector >= header[detector_bits:0]:
                padding_set.next = True

        closing.next = scan.closed and not rst
        shot.ready.next = closing and not rst
        if closing:
            shot.fault.next = scan.fault
            shot.events.next = 0
            shot.kept.next = 0
            if padding_set:
                shot.fault.next = BAD_FRAME
            elif scan.fault == OK:
                shot.events.next = count
                if count <= most:
                    shot.kept.next = count

    return file_events
