"""A whole core and a schedule in one file, from outside the package. `CONTRIBUTING.md` walks through them.

The core predicts that observable 0 is the parity of the events. It takes a shot as timed frames of a byte each,
`link_latency` cycles apart, and needs three cycles for each.
"""

import numpy as np
import simpy
from myhdl import always, always_comb, modbv

from detmatch.arch.architecture import Architecture
from detmatch.arch.estimate import Estimate
from detmatch.arch.ledger import Ledger
from detmatch.arch.paper.work_saving.schedule import WorkSaving
from detmatch.arch.simulation import Run
from detmatch.cosim.rig import Rig
from detmatch.decoder.graph import Solution, Status
from detmatch.decoder.kernels.batch import Decoded
from detmatch.fpga.frames import Frame, Result
from detmatch.fpga.hardware import Hardware, SheetText
from detmatch.fpga.top import Top
from detmatch.registry.cores import Core
from detmatch.rtl.blocks import block
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import AxiLite, Stream
from detmatch.rtl.signals import In, Out, bit, bits
from detmatch.software.base import Software

BYTE_CYCLES, CLOSING = 3, 63


@block
def parity_core(clk: In, rst: In, s_axis: In[Stream], m_axis: Out[Stream], s_axil: In[AxiLite]):
    """Add up bytes until one has the bit CLOSING, and answer a cycle later. It has no registers."""
    parity, busy, sending = bit(), bits(2), bit()

    @always(clk.posedge)
    def add():
        total = modbv(0)[1:]
        total[0] = parity
        if busy != 0:
            busy.next = busy - 1
        elif s_axis.tvalid and not sending:
            for position in range(8):
                if s_axis.tdata[position]:
                    total[0] = not total[0]
            parity.next = total[0]
            sending.next = s_axis.tdata[CLOSING]
            if not s_axis.tdata[CLOSING]:
                busy.next = BYTE_CYCLES - 1
        if rst or (sending and m_axis.tready):
            parity.next = False
            sending.next = False
            busy.next = 0

    @always_comb
    def answer():
        s_axis.tready.next = busy == 0 and not sending
        m_axis.tvalid.next = sending
        m_axis.tlast.next = sending
        m_axis.tdata.next = 0
        m_axis.tdata.next[64] = parity
        s_axil.awready.next = False
        s_axil.wready.next = False
        s_axil.bresp.next = 0
        s_axil.bvalid.next = False
        s_axil.arready.next = False
        s_axil.rdata.next = 0
        s_axil.rresp.next = 0
        s_axil.rvalid.next = False

    return add, answer


class ParitySoftware(Software):
    def reference(self, shot):
        return Solution(Status.OK, 0), len(self.events(shot)) % 2

    def decode(self, shots, *, threads=1):
        flips = np.bitwise_count(shots ^ self.graph.granted_events).sum(axis=1, keepdims=True) % 2
        zeros = np.zeros(len(shots), np.uint8)
        return Decoded(flips.astype(np.uint8), zeros, zeros, zeros, np.zeros((len(shots), 0)))

    def solve(self, shot):
        return Solution(Status.OK, 0)


class ParityArchitecture(Architecture):
    event_limit, processor_budget = 1 << 16, 1

    def area_terms(self, capacity):
        return {"control": {"fixed": 1}}

    def array_memories(self):
        return []

    def table_memories(self, capacity):
        return []

    def _estimate(self, vertices):
        ledger = Ledger(work=vertices)
        ledger.book(0, BYTE_CYCLES * vertices, "add", "compute", busy=1)
        return Estimate(self.config, vertices, ledger, sets=1, built=1, subject="the parity of a graph")

    def cycle_bound(self, detectors):
        return BYTE_CYCLES * detectors


class ParityHardware(Hardware):
    architecture_type = ParityArchitecture
    result = ResultLayout.of({}, {"flips": 1})

    def top(self, tables=None):
        return Top(parity_core, {}, self.result.bits, whole=True)

    def sheet_text(self):
        frames = "## Frames\n\nA byte of the shot each, and the last has bit 63 set."
        return SheetText(
            "Bytes go in, and their parity comes out", "any number of events", frames, {}, "One word answers a shot"
        )


class ParityRig(Rig):
    software_type, hardware_type = ParitySoftware, ParityHardware

    def _bytes(self, shot):
        return (np.frombuffer(shot, np.uint8) ^ self.graph.granted_events).tolist()

    def frames(self, shot):
        words = self._bytes(shot)
        words[-1] |= 1 << CLOSING
        return tuple(Frame((word,), due=k * self.config.link_latency) for k, word in enumerate(words))

    def model(self, shot, *, timeline=False):
        env, parity = simpy.Environment(), 0
        for frame in self.frames(shot):
            env.run(env.timeout(max(0, frame.due - env.now)))
            response, parity = env.now + 1 - frame.due, parity ^ (frame.words[0] & 255).bit_count() % 2
            env.run(env.timeout(BYTE_CYCLES))
        return Run(response, Ledger(), Solution(Status.OK, 0), parity)

    def result(self, solution, events, flips):
        return Result(str(solution.status), flips=flips)


class Frugal(WorkSaving):
    """The work-saving array with two processors."""

    default_processors = 2


PARITY = Core(
    "parity",
    reduces=False,
    software_at="toy_core:ParitySoftware",
    architecture_at="toy_core:ParityArchitecture",
    rig_at="toy_core:ParityRig",
)
