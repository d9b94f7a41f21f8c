"""Sets the banks' addresses and the crossbars, once for all groups."""

from myhdl import always, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.log_depth.pool.ports import Access, BankPort, Fetch, Route
from detmatch.rtl.signals import In, Instances, Out, bit, like

#: From a `Fetch` to the banks' words, and to its `Route`: the address, and the bank.
READ_LATENCY = 2


@block
def bank_port(clk: In, access: In[Access], bank: In, port: Out[BankPort], *, banks: int, stride: int) -> Instances:
    """Find which word of an access lies in this bank.

    Ports: `access` (in); `bank` (in), this one's number; `port` (out).
    Latency: 1. Throughput: one access a cycle.
    """
    address_bits = len(access.address)
    bank_bits = (banks - 1).bit_length()
    lane_bits = len(port.lane)
    mask = banks - 1

    @always(clk.posedge)
    def locate() -> None:
        lane = modbv(0)[lane_bits:]
        distance = modbv(0)[address_bits:]
        address = modbv(0)[address_bits:]
        # Each lane's word lies one bank further on, so this bank's lane is its distance from the first.
        lane[:] = access.address[lane_bits:0]
        if access.back:
            lane[:] = lane - bank
        else:
            lane[:] = bank - lane
        lane[:] = lane & mask
        distance[:] = lane
        if access.across or access.back:
            distance[:] = distance * stride
        if access.back:
            address[:] = access.address - distance
        else:
            address[:] = access.address + distance
        port.index.next = address[address_bits:bank_bits]
        port.lane.next = lane
        port.enable.next = lane < access.lanes

    return locate


@block
def lane_route(clk: In, fetch: In[Fetch], lane: In, route: Out[Route], *, banks: int) -> Instances:
    """Find the bank that holds this lane's operand. A Toeplitz factor's diagonal, and what is above it, are in none.

    Ports: `fetch` (in); `lane` (in), this row's or column's number; `route` (out).
    Latency: `READ_LATENCY`. Throughput: one fetch a cycle.
    """
    bank_bits = len(route.bank)
    entry_bits = len(fetch.first) + 1
    mask = banks - 1
    bank = like(route.bank)
    zero = bit()
    one = bit()

    @always(clk.posedge)
    def locate() -> None:
        source = modbv(0)[bank_bits:]
        entry = modbv(0)[entry_bits:]
        source[:] = fetch.access.address[bank_bits:0]
        entry[:] = fetch.first + lane
        if fetch.access.back:
            source[:] = source - lane
            zero.next = lane >= fetch.access.lanes or (fetch.toeplitz and entry > fetch.term)
        else:
            source[:] = source + lane
            zero.next = lane >= fetch.access.lanes or (fetch.toeplitz and entry < fetch.term)
        bank.next = source & mask
        one.next = fetch.toeplitz and entry == fetch.term
        # The route waits a cycle, while the banks are read.
        route.bank.next = bank
        route.zero.next = zero
        route.one.next = one

    return locate
