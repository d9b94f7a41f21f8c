"""Enumeration, random inputs and tool checks that the tests share."""

import csv
import functools
import itertools
import json
import os
import shutil
from pathlib import Path

import pytest
import stim

from detmatch.decoder.graph import NO_PATH, Edge, PathGraph
from detmatch.registry.configs import load_config
from detmatch.registry.cores import architecture_of
from detmatch.workloads.detector_graph import DetectorGraph

ROOT = Path(__file__).resolve().parents[1]
OUTSIDE_DATA = ROOT.parent / "shared/data"
FAULTS = ROOT / "tests/cases/faults"
ACCURACY = ROOT / "tests/cases/accuracy"
GRAPH_CASES = json.loads((ROOT / "tests/cases/graphs.json").read_text())
MODEL_CASES = json.loads((ROOT / "tests/cases/models.json").read_text())

#: Cores small enough to build in seconds. Tests share them, and so share their builds.
SMALL_PAPER = {"word_bits": 256, "max_vertices": 8, "processors": 3, "sets": 3}
SMALL_FAST = {"processors": 8, "max_events": 12}
SMALL_STREAM = SMALL_FAST | {"history": 2, "stride": 2, "fifo_rounds": 8}
#: For the event-driven simulators.
TINY_STREAM = SMALL_STREAM | {"processors": 4, "word_bits": 16, "stride": 1}
#: The conformance suite needs an entry for each core, by which it changes the preset of that name, and each schedule.
SMALL_CORES = {"paper": SMALL_PAPER, "fast": SMALL_FAST, "stream": SMALL_STREAM}
#: The least that each core can be, for proofs and netlists.
TINY_CORES = {
    "paper": {"word_bits": 8, "max_vertices": 4, "processors": 1, "sets": 1, "low_precision": 1, "high_precision": 2},
    "fast": {"word_bits": 8, "processors": 4, "max_events": 4, "sets": 1, "high_precision": 4},
}
TINY_CORES["stream"] = TINY_CORES["fast"] | {"history": 1, "stride": 1, "fifo_rounds": 1}
_TINY = {"word_bits": 32, "max_vertices": 4, "parallel_sets": 1, "sets": 3}
SMALL_SCHEDULES = {
    "work_saving": _TINY,
    "log_depth": _TINY,
    "log_depth_adjugate": _TINY | {"processors": 4},
    "pfaffian": _TINY | {"processors": 2},
}


def config(name="paper", **changes):
    return load_config(name, changes)


def estimate(settings, vertices):
    return architecture_of(settings).estimate(vertices)


def flags(name, changes):
    return ["--config", name, *(f"--set={key}={value}" for key, value in changes.items())]


def in_ci():
    return bool(os.environ.get("CI"))


def need(*programs):
    """Skip without a program, except in CI, where that is a failure."""
    for program in programs:
        if shutil.which(program) is None:
            give_up = pytest.fail if in_ci() else pytest.skip
            give_up(f"{program} is not installed")


def need_simulator(name):
    need(*{"verilator": ["g++", "make"], "ghdl": ["ghdl"], "icarus": ["iverilog"]}.get(name, []))


def outside_data_is_required():
    """In CI, the tests on outside data must all run wherever its folder exists."""
    return in_ci() and OUTSIDE_DATA.is_dir()


def outside_data(name):
    """The path of a data set. Without it the test is skipped, or fails if it has to run."""
    path = OUTSIDE_DATA / name
    if not path.exists():
        give_up = pytest.fail if outside_data_is_required() else pytest.skip
        give_up(f"the outside data set {name} is not beside the checkout")
    return path


def read_csv(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def matchings(vertices):
    """Every way to pair these vertices up."""
    if not vertices:
        yield ()
    for position in range(1, len(vertices)):
        for rest in matchings(vertices[1:position] + vertices[position + 1 :]):
            yield ((vertices[0], vertices[position]), *rest)


def matching_weights(vertices, weights):
    """Each perfect matching of a graph with its weight, lightest first."""
    found = (m for m in matchings(tuple(vertices)) if all(pair in weights for pair in m))
    return sorted((sum(weights[pair] for pair in m), m) for m in found)


def random_graph(dice, size, heaviest, density=0.85):
    pairs = [(i, j) for j in range(size) for i in range(j) if dice.random() < density]
    lows = [dice.randrange(heaviest) for _ in pairs]
    edges = (Edge(i, j, low, 3 * low + dice.randrange(4)) for (i, j), low in zip(pairs, lows, strict=True))
    return PathGraph(size, tuple(edges))


def awkward_graph(dice, size, word_bits):
    """Its matchings tie, or weigh about what overflows `word_bits`, or rank otherwise at high precision.

    Half have light triangles, whose matchings lie far above the potentials.
    """
    heaviest = dice.choice([1, 3, 12, word_bits // max(1, size), 3 * word_bits // max(1, size)]) + 1
    density, blur = dice.choice([1, 0.8, 4 / (size + 1)]), dice.choice([1, 4, 16])
    has_triangles = dice.random() < 0.5
    edges = []
    for i, j in itertools.combinations(range(size), 2):
        if has_triangles and i // 3 == j // 3:
            edges.append(Edge(i, j, 0, dice.randrange(blur)))
        elif dice.random() < density:
            low = dice.randrange(heaviest // 2 if has_triangles else 0, heaviest)
            edges.append(Edge(i, j, low, 4 * low + dice.randrange(blur)))
    return PathGraph(size, tuple(edges))


def random_distances(dice, size):
    """A table that need not be metric: dense or sparse, with ties and zeros or without, and any share of boundary."""
    density, to_boundary = dice.choice([1, 1, 0.5, 3 / size]), dice.choice([0, 0.1, 0.5])
    weights = dice.choice([range(600), range(150, 300), (0, 100, 200, 300), (192, 384)])
    table = [[NO_PATH] * size for _ in range(size)]
    for j in range(size):
        for i in range(j + 1):
            if dice.random() < (density if i < j else to_boundary):
                # Triangles are light, so that the assignment has odd sets.
                table[i][j] = table[j][i] = dice.choice(weights) // (4 if i < j and i // 3 == j // 3 else 1)
    return table


def graph_of(text):
    return DetectorGraph.from_model(stim.DetectorErrorModel(text))


def awkward_model(dice):
    """70 detectors in three parts: one with observables, one with none, and a ring with no boundary."""
    lines = [f"error({dice.uniform(0.01, 0.12)}) D{d} D{d + step} L{d % 3}" for d in range(44) for step in (1, 6)]
    lines += [f"error({dice.uniform(0.01, 0.1)}) D{d} L{d % 2}" for d in (0, 20, 49)]
    lines += [f"error(0.05) D{d} D{d + 1}" for d in range(50, 59)] + ["error(0.05) D50"]
    lines += [f"error(0.08) D{60 + d} D{60 + (d + 1) % 9} L2" for d in range(9)]
    return stim.DetectorErrorModel("\n".join([*lines, "error(0.9) D7 L1", "detector D69"]))


def knots(dice, density, boundaries):
    """Tight triangles, pairs and single events, joined at random. It is no metric, so walks double back."""
    sizes = [3] * 14 + [2] * 8 + [1] * 4
    numbers = iter(dice.sample(range(sum(sizes)), sum(sizes)))
    groups = [[next(numbers) for _ in range(size)] for size in sizes]
    table = [[NO_PATH] * sum(sizes) for _ in range(sum(sizes))]
    for i, j in itertools.combinations_with_replacement(range(len(table)), 2):
        if dice.random() < (boundaries if i == j else density):
            table[i][j] = table[j][i] = dice.choice([dice.randrange(60, 400), 10 * dice.randrange(9, 16)])
    for group in groups:
        for i, j in itertools.combinations(group, 2):
            table[i][j] = table[j][i] = dice.choice([0, 50, 50, 70, dice.randrange(100)])
    return groups, table


def least_weight(distances):
    @functools.cache
    def best(events):
        if not events:
            return 0
        first = events[0]
        return min(distances[first][other] + best(tuple(e for e in events[1:] if e != other)) for other in events)

    return best(tuple(range(len(distances))))
