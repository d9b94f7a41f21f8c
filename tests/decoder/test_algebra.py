"""Determinants, Pfaffians and their minors against enumeration."""

import collections
import random

import numpy as np
import pytest
from support import GRAPH_CASES, matching_weights, random_graph

from detmatch.decoder.fast.pfaffian import polynomial as pfaffian
from detmatch.decoder.isolation import perturbation, plain_exponents
from detmatch.decoder.paper import berkowitz
from detmatch.decoder.ring import IntegerRing, PolynomialRing
from detmatch.decoder.tutte import tutte_matrix
from detmatch.workloads.graph_file import parse_graph


def enumerated_pfaffian(vertices, exponents, bits):
    total = 0
    for weight, _ in matching_weights(vertices, exponents):
        total ^= 1 << weight
    return total & (1 << bits) - 1


@pytest.mark.parametrize("case", [case for case in GRAPH_CASES if case.get("minors")])
def test_determinant_and_minors_of_the_cases(case):
    graph, ring = parse_graph(case["graph"]), PolynomialRing(case["word_bits"])
    matrix = tutte_matrix(ring, graph.vertices, plain_exponents(graph))
    polynomial = berkowitz.characteristic_polynomial(ring, matrix)
    minors = berkowitz.minors(ring, matrix, polynomial)
    assert hex(polynomial[-1]) == case["determinant"]
    assert [[i, j, hex(minors[i][j])] for i, j, _ in case["minors"]] == case["minors"]


@pytest.mark.parametrize("seed", range(20))
def test_pfaffian_and_its_minors(seed):
    dice = random.Random(seed)
    size, ring = dice.choice([4, 6, 8]), PolynomialRing(dice.choice([17, 64]))
    exponents = plain_exponents(random_graph(dice, size, 12))
    matrix = tutte_matrix(ring, size, exponents)
    q = pfaffian.pfaffian_polynomial(ring, matrix)
    assert q[-1] == enumerated_pfaffian(range(size), exponents, ring.bits)
    assert ring.multiply(q[-1], q[-1]) == berkowitz.characteristic_polynomial(ring, matrix)[-1]
    j = dice.randrange(size)
    for i, minor in enumerate(pfaffian.pfaffian_minors(ring, matrix, q, j)):
        rest = [v for v in range(size) if v not in (i, j)]
        assert i == j or minor == enumerated_pfaffian(rest, exponents, ring.bits)


@pytest.mark.parametrize("seed", range(5))
def test_integer_determinant(seed):
    exponents, dense = plain_exponents(random_graph(random.Random(seed), 6, 4)), np.zeros((6, 6))
    for (i, j), exponent in exponents.items():
        dense[i, j], dense[j, i] = 2**exponent, -(2**exponent)
    ring = IntegerRing(64)
    polynomial = berkowitz.characteristic_polynomial(ring, tutte_matrix(ring, 6, exponents))
    assert polynomial[-1] == round(np.linalg.det(dense))


def test_perturbations_are_even_and_independent_between_sets():
    edges = [(i, j) for j in range(28) for i in range(j)]
    draws = [(perturbation(1, s, *edge, 4), perturbation(1, s + 1, *edge, 4)) for s in range(40) for edge in edges]
    counts, expected = collections.Counter(draws), len(draws) / 16
    assert set(counts) == {(a, b) for a in range(1, 5) for b in range(1, 5)}
    assert sum((count - expected) ** 2 / expected for count in counts.values()) < 45
