"""The input rules for circuits and error models, and the path tables."""

import contextlib
import random
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pymatching
import pytest
import stim
from support import MODEL_CASES, ROOT, awkward_model, config, graph_of

from detmatch import Decoder, InputError, InputWarning, Status
from detmatch.registry.cores import core_of, software_of
from detmatch.software.oracle import LeastWeight
from detmatch.workloads.path_tables import ShortestPaths
from detmatch.workloads.workload import Workload


@pytest.mark.parametrize("preset", ["paper", "fast", "base", "amplified", "integer"])
@pytest.mark.parametrize("case", MODEL_CASES, ids=lambda case: case["name"])
def test_model_cases(cli, tmp_path, case, preset):
    (tmp_path / "m.dem").write_text(case["dem"])
    (tmp_path / "s.01").write_text("".join(f"{shot}\n" for shot in case["shots"]))
    code, out, err = cli("predict --dem m.dem --in s.01 --in_format 01 --status_out st --config", preset)
    if "refusal_names" in case:
        assert code == 2
        assert case["refusal_names"] in err
        return
    statuses = (tmp_path / "st").read_text().split()
    assert [p if s == "ok" else s for p, s in zip(out.split(), statuses, strict=True)] == case["predictions"]


def test_parallel_edges_merge_as_independent_errors():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert graph_of("error(0.1) D0 D1\nerror(0.2) D1 D0").p == pytest.approx([0.26])
    with pytest.warns(InputWarning, match="likelier"):
        graph_of("error(0.1) D0 L0\nerror(0.2) D0")


def test_the_scales_of_the_paper():
    graph = Workload.generated(5).graph
    assert (graph.scale(4), graph.scale(8)) == (2, 29)
    assert (graph.weights(8).min(), graph.weights(8).max()) == (129, 239)


def test_a_coin_flip_does_not_set_the_scale_of_fast():
    weights = graph_of("error(0.4999) D0\nerror(0.5) D0 D1\nerror(0.01) D1 D2").odds_weights(8)
    assert sorted(weights) == [0, 0, 192]


def test_improbable_edges_do_not_set_the_scale_of_fast():
    text = (ROOT / "tests/released/model.dem").read_text()
    graph = graph_of(text)
    assert (graph.odds_scale(8), graph.odds_weights(8).sum()) == (pytest.approx(50.776462247), 15912)
    for p in (1e-10, 1e-30, 1e-300):
        crowded = graph_of("".join(f"error({p}) D{d}\n" for d in range(100, 400)) + text)
        assert np.array_equal(crowded.odds_weights(8)[: len(graph.p)], graph.odds_weights(8))
    assert graph_of("error(1e-30) D0\nerror(1e-30) D1\nerror(0.5) D2").odds_weights(8).tolist() == [192, 192, 0]


@pytest.mark.parametrize("seed", range(5))
def test_weights_are_those_of_pymatching_among_coin_flips_and_improbable_edges(seed):
    dice = random.Random(seed)
    edges = [f"D{d} D{d + step}" for d in range(20) for step in (1, 4)] + ["D0 L0", "D23"]
    lines = [f"error({dice.choice([0.5, 0.5, 0.45, 0.3, 0.1, 0.01])}) {edge}" for edge in edges]
    model = stim.DetectorErrorModel("\n".join([*lines, *(f"error(1e-30) D{d}" for d in range(24, 90))]))
    shots = model.compile_sampler(seed=seed).sample(100)[0]
    weights = Decoder.from_detector_error_model(model).decode_batch(shots, return_weights=True)[1]
    # Rounding moves an edge by at most 0.012 here.
    assert weights == pytest.approx(pymatching.Matching(model).decode_batch(shots, return_weights=True)[1], abs=0.06)


@pytest.mark.parametrize("preset", ["paper", "base", "fast"])
def test_weights_are_the_least_by_pymatching(preset):
    for workload in (Workload.generated(5), Workload("awkward", {}, awkward_model(random.Random(1)))):
        software, shots = software_of(workload.graph, config(preset)), next(workload.sample(1000, 3)).events
        decoded = software.decode(shots)
        ok = decoded.status == 0
        fits = np.array([len(software.events(shot)) <= software.event_limit for shot in shots])
        assert np.array_equal(decoded.status == Status.TOO_LARGE, ~fits)
        assert np.array_equal(ok, fits)
        assert np.array_equal(decoded.weight[ok], LeastWeight(software).weights(shots[ok]))


def test_the_compiled_paper_decoder_is_bit_identical_on_shots():
    workload = Workload("awkward", {}, awkward_model(random.Random(2)))
    software = software_of(workload.graph, config(max_vertices=16, sets=3))
    decoder, shots = software, next(workload.sample(150, 1)).events.copy()
    shots[::3, 8] ^= 1
    solutions = [software.reference(shot)[0] for shot in shots]
    assert [decoder.solve(shot) for shot in shots] == solutions
    assert {"ok", "too_large", "unmatchable"} <= {str(solution.status) for solution in solutions}


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_a_small_row_cache_and_threads_change_nothing(preset):
    workload, settings = Workload.generated(5, p=0.002), config(preset, max_events=20)
    shots = next(workload.sample(300, 1)).events
    small = core_of(settings).software(workload.graph, settings, cache_bytes=1)
    assert not small.tables.complete
    whole = software_of(workload.graph, settings).decode(shots)
    assert all(map(np.array_equal, whole, small.decode(shots, threads=2)))


def test_two_threads_load_a_row_once(monkeypatch):
    graph = graph_of("error(0.1) D0 L0\nrepeat 1100 {\nerror(0.1) D0 D1\nshift_detectors 1\n}")
    software, loads, paths = software_of(graph, config()).tables, [], ShortestPaths.paths
    both = threading.Barrier(2)

    def meeting(self, sources, canonical):
        loads.append(sources.tolist())
        # If a second thread can get this far, it does so before the first goes on.
        with contextlib.suppress(threading.BrokenBarrierError):
            both.wait(0.3)
        return paths(self, sources, canonical)

    monkeypatch.setattr(ShortestPaths, "paths", meeting)
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda b: software.path(5, b)[1], (6, 8)))
    assert (loads, found) == ([[5]], [129, 387])


def test_a_seed_names_the_same_shots_however_they_are_drawn():
    workload = Workload.generated(3, p=0.02)
    whole = np.concatenate([chunk.events for chunk in workload.sample(5000, 9)])
    part = np.concatenate([chunk.events for chunk in workload.sample(500, 9, start=4000)])
    assert np.array_equal(part, whole[4000:4500])
    assert not np.array_equal(next(workload.sample(500, 10)).events, whole[:500])


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        ("stim", "H 0\nREPEAT 1000000000 {\nM 0\nDETECTOR rec[-1]\n}", "over the limit"),
        ("dem", "error(0.1) D999999999999", "over the limit"),
        ("dem", "error(0.1) D0\nerror(0.1 D1\n", "line 2"),
        ("stim", "H 0\n\nWOBBLE 1", "line 3"),
        ("stim", "H 0\nM 0\nDETECTOR rec[-1]", "non-deterministic"),
        ("dem", "", "no instruction"),
    ],
)
def test_refusals_name_file_and_cause(tmp_path, suffix, text, message):
    (path := tmp_path / f"bad.{suffix}").write_text(text)
    with pytest.raises(InputError, match=rf"bad\.{suffix}.*{message}"):
        Workload.from_source({"circuit" if suffix == "stim" else "dem": path})


def test_distance_25_loads():
    workload = Workload.generated(25)
    software, shots = software_of(workload.graph, config("fast")), next(workload.sample(1, 1)).events
    assert software.decode(shots).weight.tolist() == LeastWeight(software).weights(shots).tolist()
