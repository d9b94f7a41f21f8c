"""The steps of a script."""

import collections
import random

from detmatch.fpga.frames import Result

OKAY, SLVERR = 0, 2


class Script:
    """Each step is a name, a text and four numbers. It keeps the counts that the registers must show."""

    def __init__(self, hardware):
        self.hardware, self.dice, self.lines, self.longest = hardware, random.Random(1), [], 0
        self.address = {name: at for at, name, _, _ in hardware.registers}
        self.reset()

    def step(self, name, *numbers, text="-"):
        self.lines.append(" ".join([name, text, *(f"{int(n):x}" for n in (*numbers, 0, 0, 0, 0)[:4])]))

    def text(self):
        return "\n".join([f"{2 * self.longest + 200:x}", *self.lines, "finish - 0 0 0 0", ""])

    def part(self, name):
        self.step("part", text=name)

    def reset(self):
        self.step("reset")
        self.counts, self.worst = collections.Counter(), 0

    def send(self, frame, *, gaps=(0,), stop=None, timed=False):
        """`tuser` counts only on a frame's first word."""
        for number, word in enumerate(frame.words[:stop]):
            if gap := self.dice.choice(gaps):
                self.step("idle", gap)
            if frame.due is not None and not number:
                self.step("due", frame.due)
            user = self.dice.getrandbits(1) if number else frame.tables
            self.step("word", word, number + 1 == len(frame.words), user, timed and not number and frame.due is None)

    def expect(self, result, cycles=0, hold=0):
        word = f"{self.hardware.pack_result(result):0{self.hardware.result.bits // 4}x}"
        self.step("expect", cycles, hold, text=word)
        self.counts[result.status] += 1
        self.longest = max(self.longest, cycles)

    def shot(self, trial, *, gaps=(0,), hold=0):
        if trial.frames[0].due is not None:
            self.step("finish")
        self.expect(trial.reference, trial.cycles * (gaps == (0,)), hold)
        self.longest = max(self.longest, trial.cycles)
        if trial.reference.status != "bad_frame":
            self.worst = max(self.worst, trial.cycles)
        for frame in trial.frames:
            self.send(frame, gaps=gaps, timed=True)

    def answered(self, frame, status, **manner):
        self.expect(Result(status), hold=self.dice.choice((0, 3)))
        self.send(frame, **manner)

    def read(self, address, value, response=OKAY):
        self.step("read", self.address.get(address, address), value, response, self.dice.choice((0, 0, 2)))

    def write(self, address, value, strobes=15, response=OKAY):
        self.step("write", self.address.get(address, address) | strobes << 8, value, response, self.dice.randrange(4))

    def reseed(self, seed):
        """The seed may change only between shots."""
        self.step("finish")
        self.write("seed", seed)

    def audit(self, *, worst=True, clear=True):
        self.step("finish")
        self.step("idle", 4)
        statuses = self.hardware.status_names
        for status in statuses:
            self.read(status, self.counts[status])
        self.read("shots", sum(self.counts[status] for status in statuses[:5]))
        if worst:
            self.read("worst_latency", self.worst)
        if clear:
            self.write("clear", 1)
            self.step("idle", 2)
            self.counts, self.worst = collections.Counter(), 0
