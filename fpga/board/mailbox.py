"""The bus's registers and memories, in Migen, since they span two clocks.

The domain `sys` is the oscillator's, and `decoder` the core's. The host fills and reads the memories only while the
player leaves them alone, so nothing crosses between the clocks but levels that stand still.
"""

from typing import Any

from litex.gen import LiteXModule
from litex.soc.interconnect import wishbone
from migen import Case, Cat, If, Memory, Signal
from migen.genlib.cdc import MultiReg

from detmatch.fpga.board import bus
from detmatch.rtl.board.layout import ENTRY_BITS, RECORD_WORD_BITS, RECORD_WORDS, STIMULUS_ENTRIES

_WORD_BITS = 8 * bus.WORD_BYTES


class ClockMeter(LiteXModule):
    """Count the core's cycles in a time that the oscillator measures.

    Ports, both in `sys`: `start` (in), a pulse; `cycles` (out), which is right to within 1 once that time is over.
    Latency: `METER_MICROSECONDS`, and a few cycles of each clock. Throughput: one count at a time.
    """

    def __init__(self, oscillator_mhz: int) -> None:
        self.start = Signal()
        self.cycles = Signal(16)

        gate_cycles = oscillator_mhz * bus.METER_MICROSECONDS
        left = Signal(max=gate_cycles + 1)
        gate = Signal()
        self.sync += If(self.start, left.eq(gate_cycles)).Elif(left != 0, left.eq(left - 1))
        self.sync += gate.eq(left != 0)

        counting = Signal()
        was_counting = Signal()
        count = Signal.like(self.cycles)
        self.specials += MultiReg(gate, counting, "decoder")
        self.sync.decoder += was_counting.eq(counting)
        self.sync.decoder += If(counting & ~was_counting, count.eq(1)).Elif(counting, count.eq(count + 1))
        self.specials += MultiReg(count, self.cycles)


class Mailbox(LiteXModule):
    """All that `bus` lists.

    Ports in `sys`: `wishbone` (in); `run` (out); `playing` (out), from `run` until the player has finished.
    Ports in `decoder`: `player`, by the names of the player's own.
    Latency: 1 on the bus, and 1 for the player's read. Throughput: an access in 2 cycles; a read and a write a cycle.
    """

    def __init__(self, nameplate: bus.Nameplate, oscillator_mhz: int) -> None:
        self.wishbone = port = wishbone.Interface(data_width=_WORD_BITS, address_width=32, addressing="word")
        self.run = Signal()
        # The simulated board finds this by its name.
        self.playing = Signal(name_override="playing")
        self.player: dict[str, Any] = {}

        self.sync += port.ack.eq(port.cyc & port.stb & ~port.ack)
        self._written = port.ack & port.we
        self._offset = port.adr[: bus.REGION_BITS]

        fixed = [bus.MAGIC, bus.FORMAT, *nameplate.words()]
        registers = dict(enumerate(fixed)) | self._controls(oscillator_mhz) | {bus.CHECKSUM: self._checksum()}
        self._add_stimulus()
        record_word = self._records()
        register_reads = {address: port.dat_r.eq(value) for address, value in registers.items()}
        self.comb += If(self._within(bus.RECORDS), port.dat_r.eq(record_word)).Else(Case(port.adr, register_reads))

    def _within(self, region: int) -> Any:
        return self.wishbone.adr[bus.REGION_BITS :] == region >> bus.REGION_BITS

    def _writes(self, address: int) -> Any:
        return self._written & (self.wishbone.adr == address)

    def _controls(self, oscillator_mhz: int) -> dict[int, Any]:
        """What each of these registers reads."""
        cap = Signal(_WORD_BITS)
        finished = Signal()
        self.player["cap"] = Signal.like(cap)
        self.player["finished"] = Signal()
        self.meter = ClockMeter(oscillator_mhz)

        self.sync += If(self._writes(bus.RUN), self.run.eq(self.wishbone.dat_w[0]))
        self.sync += If(self._writes(bus.CAP), cap.eq(self.wishbone.dat_w))
        self.specials += MultiReg(cap, self.player["cap"], "decoder")
        self.specials += MultiReg(self.player["finished"], finished)
        self.comb += self.meter.start.eq(self._writes(bus.METER))
        self.comb += self.playing.eq(self.run & ~finished)
        return {bus.RUN: self.run, bus.CAP: cap, bus.FINISHED: finished, bus.METER: self.meter.cycles}

    def _checksum(self) -> Any:
        """As `checksum_after`. The serial bridge has no check of its own."""
        port = self.wishbone
        checksum = Signal(_WORD_BITS)
        word = Signal(_WORD_BITS)
        turned = Cat(checksum[-1], checksum[:-1])
        self.comb += If(port.we, word.eq(port.dat_w)).Else(word.eq(port.dat_r))
        self.sync += If(port.ack & (port.adr != bus.CHECKSUM), checksum.eq(turned + port.adr + word))
        return checksum

    def _add_stimulus(self) -> None:
        address = self.player["address"] = Signal(max=STIMULUS_ENTRIES)
        read = self.player["read"] = Signal()
        entry = self.player["entry"] = Signal(ENTRY_BITS)
        for number, region in enumerate(bus.STIMULUS):
            part = entry[number * _WORD_BITS : (number + 1) * _WORD_BITS]
            memory = Memory(len(part), STIMULUS_ENTRIES, name=f"stimulus{number}")
            writer = memory.get_port(write_capable=True)
            reader = memory.get_port(has_re=True, clock_domain="decoder")
            self.specials += memory, writer, reader
            self.comb += [
                writer.we.eq(self._written & self._within(region)),
                writer.adr.eq(self._offset),
                writer.dat_w.eq(self.wishbone.dat_w),
                reader.re.eq(read),
                reader.adr.eq(address),
                part.eq(reader.dat_r),
            ]

    def _records(self) -> Any:
        """The word at the bus's address."""
        memory = Memory(RECORD_WORD_BITS, RECORD_WORDS, name="records")
        writer = memory.get_port(write_capable=True, clock_domain="decoder")
        reader = memory.get_port()
        self.specials += memory, writer, reader
        self.comb += reader.adr.eq(self._offset)
        self.player |= {"record_enable": writer.we, "record_address": writer.adr, "record_data": writer.dat_w}
        return reader.dat_r
