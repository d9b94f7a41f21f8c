"""Every shot is proved, by a checker of its own and by PyMatching's weight."""

import numpy as np
import pytest
import stim
from dual_checker import DualChecker
from lattices import CUBIC, SQUARE, TRIANGULAR, all_at, lattice, log_normal, normal_weights, one_of, random_model
from support import FAULTS, config

from detmatch.registry.cores import software_of
from detmatch.software.oracle import LeastWeight
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.stim_files import model_of
from detmatch.workloads.workload import Workload


def random_models(sizes, degree, chances):
    dice = np.random.default_rng(degree)
    return [random_model(dice, dice.integers(*sizes), degree, chances) for _ in range(50)]


#: For each kind, what makes its models, and its shots in the long run. They come to a million.
KINDS = {
    "toric, L=24": (lambda: [lattice(24, SQUARE, all_at(0.08))], 10_000),
    "toric, L=40": (lambda: [lattice(40, SQUARE, all_at(0.09))], 2000),
    "toric, log-normal": (lambda: [lattice(24, SQUARE, log_normal(0.1))], 5000),
    "toric, erased": (lambda: [lattice(24, SQUARE, one_of(*[0.5] * 3, *[0.03] * 7))], 5000),
    "toric, negative weights": (lambda: [lattice(24, SQUARE, normal_weights)], 4000),
    "small toric": (lambda: [lattice(8, SQUARE, all_at(0.11))], 150_000),
    "planar": (lambda: [lattice(11, SQUARE, all_at(0.1), closed=False)], 100_000),
    "triangular": (lambda: [lattice(9, TRIANGULAR, all_at(0.07), closed=closed) for closed in (0, 1)], 80_000),
    "cubic": (lambda: [lattice(6, CUBIC, one_of(0.03, 0.04), closed=closed) for closed in (0, 1)], 40_000),
    "circuit near threshold, d=5": (lambda: [Workload.generated(5, p=0.012).model], 170_000),
    "circuit near threshold, d=9": (lambda: [Workload.generated(9, p=0.01).model], 30_000),
    "yoked": (lambda: [model_of(stim.Circuit.from_file(FAULTS / "outer_parity.stim"))], 4000),
    "dense graphs": (lambda: random_models((8, 50), 30, log_normal(0.05)), 100_000),
    "dense graphs of two weights": (lambda: random_models((8, 50), 31, one_of(0.05, 0.1)), 100_000),
    "sparse graphs": (lambda: random_models((20, 100), 2, normal_weights), 100_000),
    "sparse graphs with coin flips": (lambda: random_models((20, 100), 3, one_of(0.5, 0.2, 0.1, 0.1)), 100_000),
}
assert sum(shots for _, shots in KINDS.values()) == 1_000_000


def exact_and_checker(model):
    software = software_of(DetectorGraph.from_model(model), config("fast"))
    graph = software.graph
    return software, DualChecker(graph.detectors, graph.u, graph.v, software.edge_weights)


def claim(software, shot, weight):
    """The arguments of `complaint`."""
    graph = software.graph
    fired = np.flatnonzero(np.unpackbits((shot ^ graph.granted_events) & software.kept_mask, bitorder="little"))
    edges, proof = software.proof(shot)
    return {"fired": fired.tolist(), "edges": edges, "weight": weight} | proof._asdict()


@pytest.mark.parametrize("share", [0.005, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", KINDS)
def test_every_shot_has_a_proof_and_pymatchings_weight(kind, share):
    make, total = KINDS[kind]
    models, blossoms = make(), 0
    for model in models:
        software, checker = exact_and_checker(model)
        shots, _, _ = model.compile_sampler(seed=1).sample(round(share * total / len(models)), bit_packed=True)
        decoded = software.decode(shots)
        assert decoded.proved.all()
        assert np.array_equal(decoded.weight, LeastWeight(software).weights(shots))
        for shot, weight, flips in zip(shots, decoded.weight, decoded.flips, strict=True):
            claimed = claim(software, shot, weight)
            assert checker.complaint(**claimed) is None
            flipped = np.bitwise_xor.reduce(software.graph.flips[claimed["edges"]], axis=0)
            assert flips.tobytes() == (flipped ^ software.graph.granted_flips).tobytes()
        blossoms += software.statistics_of(decoded)["cycles"].sum()
    assert blossoms > share * total / 100


def test_the_checker_finds_each_kind_of_false_proof():
    triangle = "error(0.1) D0 D1\nerror(0.1) D1 D2\nerror(0.1) D0 D2\nerror(0.01) D2 D3\nerror(0.01) D3 L0"
    software, checker = exact_and_checker(stim.DetectorErrorModel(triangle))
    shot = np.array([0b0111], np.uint8)
    true = claim(software, shot, software.decode(shot[None]).weight[0])
    assert checker.complaint(**true) is None
    assert true["parents"] == [3, 3, 3, -1]
    a, b, c, moat = true["duals"]
    lies = [
        ({"fired": [0, 1, 3]}, "not of this shot"),
        ({"edges": true["edges"][1:]}, "does not give the events"),
        ({"weight": true["weight"] - 1}, "differ"),
        ({"duals": [a, b, c, moat - 2]}, "differ"),
        ({"duals": [-2, b, c, moat + a + 2]}, "negative"),
        ({"parents": [3, 3, -1, -1]}, "even"),
        ({"duals": [a - 2, b, c, moat + 2]}, "to the boundary"),
        ({"duals": [a + 2, b, c, moat - 2]}, "a path weighs less"),
    ]
    for lie, complaint in lies:
        assert complaint in checker.complaint(**true | lie)
