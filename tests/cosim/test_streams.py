"""Gaps, stalls, resets and bad frames on the cores' streams."""

import random

import pytest
from support import SMALL_FAST, SMALL_PAPER, config, need_simulator, random_graph

from detmatch.cosim.paper.rig import graph_trial
from detmatch.cosim.simulators import prepare
from detmatch.fpga.bench import RESET, Action, actions
from detmatch.fpga.frames import Frame
from detmatch.registry.cores import hardware_of, rig_of
from detmatch.workloads.workload import Workload


class Loaded:
    """A small core on Verilator, with some trials for it."""

    def __init__(self, kind):
        need_simulator("verilator")
        self.dice, self.preface = random.Random(1), []
        if kind == "graph":
            self.hardware = hardware_of(config(**SMALL_PAPER))
            self.trials = [graph_trial(self.hardware, random_graph(self.dice, size, 20)) for size in (2, 4, 6, 8) * 4]
        else:
            workload = Workload.generated(5, p=0.001 if kind == "paper" else 0.006)
            core = rig_of(workload.graph, config(kind, **SMALL_PAPER if kind == "paper" else SMALL_FAST), roomy=True)
            self.hardware, self.preface = core.hardware, [core.hardware.table_frame(core.tables)]
            self.trials = [core.trial(shot.tobytes()) for shot in next(workload.sample(40, 1)).events]
        self.simulator = prepare("verilator", self.hardware)

    def run(self, stimulus, stall=0, *, load=True):
        preface = self.preface * load
        replies = self.simulator.run([*actions(preface), *stimulus], cycle_cap=100_000, stall=stall)
        return [self.hardware.unpack_result(reply.word) for reply in replies[len(preface) :]]


@pytest.fixture(scope="module", params=["graph", "paper", "fast"])
def rig(request):
    return Loaded(request.param)


def test_gaps_and_stalls_change_no_result(rig):
    stimulus = [
        a._replace(idle=rig.dice.choice([0, 0, 1, 2, 30]))
        for a in actions(frame for trial in rig.trials for frame in trial.frames)
    ]
    assert rig.run(stimulus, stall=220) == [trial.reference for trial in rig.trials]


def test_a_reset_in_any_cycle_of_a_shot_leaves_the_next_one_right(rig):
    victim = max((trial for trial in rig.trials if trial.cycles < 900), key=lambda trial: trial.cycles)
    words = list(actions([victim.frames[0]]))
    cuts = [[*words[:count], Action(RESET)] for count in range(1, len(words))]
    cuts += [[*words, Action(RESET, idle)] for idle in range(victim.cycles - len(words) - 20)]
    followers = rig.dice.choices(rig.trials, k=len(cuts))
    assert len(cuts) > 100
    stimulus = [a for cut, trial in zip(cuts, followers, strict=True) for a in (*cut, *actions([trial.frames[0]]))]
    assert rig.run(stimulus) == [trial.reference for trial in followers]


def test_a_bad_frame_gets_an_error_and_the_next_one_decodes(rig):
    good = next(trial for trial in rig.trials if trial.vertices >= 2 and trial.reference.status == "ok")
    words = good.frames[0].words
    bad = [Frame(words[:-1]), Frame((*words, 0)), Frame(words * 40)]
    if rig.preface:
        bad += [Frame((words[0], 1 << 63)), Frame((7, 0, 0), tables=True)]
    answers = rig.run(actions(frame for each in bad for frame in (each, good.frames[0])))
    assert [answer.status for answer in answers[::2]] == ["bad_frame"] * len(bad)
    assert answers[1::2] == [good.reference] * len(bad)


@pytest.mark.parametrize("kind", ["paper", "fast"])
def test_half_loaded_tables_decode_nothing(kind):
    rig = Loaded(kind)
    [tables], shot = rig.preface, rig.trials[0]
    frames = [shot.frames[0], tables, Frame(tables.words[:-1], tables=True), shot.frames[0], tables, shot.frames[0]]
    answers = rig.run(actions(frames), load=False)
    assert [a.status for a in answers[:-1]] == ["no_tables", "tables_loaded", "bad_frame", "no_tables", "tables_loaded"]
    assert answers[-1] == shot.reference
