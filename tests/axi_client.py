"""A cocotb bench that drives an exported core through cocotbext-axi, knowing only its data sheet.

`tests/fpga/test_axi.py` starts it, and passes the exports and the reference decoder's answers in plan.json.
"""

import itertools
import json
import os
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import (
    AxiLiteBus,
    AxiLiteMaster,
    AxiResp,
    AxiStreamBus,
    AxiStreamFrame,
    AxiStreamSink,
    AxiStreamSource,
)

OK, BAD_FRAME, NO_TABLES, TABLES_LOADED = 0, 5, 6, 7
IDENTITY, SEED, CLEAR, SHOTS, WORST, COUNTERS = 0x00, 0x10, 0x14, 0x18, 0x1C, 0x20


class Client:
    def __init__(self, dut):
        self.dut, self.plan = dut, json.loads(Path(os.environ["PLAN"]).read_text())
        dut.rst.value = 1
        Clock(dut.clk, 10, "ns").start(start_high=False)

    async def connect(self):
        dut = self.dut
        await ClockCycles(dut.clk, 2)
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst, byte_lanes=1)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst, byte_lanes=1)
        self.registers = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst)
        await self.reset()

    async def reset(self):
        self.dut.rst.value = 1
        await ClockCycles(self.dut.clk, 2)
        self.dut.rst.value = 0
        await ClockCycles(self.dut.clk, 1)

    async def exchange(self, frames, tables=False):
        """Send frames back to back, and return their answers' fields."""
        for words in frames:
            await self.source.send(AxiStreamFrame(words, tuser=int(tables)))
        words = [(await self.sink.recv()).tdata[0] for _ in frames]
        fields = self.plan["fields"].items()
        return [{name: word >> f["lowest_bit"] & (1 << f["bits"]) - 1 for name, f in fields} for word in words]

    async def check(self, name):
        shots = self.plan[name]
        for shot, answer in zip(shots, await self.exchange([shot["words"] for shot in shots]), strict=True):
            assert {key: answer[key] for key in shot["answer"]} == shot["answer"]


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def a_working_day(dut):
    client, dice = Client(dut), random.Random(1)
    await client.connect()
    registers, shots = client.registers, client.plan["first"]
    assert await registers.read_dword(IDENTITY) == int.from_bytes(b"DMC1", "big")
    assert (await registers.read(0x40, 4)).resp == (await registers.write(IDENTITY, bytes(4))).resp == AxiResp.SLVERR

    await client.check("first")
    assert await registers.read_dword(SHOTS) == len(shots)
    assert await registers.read_dword(WORST) == max(shot["cycles"] for shot in shots)
    for status in range(5):
        assert await registers.read_dword(COUNTERS + 4 * status) == sum(s["answer"]["status"] == status for s in shots)
    await registers.write_dword(CLEAR, 1)

    channels = (
        registers.write_if.aw_channel,
        registers.write_if.w_channel,
        registers.write_if.b_channel,
        registers.read_if.r_channel,
    )
    for end in (client.source, client.sink, *channels):
        end.set_pause_generator(dice.random() < 0.5 for _ in itertools.count())
    answers = await client.exchange([[0, 0], [1 << 63], [0] * 70])
    assert [answer["status"] for answer in answers] == [BAD_FRAME] * 3
    await client.check("first")
    assert await registers.read_dword(COUNTERS + 4 * BAD_FRAME) == 3
    assert await registers.read_dword(SHOTS) == len(shots)

    tables = client.plan["second_tables"]
    assert (await client.exchange([tables[:-5]], tables=True))[0]["status"] == BAD_FRAME
    assert (await client.exchange([[0]]))[0]["status"] == NO_TABLES
    assert (await client.exchange([tables], tables=True))[0]["status"] == TABLES_LOADED
    await client.check("second")

    await registers.write_dword(SEED, client.plan["other_seed"])
    assert await registers.read_dword(SEED) == client.plan["other_seed"]
    await client.check("second_with_other_seed")

    await client.source.send(
        AxiStreamFrame(max(client.plan["second"], key=lambda shot: shot["cycles"])["words"], tuser=0)
    )
    await client.source.wait()
    await ClockCycles(dut.clk, 25)
    await client.reset()
    assert await registers.read_dword(SHOTS) == 0
    await client.check("second")
