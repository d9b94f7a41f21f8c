"""A cocotb bench that drives an exported `stream` core through cocotbext-axi, knowing only its data sheet.

`tests/fpga/stream/test_stream_axi.py` starts it.
"""

import itertools
import random

import axi_client
import cocotb
from axi_client import BAD_FRAME, CLEAR, COUNTERS, NO_TABLES, OK, SHOTS, TABLES_LOADED, WORST
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiResp, AxiStreamFrame

OVERRUN = 8
OVERRUNS, RUN_STATUS, ROUNDS, FLIPS, BACKLOG, WORST_BACKLOG = range(0x40, 0x58, 4)
LAST, PATIENT = 1, 2


class RoundClient(axi_client.Client):
    async def send(self, rounds, flags=PATIENT, gap=0):
        for first, *others in rounds:
            await self.source.send(AxiStreamFrame([first | flags, *others], tuser=0))
            if gap:
                await ClockCycles(self.dut.clk, gap)

    async def answer(self):
        word = (await self.sink.recv()).tdata[0]
        return {name: word >> f["lowest_bit"] & (1 << f["bits"]) - 1 for name, f in self.plan["fields"].items()}

    async def status_of(self, rounds, **options):
        await self.send(rounds, **options)
        return (await self.answer())["status"]

    async def check(self, name):
        """All the runs are sent before any answer is read."""
        for run in self.plan[name]:
            await self.send(run["rounds"])
        assert [await self.answer() for _ in self.plan[name]] == [run["answer"] for run in self.plan[name]]


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def a_long_experiment(dut):
    client, dice = RoundClient(dut), random.Random(1)
    await client.connect()
    read, plan = client.registers.read_dword, client.plan
    timed, quiet = plan["timed"], [[0]] * (len(plan["timed"]["rounds"]) - 1) + [[LAST]]
    assert (await client.registers.read(0x58, 4)).resp == AxiResp.SLVERR

    # On time, the registers follow the run, and the response is the model's.
    await client.send(timed["rounds"][:-1], flags=0, gap=timed["gap"])
    assert [await read(at) for at in (RUN_STATUS, ROUNDS, FLIPS, BACKLOG)] == [OK, len(timed["rounds"]) - 1, 1, 0]
    await client.send(timed["rounds"][-1:], flags=0)
    assert await client.answer() == timed["answer"]
    await ClockCycles(dut.clk, 3)
    assert [await read(at) for at in (WORST, WORST_BACKLOG, ROUNDS, SHOTS)] == [timed["cycles"], 0, 0, 1]

    # A control system that does not wait overruns the FIFO, and is never held up.
    busiest = max(plan["first"], key=lambda run: run["answer"]["events"])["rounds"]
    await client.send(busiest[:-1], flags=0)
    while not client.source.idle():
        await ClockCycles(dut.clk, 1)
        assert dut.s_axis_tready.value == 1
    assert await read(RUN_STATUS) == OVERRUN
    assert await client.status_of(busiest[-1:], flags=0) == OVERRUN
    await ClockCycles(dut.clk, 3)
    assert [await read(at) for at in (OVERRUNS, WORST_BACKLOG, SHOTS, COUNTERS)] == [1, plan["fifo_rounds"], 1, 1]
    await client.registers.write_dword(CLEAR, 1)
    assert [await read(at) for at in (OVERRUNS, WORST_BACKLOG, WORST)] == [0, 0, 0]

    # With no result taken, patient rounds fill the FIFO and then wait.
    client.sink.pause = True
    checking = cocotb.start_soon(client.check("first"))
    await ClockCycles(dut.clk, 1500)
    assert dut.s_axis_tready.value == 0
    for end in (client.source, client.sink):
        end.set_pause_generator(dice.random() < 0.5 for _ in itertools.count())
    await checking

    # Too long, a padding bit, a spare flag, and a run that is shorter than the fitted model's.
    for bad in ([0, 0], [1 << 63], [4]):
        assert await client.status_of([quiet[0], bad, *quiet[2:]]) == BAD_FRAME
    assert await client.status_of(quiet[1:]) == BAD_FRAME
    assert await client.status_of(quiet) == OK
    assert await read(COUNTERS + 4 * BAD_FRAME) == 4

    tables = plan["second_tables"]
    assert (await client.exchange([[tables[0] ^ 1 << 40, *tables[1:9]]], tables=True))[0]["status"] == BAD_FRAME
    assert await client.status_of(quiet) == OK
    for broken in (tables[:-5], [*tables[:9], tables[9] | 1 << 59, *tables[10:]]):
        assert (await client.exchange([broken], tables=True))[0]["status"] == BAD_FRAME
        assert await client.status_of(quiet) == NO_TABLES
    assert (await client.exchange([tables], tables=True))[0]["status"] == TABLES_LOADED
    await client.check("second")
    await client.send(busiest[:5])
    assert (await client.exchange([tables], tables=True))[0]["status"] == TABLES_LOADED
    assert await client.status_of(busiest[5:]) == BAD_FRAME

    await client.send(busiest[:9])
    await client.source.wait()
    await ClockCycles(dut.clk, 12)
    assert await read(BACKLOG) > 0
    await client.reset()
    assert [await read(at) for at in (SHOTS, ROUNDS, BACKLOG)] == [0, 0, 0]
    await client.check("second")
