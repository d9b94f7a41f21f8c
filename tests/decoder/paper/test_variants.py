"""Properties of the paper's four variants, and of their compiled twin."""

import collections
import os
import random
import shutil
import subprocess
import sys

import pytest
from support import ROOT, config, matching_weights, random_graph

from detmatch.decoder.graph import Edge, PathGraph, Status
from detmatch.decoder.isolation import perturbed_exponents
from detmatch.decoder.paper import reference
from detmatch.decoder.paper.kernel import solve_compiled


def trials(count):
    for seed in range(count):
        dice = random.Random(seed)
        graph = random_graph(dice, dice.choice([2, 4, 6]), dice.choice([3, 12]))
        changes = {"word_bits": dice.choice([30, 100, 400]), "sets": 1, "perturbation_seed": seed}
        exponents = perturbed_exponents(graph, config("amplified", **changes), 0)
        yield graph, changes, matching_weights(range(graph.vertices), exponents)


def test_amplified_equals_integer_when_the_matching_is_unique_and_fits():
    checked = 0
    for graph, changes, ranked in trials(300):
        if ranked and 2 * ranked[0][0] < changes["word_bits"] and (len(ranked) == 1 or ranked[0][0] < ranked[1][0]):
            ring, integer = (reference.solve(graph, config(name, **changes)) for name in ("amplified", "integer"))
            assert ring == integer
            assert ring.matching == ranked[0][1]
            lows = {(edge.i, edge.j): edge.low for edge in graph.edges}
            assert sum(lows[pair] for pair in ring.matching) == matching_weights(range(graph.vertices), lows)[0][0]
            checked += 1
    assert checked > 100


@pytest.mark.parametrize("name", ["amplified", "integer"])
def test_an_overflow_is_always_flagged(name):
    overflows = [
        (g, changes) for g, changes, ranked in trials(300) if not ranked or 2 * ranked[0][0] >= changes["word_bits"]
    ]
    assert len(overflows) > 50
    for graph, changes in overflows:
        assert reference.solve(graph, config(name, **changes)).status == Status.OVERFLOW


def test_a_matching_of_weight_zero_is_a_success():
    solution = reference.solve(PathGraph(2, (Edge(0, 1, 0, 0),)), config(), perturb=False)
    assert (solution.status, solution.weight, solution.determinant) == (Status.OK, 0, 1)


def test_the_compiled_path_is_bit_identical():
    dice, statuses = random.Random(1), collections.Counter()
    for seed in range(500):
        graph = random_graph(dice, dice.choice([0, 2, 3, 4, 6, 8, 10]), dice.choice([2, 30, 200]))
        changes = {"word_bits": dice.choice([31, 128, 129, 512, 2000]), "sets": dice.choice([1, 3]), "max_vertices": 8}
        settings = config(dice.choice(["paper", "amplified", "integer"]), perturbation_seed=seed, **changes)
        solution = reference.solve(graph, settings)
        assert solve_compiled(graph, settings) == solution
        statuses[solution.status] += 1
    assert set(statuses) == set(Status) - {Status.UNMATCHABLE}


PRODUCTS = """
import random, numba, numpy as np
from detmatch.decoder.kernels.words import carryless_product
from detmatch.decoder.ring import PolynomialRing
product, dice = numba.njit(lambda a, b: carryless_product(a, b)), random.Random(1)
for a, b in [(2**64 - 1, 2**64 - 1), *((dice.getrandbits(64), dice.getrandbits(64)) for _ in range(500))]:
    low, high = product(np.uint64(a), np.uint64(b))
    assert high << 64 | low == PolynomialRing(128).multiply(a, b)
print("pclmul" in next(iter(product.inspect_asm().values())))
"""


def test_the_portable_product_needs_no_special_instruction():
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    assert subprocess.check_output([sys.executable, "-c", PRODUCTS], env=generic, text=True) == "False\n"


def test_a_cached_kernel_is_rebuilt_when_a_file_that_it_calls_into_changes(tmp_path):
    package = tmp_path / "detmatch"
    shutil.copytree(ROOT / "decoder", package / "decoder", ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__init__.py").touch()
    (package / "decoder/probe.py").write_text(
        "from detmatch.decoder.kernels.words import kernel\nfrom detmatch.decoder.value import VALUE\n"
        "@kernel\ndef probe():\n    return VALUE\n"
    )
    for value in (1, 22):
        (package / "decoder/value.py").write_text(f"VALUE = {value}")
        program = "from detmatch.decoder.probe import probe; print(probe())"
        assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True) == f"{value}\n"
