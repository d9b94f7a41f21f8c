"""The player, against a plain model of a core that stalls at random."""

import random

import pytest
from block_driver import Driver

from detmatch.cosim.board.plays import records_in, stimulus_of
from detmatch.fpga.board.design import PlayerTop
from detmatch.fpga.frames import Frame
from detmatch.rtl.board.layout import OFFER_LATENCY
from detmatch.rtl.board.player import player

RESULT_BITS = 96
CAP = 120


class PlainCore:
    """It answers a shot with a random word, some cycles after the shot's last word. Its register has another."""

    def __init__(self, shots, dice, stalling, answers):
        self.dice, self.stalling, self.answers = dice, stalling, answers
        self.lengths = [sum(len(frame.words) for frame in frames) for frames in shots]
        self.words = []  # For each: the cycles of its first offer and of its acceptance, and what it carried.
        self.results = []  # For each: the cycle in which it was taken, its word, and the register's value.
        self.offered = self.answer_at = None
        self.register = 0

    def _streams(self, cycle, driven, out):
        if out["core_s_axis_tvalid"] and self.offered is None:
            self.offered = cycle
        if out["core_s_axis_tvalid"] and driven["core_s_axis_tready"]:
            carried = tuple(out[f"core_s_axis_{name}"] for name in ("tdata", "tlast", "tuser"))
            self.words.append((self.offered, cycle, carried))
            self.offered = None
            shot = len(self.results)
            if len(self.words) == sum(self.lengths[: shot + 1]) and shot < self.answers:
                self.answer_at = cycle + self.dice.randrange(1, 6)
        if driven["core_m_axis_tvalid"]:
            assert out["core_m_axis_tready"]
            assert self.register == 0, "the register was not cleared"
            self.register = self.dice.getrandbits(32)
            self.results.append((cycle, driven["core_m_axis_tdata"], self.register))

    def step(self, cycle, driven, out):
        """From one cycle's signals, the next one's inputs to the player."""
        self._streams(cycle, driven, out)
        reading = out["core_s_axil_arvalid"] and driven["core_s_axil_arready"]
        writing = out["core_s_axil_awvalid"] and out["core_s_axil_wvalid"] and driven["core_s_axil_awready"]
        if writing and (out["core_s_axil_awaddr"], out["core_s_axil_wdata"]) == (0x14, 1):
            self.register = 0
        ready = self.dice.random() < 0.5
        return {
            "core_s_axis_tready": self.dice.random() >= self.stalling,
            "core_m_axis_tvalid": cycle + 1 == self.answer_at,
            "core_m_axis_tdata": self.dice.getrandbits(RESULT_BITS),
            "core_s_axil_arready": ready,
            "core_s_axil_rvalid": bool(reading),
            "core_s_axil_rdata": self.register if reading and out["core_s_axil_araddr"] == 0x1C else 0,
            "core_s_axil_awready": ready,
            "core_s_axil_wready": ready,
            "core_s_axil_bvalid": bool(writing),
        }


def play(shots, core):
    """The records that the player writes."""
    stimulus = [*stimulus_of(shots), 0, 0, 0]
    stored = {}

    def cycles(seen):
        driven = dict.fromkeys(["core_s_axis_tready", "core_m_axis_tvalid", "core_s_axil_arready"], False)
        driven |= {"core_s_axil_awready": False, "cap": CAP}
        for cycle in range(CAP * (len(shots) + 1)):
            yield driven
            out = seen[-1]
            if out["finished"]:
                return
            if out["record_enable"]:
                stored[out["record_address"]] = out["record_data"]
            driven = core.step(cycle, driven, out)
            if out["read"]:
                driven["entry"] = stimulus[out["address"]]

    ports = PlayerTop.of(RESULT_BITS).call().ports
    seen = Driver(player, **{name: port for name, port in ports.items() if name not in ("clk", "rst")}).run(cycles)
    assert seen[-1]["finished"]
    return list(records_in([stored[address] for address in range(len(stored))], RESULT_BITS))


def random_shot(dice):
    """Some frames are due before the one ahead of them can have gone, and some well after."""
    frames, due = [], 0
    for _ in range(dice.randrange(1, 5)):
        words = tuple(dice.getrandbits(64) for _ in range(dice.randrange(1, 4)))
        frames.append(Frame(words, tables=dice.random() < 0.3, due=due))
        due += dice.randrange(1, 9)
    return frames


@pytest.mark.parametrize("stalling", [0, 0.5])
def test_each_word_is_offered_as_soon_as_it_is_due_and_each_answer_is_stamped(stalling):
    dice = random.Random(1)
    shots = [random_shot(dice) for _ in range(25)]
    core = PlainCore(shots, dice, stalling, answers=len(shots))
    records = play(shots, core)
    words = list(core.words)
    for frames, record, (answered, result, register) in zip(shots, records, core.results, strict=True):
        origin = free = words[0][0]
        for frame in frames:
            frame_accepted = words[0][1]
            for position, word in enumerate(frame.words, 1):
                offered, accepted, carried = words.pop(0)
                assert carried == (word, position == len(frame.words), frame.tables)
                assert offered == max(origin + frame.due, free)
                free = accepted + 1
        zero = origin - OFFER_LATENCY
        assert record == (answered - zero, frame_accepted - zero, result, register)
    assert words == []


@pytest.mark.parametrize(("stalling", "answers"), [(0, 2), (1, 0)], ids=["no answer", "no word taken"])
def test_a_core_that_hangs_ends_the_play(stalling, answers):
    dice = random.Random(2)
    shots = [random_shot(dice) for _ in range(5)]
    records = play(shots, PlainCore(shots, dice, stalling, answers))
    assert [record.answered > CAP for record in records] == [False] * answers + [True]
