"""Vectors that work a whole core hard, as a script for strength/bench.cpp.

Results come from the reference decoder, cycles from the model, and registers from the data sheet's rules.
"""

import collections
import copy
import dataclasses
import itertools
import random

import numpy as np
from support import config, graph_of, knots

from detmatch.cosim.fast.rig import TableRig
from detmatch.cosim.rig import rig_of
from detmatch.decoder.graph import NO_PATH, Status
from detmatch.fpga.frames import Frame, Result, split
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.stream.sizes import PATIENT_FLAG
from detmatch.workloads.workload import Workload

DETECTORS, OKAY, SLVERR = 90, 0, 2
#: Small, with every field in use and searches that often fail.
CORES = {
    "paper": {"word_bits": 40, "max_vertices": 8, "processors": 6, "parallel_sets": 2, "sets": 3, "low_precision": 2},
    "fast": {"word_bits": 12, "sets": 3, "patience": 2, "processors": 8, "max_events": 16, "perturbation_range": 3},
}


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
        self.worst, self.longest = max(self.worst, trial.cycles), max(self.longest, trial.cycles)
        for frame in trial.frames:
            self.send(frame, gaps=gaps, timed=True)

    def answered(self, frame, status, **manner):
        self.expect(Result(status), hold=self.dice.choice((0, 3)))
        self.send(frame, **manner)

    def read(self, address, value, response=OKAY):
        self.step("read", self.address.get(address, address), value, response, self.dice.choice((0, 0, 2)))

    def write(self, address, value, strobes=15, response=OKAY):
        self.step("write", self.address.get(address, address) | strobes << 8, value, response, self.dice.randrange(4))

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


def tangle(dice, detectors, spread):
    """A model of triangles joined at random, a ring with no boundary, a part with no observable, and sure errors."""
    order = dice.sample(range(detectors), detectors)
    ring, idle, rest = order[:4], order[4:6], order[6:]
    pairs = [pair for at in range(0, len(rest), 3) for pair in itertools.combinations(rest[at : at + 3], 2)]
    links = [*zip(rest, rest[3:], strict=False)][::3] + [dice.sample(rest, 2) for _ in rest]
    links += [*zip(ring, ring[1:] + ring[:1], strict=True)] + [(d,) for d in dice.sample(rest, len(rest) // 3)]
    edges = {tuple(sorted(edge)): 0.02 * spread ** -dice.random() for edge in links}
    edges |= {tuple(sorted(edge)): dice.choice([0.1, 0.2, dice.uniform(0.05, 0.5)]) for edge in pairs}
    lines = [f"error(0.1) D{idle[0]} D{idle[1]}", f"error(0.1) D{idle[0]}"]
    for number, (edge, p) in enumerate(edges.items()):
        targets = " ".join(f"D{d}" for d in edge) + " L0" * (dice.random() < 0.4 or edge == tuple(sorted(ring[:2])))
        lines.append(f"error({1 - p if number % 5 == 0 else p}) {targets}")
    return graph_of("\n".join(lines)), [*pairs, *links, *(rest[at : at + 3] for at in range(0, len(rest), 3)), idle]


def trials_of(rig, groups, dice, count):
    """Shots of up to a few more events than the core holds, and one of every detector.

    They are picked from many more, so that each status has its share and most are `ok`.
    """
    fired = np.zeros((20 * count, rig.graph.detectors), np.uint8)
    for row in fired[1:]:
        wanted = dice.randint(0, rig.config.event_limit)
        while row.sum() < wanted:
            row[list(dice.choice(groups) if dice.random() < 0.8 else [dice.randrange(len(row))])] = 1
    fired[0] = 1
    shots = np.packbits(fired, axis=1, bitorder="little") ^ rig.graph.granted_events
    statuses = rig.software.decode(shots).status
    picked = [np.flatnonzero(statuses == code)[: 1 + count // (10 if code else 1)] for code in range(5)]
    return [rig.trial(shot.tobytes()) for shot in shots[np.sort(np.concatenate(picked))]]


def knotted_tables(settings, count):
    """Tables of no metric, which take the engine of `fast` through its rarest steps."""
    dice = random.Random(1)
    for density, boundaries in ((0.15, 0), (0.15, 0.3), (0.6, 0.1)):
        groups, table = knots(dice, density, boundaries)
        rig = TableRig(table, settings, roomy=False)
        shots = (sorted(itertools.chain(*dice.sample(groups, dice.randint(2, 7)))) for _ in range(4 * count))
        # One shot for each set of steps, and then a second, and so on.
        kinds = collections.defaultdict(list)
        for trial, run in map(rig.run, shots):
            kinds[trial.reference.status, trial.reference.proved, frozenset(run.ledger.by_phase())].append(trial)
        yield rig.tables, [*filter(None, itertools.chain(*itertools.zip_longest(*kinds.values())))][:count]


def _registers(script):
    hardware, settings = script.hardware, script.hardware.config
    script.part("registers")
    script.read("identity", int.from_bytes(b"DMC1", "big"))
    script.read("size", settings.max_vertices << 16 | settings.word_bits)
    script.read("signature", hardware.manifest()["table_signature"])
    script.read("clear", 0)
    seed = settings.perturbation_seed
    for address in range(0, 256, 4):
        if address not in (script.address["seed"], script.address["clear"]):
            script.write(address, 0xFFFFFFFF, response=SLVERR)
        if address not in script.address.values():
            script.read(address, 0, SLVERR)
    for strobes in [*range(16)] * 2:
        script.read("seed", seed)
        value, mask = script.dice.getrandbits(32), sum(255 << 8 * k for k in range(4) if strobes >> k & 1)
        script.write("seed", value, strobes)
        seed = seed & ~mask | value & mask
    script.write("clear", 0xFFFFFFFE)
    script.write("clear", 0xFFFFFFFF, 14)
    script.audit(worst=False, clear=False)
    script.write("seed", 0xFFFFFFFF)
    script.step("read", 0xFC, text="abandon")
    script.step("write", 0xFC, text="abandon")
    script.reset()
    script.read("seed", settings.perturbation_seed)
    script.audit()


def _resets(script, trials, count, *, worst=True):
    """In each of the first cycles of a shot, and then at random in the longest ones."""
    script.part("resets")
    dice, by_cycles = script.dice, sorted(trials, key=lambda trial: trial.cycles)
    for number in range(count):
        victim = dice.choice(by_cycles[-len(trials) // (1 if number % 2 else 12) :])
        script.step("finish")
        script.expect(victim.reference, hold=1 << 20)
        for frame in victim.frames:
            script.send(frame, stop=1 if number % 16 == 0 else None)
        script.step("idle", number // 2 % 40 if number % 2 else dice.randrange(victim.cycles + 5))
        script.reset()
        script.step("idle", dice.choice((0, 0, 30)))
        script.shot(dice.choice(by_cycles[: len(trials) * 3 // 4]))
    script.audit(worst=worst)


def _bad_frames(script, tables, good):
    script.part("bad_frames")
    hardware, dice, (header, *body), (shot,) = script.hardware, script.dice, tables.words, good.frames
    script.read("capacity", hardware.capacity.observables << 16 | DETECTORS)
    bad = [Frame(shot.words[:-1]), Frame((*shot.words, 0)), Frame(shot.words * 3)]
    bad += [Frame((shot.words[0], shot.words[1] | 1 << bit)) for bit in range(DETECTORS - 64, 64)]
    refused = [header ^ 1 << bit for bit in (*range(7, 16), *range(23, 64))] + [header + 1, header + (1 << 16)]
    bad += [Frame((word, *body[: dice.randrange(4)]), tables=True) for word in refused]
    for frame in bad:
        script.answered(frame, "bad_frame")
        script.shot(good)
    for first, second in itertools.combinations(range(32, 64), 2):
        script.answered(Frame((header ^ 1 << first ^ 1 << second,), tables=True), "bad_frame")
    script.shot(good)
    for length in (1, 2, 3, 4, DETECTORS + 4, len(tables.words) - 1, len(tables.words) + 2):
        script.answered(Frame((*tables.words, 0, 0)[:length], tables=True), "bad_frame")
        script.answered(shot, "no_tables")
    script.audit(clear=False)
    script.answered(tables, "tables_loaded", gaps=(0, 0, 0, 1))
    script.step("finish")
    script.send(tables, stop=5)
    script.step("idle", 3)
    script.reset()
    script.answered(shot, "no_tables")
    script.answered(tables, "tables_loaded")
    script.shot(good)
    script.audit()


def _bare_tables(script, like, quiet):
    """Tables of every size, with no path. `quiet` is the result of a shot with no event."""
    script.part("bare_tables")
    for detectors in [*range(DETECTORS + 1), *[1] * 200]:
        granted = split(script.dice.getrandbits(detectors), detectors)
        bare = Tables(detectors, 0, granted, (0,) * max(1, detectors) * bool(like.node_map), (0,))
        script.answered(script.hardware.table_frame(bare), "tables_loaded")
        script.expect(quiet._replace(flips=0))
        script.send(Frame(granted))
    script.part("long_count")
    for count in range(1, 8300):
        script.expect(quiet._replace(flips=0))
        script.send(Frame(granted))
        if count % 400 == 0:
            script.audit(worst=False, clear=False)
    script.audit(worst=False)


def _ties(script, settings):
    """A ring of equal edges, under the seeds for which no set tells its two matchings apart."""
    script.part("ties")
    edges = "".join(f"error(0.3) D{d} D{(d + 1) % 4} L0\n" for d in range(4))
    graph = graph_of(edges + "".join(f"error(0.01) D{d} L0\n" for d in range(4, 12)))
    script.answered(script.hardware.table_frame(rig_of(graph, settings).tables), "tables_loaded")
    rigs = (rig_of(graph, settings.replace(perturbation_seed=seed)) for seed in range(600))
    tied = (rig for rig in rigs if rig.software.solve(np.array([15, 0], np.uint8)).status == Status.NO_CANDIDATE)
    for rig in itertools.islice(tied, 6):
        script.step("finish")
        script.write("seed", rig.config.perturbation_seed)
        script.shot(rig.trial(bytes([15, 0])))
    script.audit()


def _crowds(script, rig):
    """Shots of every number of events, so that each bit of their count is seen alone."""
    script.part("crowds")
    for events in range(DETECTORS + 1):
        fired = np.zeros(DETECTORS, np.uint8)
        fired[script.dice.sample(range(DETECTORS), events)] = 1
        script.shot(rig.trial((np.packbits(fired, bitorder="little") ^ rig.graph.granted_events).tobytes()))


def _close_calls(script, rig, shots, count):
    """Shots whose answer the perturbation decides, each under a new seed."""
    script.part("close_calls")
    usual = rig.software.decode(shots)
    for _ in range(count):
        script.step("finish")
        script.write("seed", seed := script.dice.getrandbits(32))
        seeded = rig_of(rig.graph, rig.config.replace(perturbation_seed=seed))
        ours = seeded.software.decode(shots)
        for shot in shots[(ours.status != usual.status) | (ours.weight != usual.weight)][:4]:
            script.shot(seeded.trial(shot.tobytes()))


def _lost_memory(rig, good):
    script = Script(rig.hardware)
    script.part("lost_memory")
    script.answered(good.frames[0], "no_tables")
    script.answered(rig.hardware.table_frame(rig.tables), "tables_loaded")
    script.shot(good)
    return script.text()


def _patient_runs(script, rig, shots):
    """Patient rounds are never lost, so these runs reach the engine's rarer steps."""
    for shot in shots:
        script.expect(rig.expected(rig.prepared.split(shot.tobytes()), rig.prepared.rounds))
        for frame in rig.frames(shot.tobytes()):
            script.send(Frame((frame.words[0] | 1 << PATIENT_FLAG,)))


def _knotted_band(rig, density, boundaries):
    """The same core with a table of no metric, in which most paths are missing."""
    dice, band, other = np.random.default_rng(1), rig.plan.band, copy.copy(rig)

    def drawn(like, share):
        return np.where(dice.random(like.shape) < share, dice.choice([50, 50, 70, 120, 300], like.shape), NO_PATH)

    weights = drawn(band.weights, density)
    weights = np.triu(weights) + np.triu(weights, 1).swapaxes(1, 2)
    knotted = dataclasses.replace(
        band, weights=weights, boundary=drawn(band.boundary, boundaries), reach=band.blocks.shape[1]
    )
    other.plan = rig.plan._replace(band=knotted)
    return other


def stream_exercises(count):
    """Runs that are light, heavy and more than the core keeps up with."""
    settings = config("stream", **CORES["fast"] | {"max_events": 24}, history=2, stride=2, fifo_rounds=3, round_ns=600)
    rig = rig_of(Workload.generated(5, rounds=6, p=0.01).graph, settings)
    samples = (next(Workload.generated(5, rounds=6, p=p).sample(count, 1)).events for p in (0.001, 0.004, 0.02))
    script, trials = Script(rig.hardware), [rig.trial(shot.tobytes()) for shots in samples for shot in shots]
    script.longest = 20_000
    for trial in trials:
        script.shot(trial)
    dense = next(Workload.generated(5, rounds=6, p=0.012).sample(10 * count, 2)).events
    _patient_runs(script, rig, dense)
    _patient_runs(script, rig, next(Workload.generated(5, rounds=6, p=0.2).sample(5, 2)).events)
    script.audit(worst=False, clear=False)
    _registers(script)
    for name in ("run_status", "rounds", "flips", "backlog", "worst_backlog"):
        script.read(name, 0)
    script.read("capacity", 1 << 16 | 24)
    _resets(script, trials[:count], 40, worst=False)

    tables, run = rig.hardware.table_frame(rig.tables), trials[0].frames
    script.answered(Frame((*run[-1].words, 0)), "bad_frame")
    script.answered(Frame((0,), tables=True), "bad_frame")
    script.answered(Frame(tables.words[:-1], tables=True), "bad_frame")
    script.shot(dataclasses.replace(trials[0], reference=Result("no_tables"), cycles=0))
    for density, boundaries in ((0.15, 0), (0.15, 0.3), (0.4, 0.1)):
        other = _knotted_band(rig, density, boundaries)
        script.answered(rig.hardware.table_frame(rig.hardware.pack_tables(other.plan)), "tables_loaded")
        _patient_runs(script, other, dense[: 3 * count])
    script.answered(tables, "tables_loaded", gaps=(0, 0, 1))
    script.shot(trials[0], hold=3)
    script.audit(worst=False)
    return rig, {"script.txt": script.text()}


def exercises(name, count):
    """A rig of a small core, and its scripts by file name. lost.txt is for a core that lacks a memory's contents."""
    dice, settings = random.Random(1), config(name, **CORES[name])
    graph, groups = tangle(dice, DETECTORS, 20)
    rig = rig_of(graph, settings)
    script, first = Script(rig.hardware), trials_of(rig, groups, dice, count)
    script.part("shots")
    for trial in first:
        script.shot(trial)
    script.audit(clear=False)
    _registers(script)

    script.part("stalls")
    for trial in first[: count // 4]:
        script.shot(trial, gaps=(0, 0, 1, 2, 9), hold=dice.choice((0, 1, 2, 40)))
    script.audit(worst=False)
    good = min((t for t in first if t.reference.status == "ok" and t.reference.weight), key=lambda t: t.cycles)
    _bad_frames(script, rig.hardware.table_frame(rig.tables), good)
    _resets(script, first, 100)

    script.part("seeds")
    slowest = np.array([np.frombuffer(t.shot, np.uint8) for t in sorted(first, key=lambda t: -t.cycles)[:30]])
    for _ in range(12):
        script.step("finish")
        script.write("seed", seed := dice.getrandbits(32))
        seeded = rig_of(graph, settings.replace(perturbation_seed=seed))
        ours, usual = seeded.software.decode(slowest), rig.software.decode(slowest)
        for shot in slowest[(ours.status != usual.status) | (ours.weight != usual.weight)][:3]:
            script.shot(seeded.trial(shot.tobytes()))
    script.audit()
    script.write("seed", settings.perturbation_seed)

    def load(tables, trials):
        script.answered(rig.hardware.table_frame(tables), "tables_loaded")
        for trial in trials:
            script.shot(trial)
        script.audit()

    script.part("other_tables")
    for tables, trials in knotted_tables(settings, count // 2) if name == "fast" else ():
        load(tables, trials)
    for detectors, spread in ((64, 3), (23, 1e5), (65, 1e9), (16, 1)):
        graph, groups = tangle(dice, detectors, spread)
        script.write("seed", seed := dice.getrandbits(32))
        other = rig_of(graph, settings.replace(perturbation_seed=seed))
        load(other.tables, trials_of(other, groups, dice, count // 4))
    _ties(script, settings)
    _bare_tables(script, rig.tables, rig.trial(rig.graph.granted_events.tobytes()).reference)
    script.answered(rig.hardware.table_frame(rig.tables), "tables_loaded")
    script.step("finish")
    script.reset()
    _crowds(script, rig)
    _resets(script, first, 400)
    _close_calls(script, rig, slowest, 60)
    return rig, {"script.txt": script.text(), "lost.txt": _lost_memory(rig, good)}
