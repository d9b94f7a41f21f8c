"""`solve`, `predict` and `count_mistakes`, and the installed package."""

import json
import os
import random
import shlex
import shutil
import site
import subprocess
import sys
from pathlib import Path

import numpy as np
import pymatching
import pytest
import stim
from support import GRAPH_CASES, ROOT, SMALL_FAST, flags, need, random_graph

from detmatch.reports.common.defaults import FORMATS
from detmatch.workloads.graph_file import graph_json
from detmatch.workloads.stim_files import surface_code


@pytest.fixture
def experiment(cli):
    """Writes m.dem, s.b8, o.01 and both.dets, and returns PyMatching's predictions and the truth."""
    circuit = surface_code(3, 3, 0.004)
    (model := circuit.detector_error_model(decompose_errors=True)).to_file("m.dem")
    shots, truth = circuit.compile_detector_sampler(seed=5).sample(640, separate_observables=True)
    stim.write_shot_data_file(data=shots, path="s.b8", format="b8", num_detectors=24)
    stim.write_shot_data_file(data=truth, path="o.01", format="01", num_observables=1)
    stim.write_shot_data_file(
        data=np.hstack([shots, truth]), path="both.dets", format="dets", num_detectors=24, num_observables=1
    )
    return pymatching.Matching.from_detector_error_model(model).decode_batch(shots), truth


@pytest.mark.parametrize("case", GRAPH_CASES)
def test_solve(cli, case):
    Path("g.json").write_text(json.dumps(case["graph"]))
    code, out, _ = cli(f"solve g.json --no_perturb --strict --set word_bits={case['word_bits']}")
    result = json.loads(out)
    assert code == (0 if case["status"] == "ok" else 3)
    assert all(result[key] == case.get(key) for key in ("status", "weight", "matching", "determinant"))


def test_solve_a_graph_of_28_vertices_in_every_preset(cli):
    graph = random_graph(random.Random(1), 28, 30)
    Path("g.json").write_text(json.dumps({"vertices": 28, "edges": [[e.i, e.j, 4 * e.low] for e in graph.edges]}))
    results = [
        json.loads(cli("solve g.json --config", name).out) for name in ("paper", "base", "amplified", "integer", "fast")
    ]
    assert len({result["weight"] for result in results}) == 1
    assert all(len(result["matching"]) == 14 for result in results)


def test_a_saved_graph_keeps_both_weights(cli):
    Path("g.json").write_text(graph_json(graph := random_graph(random.Random(1), 2, 30, density=1)))
    result = json.loads(cli("solve g.json --no_perturb").out)
    assert (result["weight"], result["determinant"]) == (graph.edges[0].high, hex(1 << 2 * graph.edges[0].low))


@pytest.mark.parametrize("format", FORMATS)
def test_predict_writes_every_format(cli, experiment, format):
    assert cli("predict --dem m.dem --in s.b8 --out p --out_format", format).code == 0
    assert np.count_nonzero(stim.read_shot_data_file(path="p", format=format, num_observables=1) != experiment[0]) <= 1


def test_count_mistakes_from_a_file_appended_or_piped(cli, experiment):
    predicted = np.array(cli("predict --dem m.dem --in s.b8").out.split(), int)
    expected = f"{np.count_nonzero(predicted != experiment[1].ravel())} / 640\n"
    assert expected != "0 / 640\n"
    assert cli("count_mistakes --dem m.dem --in s.b8 --in_format b8 --obs_in o.01").out == expected
    appended = cli(
        "count_mistakes --dem m.dem --in both.dets --in_format dets --in_includes_appended_observables --time"
    )
    assert appended.out == expected
    assert "per shot" in appended.err
    command = shlex.split("detmatch count_mistakes --dem m.dem --in_format b8 --obs_in o.01")
    assert subprocess.check_output(command, input=Path("s.b8").read_bytes()).decode() == expected


def test_a_failed_shot_keeps_its_row_and_counts_as_a_mistake(cli):
    Path("m.dem").write_text("error(0.1) D0 D1 L0")
    Path("s.01").write_text("100\n111\n")
    common = "--dem m.dem --in s.01 --in_format 01 --in_includes_appended_observables"
    code, out, err = cli(f"predict {common} --strict --status_out st --proved_out pr")
    assert (code, out, Path("st").read_text(), Path("pr").read_text()) == (3, "0\n1\n", "unmatchable\nok\n", "0\n1\n")
    assert "1 of 2 shots were not ok (1 unmatchable)" in err
    assert cli(f"count_mistakes {common}")[:2] == (0, "1 / 2\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("predict --dem m.dem --in s.b8 --enable_correlations --config stream", "needs the exact matcher"),
        ("predict --dem m.dem --in s.b8 --out s.b8", "would overwrite"),
        ("predict --dem m.dem --in s.b8 --out no/p", "cannot be written"),
        ("predict --dem m.dem --in s.b8 --in_format 01 --out p --status_out st", "shot 0"),
        ("predict --dem none.dem --in s.b8", "none.dem: cannot be read"),
        ("predict --dem m.dem --in s.b8 --shots 65 --out p --out_format ptb64", "groups of 64"),
        (
            "count_mistakes --dem m.dem --in s.b8 --in_format b8 --obs_in short.01 --out p",
            "shot 2: the observables end",
        ),
        ("predict --in s.b8", "--dem --circuit is required"),
        ("predcit", "invalid choice"),
    ],
)
def test_a_refusal_writes_nothing(refusal, experiment, arguments, message):
    Path("short.01").write_text("0\n0\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in refusal(arguments)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_count_mistakes_refuses_to_compare_with_nothing(experiment):
    command = shlex.split("detmatch count_mistakes --dem m.dem --in s.b8 --in_format b8")
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert (done.returncode, "observables are missing" in done.stderr) == (2, True)


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_cosim_runs_when_installed_outside_the_checkout(tmp_path, origin):
    need("git", "g++")
    source, target = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "dist", "__pycache__", "*.egg-info", "tests")
    )
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    if origin == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source], check=True)
        requirement = next(tmp_path.glob("*.whl"))
    else:
        for step in ("init -q", "add .", "-c user.name=test -c user.email=test@example.invalid commit -qm test"):
            subprocess.run(["git", *step.split()], cwd=source, check=True)
        requirement = f"git+{source.as_uri()}"
    subprocess.run([*pip, "install", "--no-deps", "--target", target, requirement], check=True)
    shutil.rmtree(source)
    assert sorted(path.name.split("-")[0] for path in target.iterdir()) == ["bin", "detmatch", "detmatch"]

    # Without `site`, the checkout's editable install is out of sight.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), *site.getsitepackages()])}
    command = [sys.executable, "-S", "-m", "detmatch", "cosim", "--distance=3", "--json=-", *flags("fast", SMALL_FAST)]
    result = json.loads(subprocess.check_output(command, cwd=tmp_path, env=environment))
    assert (result["shots"], result["output_mismatches"], result["simulator"]) == (100, 0, "verilator")
