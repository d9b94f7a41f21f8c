"""A cocotb bench that drives `detmatch_axi` as a DMA engine would, through the export's own host module.

`tests/fpga/test_dma.py` starts it, and passes two exports and the reference decoder's answers in plan.json.
"""

import itertools
import json
import os
import random
import runpy
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge
from cocotbext.axi import (
    AxiLiteBus,
    AxiLiteMaster,
    AxiResp,
    AxiStreamBus,
    AxiStreamFrame,
    AxiStreamSink,
    AxiStreamSource,
)

ACLK_PS = 10_000
#: What the data sheet asks of a reset with two clocks.
RESET_CYCLES = 16


class Dma:
    def __init__(self, dut):
        self.dut, path = dut, Path(os.environ["PLAN"])
        self.plan, host = json.loads(path.read_text()), runpy.run_path(path.parent / "first/host/detmatch_host.py")
        self.host, self.second = (host["Host"](path.parent / name / "manifest.json") for name in ("first", "second"))
        dut.aresetn.value = 0
        Clock(dut.aclk, ACLK_PS, "ps").start(start_high=False)
        self.two_clocks, self.stream_clock, self.slower_clock = "AXIS_PS" in os.environ, dut.aclk, dut.aclk
        if self.two_clocks:
            self.stream_clock, period = dut.axis_aclk, int(os.environ["AXIS_PS"])
            Clock(dut.axis_aclk, period, "ps").start(start_high=False)
            if period > ACLK_PS:
                self.slower_clock = dut.axis_aclk

    async def connect(self):
        dut = self.dut
        await ClockCycles(self.slower_clock, RESET_CYCLES if self.two_clocks else 2)
        timing = {"reset": dut.aresetn, "reset_active_level": False}
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), self.stream_clock, **timing)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), self.stream_clock, **timing)
        self.bus = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.aclk, **timing)
        await self.reset()

    async def reset(self):
        self.dut.aresetn.value = 0
        if self.two_clocks:
            await ClockCycles(self.slower_clock, RESET_CYCLES)
        await ClockCycles(self.dut.aclk, 1)
        self.dut.aresetn.value = 1
        await ClockCycles(self.dut.aclk, 2)

    async def read(self, name):
        return await self.bus.read_dword(self.host.registers[name])

    async def write(self, name, value):
        assert (await self.bus.write(self.host.registers[name], value.to_bytes(4, "little"))).resp == AxiResp.OKAY

    def send(self, frame):
        """The bytes past the end of a transfer hold whatever the memory did."""
        spare = -len(frame) % 8
        self.source.send_nowait(AxiStreamFrame(frame + b"\xff" * spare, tkeep=[1] * len(frame) + [0] * spare))

    def frames(self, shot):
        return self.host.run(shot["rounds"]) if "rounds" in shot else [self.host.shot(shot["events"])]

    def queue(self, shots):
        for shot in shots:
            for frame in self.frames(shot):
                self.send(frame)

    def batches(self, shots, **options):
        return self.host.batches([frame for shot in shots for frame in self.frames(shot)], **options)

    async def result(self):
        return self.host.result(bytes((await self.sink.recv()).tdata))

    async def expect(self, shots, *, short=False):
        left_out = ("weight", "partners") if short else ()
        for shot in shots:
            assert await self.result() == {key: value for key, value in shot["answer"].items() if key not in left_out}

    async def check(self, shots, *, short=False):
        self.queue(shots)
        await self.expect(shots, short=short)

    async def cycles(self, shot):
        dut, count = self.dut, 0
        self.queue([shot])
        while not (dut.s_axis_tvalid.value and dut.s_axis_tready.value):
            await RisingEdge(dut.aclk)
        while not (dut.m_axis_tvalid.value and dut.m_axis_tlast.value and dut.m_axis_tready.value):
            await RisingEdge(dut.aclk)
            count += 1
        await self.expect([shot])
        return count

    def dawdle(self, dice):
        writes, reads = self.bus.write_if, self.bus.read_if
        channels = writes.aw_channel, writes.w_channel, writes.b_channel, reads.ar_channel, reads.r_channel
        for end in (self.source, self.sink, *channels):
            end.set_pause_generator(dice.random() < 0.5 for _ in itertools.count())


async def fill_both_queues(dma, shots):
    room = dma.plan["queue_words"]
    sent, answered = sum(-(-len(frame) // 8) for frame in dma.frames(shots[0])), -(-dma.host.result_bytes // 8)
    shots = list(itertools.islice(itertools.cycle(shots), room // sent + room // answered + 40 + 40 * dma.two_clocks))
    dma.sink.pause = True
    dma.queue(shots)
    while min(await dma.read("words_out"), await dma.read("words_in")) < room:
        await ClockCycles(dma.dut.aclk, 200)
    if dma.two_clocks:
        # The crossing fills after the queues.
        await ClockCycles(dma.slower_clock, 2000)
    assert not dma.dut.s_axis_tready.value
    dma.sink.pause = False
    await dma.expect(shots)
    await ClockCycles(dma.slower_clock, 8)
    assert (await dma.read("words_in"), await dma.read("words_out")) == (0, 0)


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def a_working_day(dut):
    dma = Dma(dut)
    await dma.connect()
    first, second, host = dma.plan["first"], dma.plan["second"], dma.host
    assert not hasattr(dut, "s_axis_tuser")
    assert await dma.read("identity") == int.from_bytes(b"DMC1", "big")
    refused = [await dma.bus.read(address, 4) for address in (0x7C, 0x90)]
    refused += [await dma.bus.write(host.registers[name], b"\1") for name in ("identity", "words_in")]
    assert [access.resp for access in refused] == [AxiResp.SLVERR] * 4

    await dma.check(first)
    assert await dma.read("shots") == len(first)
    if "events" in first[0] and not dma.two_clocks:
        assert await dma.cycles(first[0]) == first[0]["cycles"] + 4 + (host.result_bytes - 1) // 8
    if dma.plan["flood"]:
        await fill_both_queues(dma, sorted(first, key=lambda shot: shot["cycles"])[:3])

    # Shots wait in the queue before the tables, and others follow them at once.
    dma.queue(first[:3])
    await dma.source.wait()
    await dma.write("tables", 1)
    assert await dma.read("tables") == 1
    dma.send(dma.second.tables())
    dma.queue(second)
    await dma.expect(first[:3])
    assert (await dma.result())["status"] == "tables_loaded"
    await dma.expect(second)
    assert await dma.read("tables") == 0

    dma.dawdle(random.Random(1))
    await dma.write("clear", 1)
    await dma.write("short_results", 1)
    await dma.check(second, short=True)
    dma.send(dma.frames(second[0])[-1] + bytes(8))
    assert (await dma.result())["status"] == "bad_frame"
    assert [await dma.read(name) for name in ("shots", "bad_frame", "short_results")] == [len(second), 1, 1]

    dma.queue(second[:4])
    await dma.source.wait()
    await dma.write("tables", 1)
    await dma.reset()
    dma.sink.clear()
    await dma.check(second[:4])


async def interrupt_on_a_result(dma, shot):
    irq, masks = dma.dut.irq, dma.host.interrupts
    assert (await dma.read("interrupt_status"), irq.value) == (masks["result"], 0)
    await dma.write("interrupt_enable", masks["result"])
    # `irq` has followed by the edge that ends the write.
    await FallingEdge(dma.dut.aclk)
    assert irq.value == 1
    await dma.write("interrupt_status", masks["result"])
    await FallingEdge(dma.dut.aclk)
    assert irq.value == 0
    # This host starts to receive only when it is interrupted.
    dma.sink.pause = True
    dma.queue([shot])
    await RisingEdge(irq)
    assert await dma.read("words_out") == -(-dma.host.result_bytes // 8)
    dma.sink.pause = False
    await dma.expect([shot])
    await dma.write("interrupt_status", masks["result"])


async def refuse_bad_batches(dma, shot):
    irq, masks = dma.dut.irq, dma.host.interrupts
    await dma.write("interrupt_enable", masks["failure"] | masks["bad_batch"])
    [good] = dma.batches([shot])
    dma.send(good + bytes(8) + good)
    await dma.expect([shot])
    assert (await dma.result())["status"] == "bad_frame"
    assert (await dma.read("interrupt_status"), irq.value) == (sum(masks.values()), 1)
    if "rounds" in shot:
        # The run loses its middle, and what is left would pass for a shorter one.
        *rounds, last = dma.frames(shot)
        dma.send(dma.host.batches(rounds)[0][:-16])
        dma.send(dma.host.batches([last])[0])
        assert [(await dma.result())["status"] for _ in range(2)] == ["bad_frame"] * 2
    await dma.write("interrupt_status", sum(masks.values()))
    dma.send(good)
    await dma.expect([shot])
    assert (await dma.read("interrupt_status"), irq.value) == (masks["result"], 0)


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def a_day_of_batches(dut):
    dma = Dma(dut)
    await dma.connect()
    first, second = dma.plan["first"], dma.plan["second"]
    settings = ("batches", "interrupt_enable", "interrupt_status")
    assert [await dma.read(name) for name in settings] == [0, 0, 0]

    # A host that forgets the register gets an answer all the same.
    dma.send(dma.batches(first[:1])[0])
    assert (await dma.result())["status"] == "bad_frame"
    await dma.write("interrupt_status", dma.host.interrupts["failure"])
    await interrupt_on_a_result(dma, first[0])

    # Each write follows the transfer before it at once.
    dma.queue(first[:1])
    await dma.source.wait()
    await dma.write("batches", 1)
    [whole] = dma.batches(first[1:4])
    dma.send(whole)
    await dma.source.wait()
    await dma.write("tables", 1)
    dma.send(dma.second.tables())
    await dma.expect(first[:4])
    assert (await dma.result())["status"] == "tables_loaded"

    dma.dawdle(random.Random(2))
    for transfer in dma.batches(second[:4], max_bytes=60):
        dma.send(transfer)
    await dma.expect(second[:4])
    await refuse_bad_batches(dma, next(shot for shot in second if shot["answer"]["status"] == "ok"))

    await dma.write("interrupt_enable", dma.host.interrupts["result"])
    dma.send(whole)
    await RisingEdge(dut.s_axis_tvalid)
    await ClockCycles(dma.stream_clock, 6)
    assert dut.irq.value == 1
    await dma.reset()
    dma.sink.clear()
    assert ([await dma.read(name) for name in settings], dut.irq.value) == ([0, 0, 0], 0)
    await dma.check(second[:2])
