"""Vectors for `paper` from tables that no error model gives."""

import collections
import itertools

import numpy as np

from detmatch.arch.paper.model import time_shot
from detmatch.arch.shell import StoredTables
from detmatch.cosim.trials import Trial, partners_of
from detmatch.decoder.graph import Edge, PathGraph, Solution, Status
from detmatch.decoder.paper.reference import solve
from detmatch.fpga.frames import Frame, Result, split
from exercises.models import brink_seeds


class LooseTables:
    """`paths[a, b]` is a low weight, a high weight and flips, with `a == b` for the boundary.

    Paths join all the detectors of each of the `parts`, and either all of them reach the boundary or none.
    """

    def __init__(self, script, paths, parts):
        self.script, self.paths, self.parts, self.detectors = script, paths, parts, sum(map(len, parts))
        stored = StoredTables(self.detectors, 0, 0, lambda a, b: paths.get((a, b), (0, -1, 0)))
        script.answered(script.hardware.table_frame(script.hardware.pack_tables(stored)), "tables_loaded")

    def trial(self, events, settings):
        k, hardware = len(events), self.script.hardware
        pairs = itertools.combinations_with_replacement(range(k), 2)
        paths = {(i, j if i < j else k + i): self.paths.get((events[i], events[j])) for i, j in pairs}
        edges = [Edge(*pair, *path[:2]) for pair, path in paths.items() if path]
        edges += [Edge(i, j, 0, 0) for i, j in itertools.combinations(range(k, 2 * k), 2)]
        if any(len({*part} & {*events}) % 2 and (part[0], part[0]) not in self.paths for part in self.parts):
            solution = Solution(Status.UNMATCHABLE)
        else:
            solution = solve(PathGraph(2 * k, tuple(edges)), settings)
        matching = solution.matching or ()
        flips = sum(paths[i, j][2] for i, j in matching if i < k) % 2
        result = Result(
            str(solution.status), solution.weight or 0, partners_of(hardware, matching), events=k, flips=flips
        )
        frame = Frame(split(sum(1 << event for event in events), self.detectors))
        return Trial((frame,), 2 * k, result, result, time_shot(k, self.detectors, hardware.config).cycles)


def any_weights(script, settings, count):
    """Low weights up to each of several limits, beside high ones that have nothing to do with them."""
    script.part("any_weights")
    dice, heaviest = script.dice, (1 << script.hardware.sizes.high_bits) - 2
    script.write("seed", settings.perturbation_seed)
    for lowest, limit in ((0, 2), (0, 6), (2, 10), (0, 20), (0, 64)):
        order = dice.sample(range(24), 24)
        parts, paths = [sorted(part) for part in (order[:18], order[18:22], order[22:])], {}
        for part in parts:
            for a, b in itertools.combinations_with_replacement(part, 2):
                if a != b or part is parts[0]:
                    high = dice.choice([dice.randint(0, heaviest), heaviest - dice.randrange(9), dice.randrange(9)])
                    paths[a, b] = dice.randrange(lowest, limit), high, dice.getrandbits(1)
        tables, by_status = LooseTables(script, paths, parts), collections.defaultdict(list)
        for _ in range(3 * count):
            trial = tables.trial(sorted(dice.sample(range(24), dice.choice((1, 2, 3, 3, 4, 4, 4)))), settings)
            by_status[trial.reference.status].append(trial)
        for status, trials in by_status.items():
            for trial in trials[: count if status == "ok" else count // 5]:
                script.shot(trial)
    script.audit()


def near_overflow(script, settings, count):
    """Light graphs with a few heavy events, whose determinant is all in the top of a word, or just beyond it."""
    script.part("near_overflow")
    dice, half = script.dice, settings.word_bits // 2
    burden = dice.sample([0] * 12 + [dice.randint(half - 10, half) for _ in range(12)], 24)
    pairs = itertools.combinations_with_replacement(range(24), 2)
    paths = {(a, b): (max(burden[a], burden[b]) + dice.choice((0, 0, 1)), dice.getrandbits(8), 0) for a, b in pairs}
    tables = LooseTables(script, paths, [range(24)])
    for _ in range(count):
        events = dice.sample([d for d in range(24) if not burden[d]], dice.randint(1, 3))
        script.shot(tables.trial(sorted([*events, dice.choice(np.flatnonzero(burden).tolist())]), settings))
    script.audit()


def heavy_pairs(script, settings, count):
    """Many shots of two events, whose products fill every bit of a word."""
    script.part("heavy_pairs")
    dice, half, pairs = script.dice, settings.word_bits // 2, [*itertools.combinations(range(60), 2)]
    lows = [0, 0, 1, *range(half)]
    paths = {pair: (dice.choice(lows), dice.getrandbits(8), 0) for pair in (*pairs, *((d, d) for d in range(60)))}
    tables = LooseTables(script, paths, [range(60)])
    for events in dice.sample(pairs, count):
        script.shot(tables.trial(events, settings))
    script.audit()


def closed_parts(script, settings):
    """Every shot on two parts with no boundary, which lie among one that has."""
    script.part("closed_parts")
    parts = [0, 7], [1, 3, 4, 6], [2, 5]
    pairs = [(0, 0), (7, 7), *(pair for part in parts for pair in itertools.combinations(part, 2))]
    tables = LooseTables(script, dict.fromkeys(pairs, (1, 1, 1)), parts)
    for count in range(1, 5):
        for events in itertools.combinations(range(8), count):
            script.shot(tables.trial(events, settings))
    script.audit()


def brinks(script, settings, count):
    """Ties, under seeds at which the least change to an edge's random bits changes its perturbation."""
    script.part("brinks")
    paths = {(a, b): (0, 0, script.dice.getrandbits(1)) for a in range(4) for b in range(a, 4)}
    tables = LooseTables(script, paths, [range(4)])
    for events, step in itertools.product((2, 4), (-1, 1)):
        for i in range(events):
            for seed in brink_seeds((i, events + i), settings.wmax(2 * events), step)[: count * 4 // events**2]:
                script.reseed(seed)
                script.shot(tables.trial(range(events), settings.replace(perturbation_seed=seed)))
    script.audit()


def vectors(script, settings, count):
    any_weights(script, settings, count // 2)
    near_overflow(script, settings, 2 * count)
    heavy_pairs(script, settings, 10 * count)
    closed_parts(script, settings)
    brinks(script, settings, count // 5)
