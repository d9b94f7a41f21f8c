"""`detmatch explain`, the picture of a shot."""

import json
from pathlib import Path

import numpy as np
import pytest
import stim
from support import MODEL_CASES, SMALL_FAST, SMALL_PAPER, config, flags, need_simulator

import detmatch
from detmatch.arch.ledger import Span
from detmatch.registry.cores import rig_of
from detmatch.reports.drawing.timeline import timeline_figure
from detmatch.reports.explain.layout import views_of
from detmatch.workloads.workload import CHUNK_SHOTS, Workload

CHAIN = "error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1 D2\nerror(0.1) D2 D3\nerror(0.1) D3"


@pytest.mark.parametrize(("preset", "changes"), [("paper", SMALL_PAPER), ("fast", SMALL_FAST)], ids=["paper", "fast"])
def test_it_is_the_shot_that_the_rtl_decoded(cli, preset, changes):
    need_simulator("verilator")
    shots = detmatch.cosimulate(distance=3, p=0.008, shots=30, seed=2, config=preset, set=changes).per_shot
    number = max(range(30), key=lambda shot: shots[shot]["rtl_cycles"])
    command = f"explain --distance 3 --p 0.008 --seed 2 --shot {number} --out o --json o/shot.json"
    assert cli(command, *flags(preset, changes)).code == 0
    drawn, keys = json.loads(Path("o/shot.json").read_text()), ("detectors", "status", "weight", "prediction")
    assert [drawn[key] for key in (*keys, "model_cycles")] == [shots[number][key] for key in (*keys, "rtl_cycles")]
    files = {path.name for path in Path("o").iterdir()}
    assert files == {"graph.json", "index.html", "shot.json", "shot.svg", "timeline.svg"}
    if preset == "paper":
        assert json.loads(cli("solve o/graph.json", *flags(preset, changes)).out)["weight"] == drawn["weight"]


def test_a_wrong_shot_is_called_wrong_and_a_name_stays_text(cli, refusal):
    Path("<b>$x^$.dem").write_text(CHAIN)
    Path("s.01").write_text("00000\n" * CHUNK_SHOTS + "10000\n")
    command = "explain --dem <b>$x^$.dem --in s.01 --in_includes_appended_observables --out o --json - --shot"
    _, out, err = cli(command, CHUNK_SHOTS)
    drawn, page = json.loads(out), Path("o/index.html").read_text()
    assert [drawn[key] for key in ("pairs", "prediction", "pymatching_prediction", "true_flips")] == [[[0, -1]], *"110"]
    assert err.count("L0 flipped, WRONG") == 2
    assert ("&lt;b&gt;$x^$" in page, "<b>" in page) == (True, False)
    assert "flips an observable" in Path("o/shot.svg").read_text()
    assert "has no shot 4,097" in refusal(command, CHUNK_SHOTS + 1)


def test_a_shot_that_is_too_large_is_drawn_with_the_key_to_raise():
    drawn = detmatch.explain(distance=3, p=0.2, shot=CHUNK_SHOTS + 1, set=SMALL_PAPER)
    events = next(Workload.generated(3, p=0.2).sample(1, 0, start=CHUNK_SHOTS + 1)).events
    assert drawn.detectors == np.flatnonzero(np.unpackbits(events, bitorder="little")).tolist()
    assert (drawn.status, drawn.pairs, "raise max_vertices" in drawn._repr_html_()) == ("too_large", [], True)


@pytest.mark.parametrize("case", [case for case in MODEL_CASES if "predictions" in case], ids=lambda case: case["name"])
@pytest.mark.filterwarnings("ignore::detmatch.InputWarning")
def test_awkward_models_can_be_drawn(tmp_path, case):
    (tmp_path / "s.01").write_text(case["shots"][-1] + "\n")
    drawn = detmatch.explain(stim.DetectorErrorModel(case["dem"]), in_=tmp_path / "s.01", config="fast")
    assert (drawn.prediction if drawn.status == "ok" else drawn.status) == case["predictions"][-1]


def test_fast_marks_the_cycles_and_clusters_that_its_compiled_decoder_counts():
    workload = Workload.generated(5, p=0.02)
    software, shots = rig_of(workload.graph, config("fast")).software, next(workload.sample(4000, 1)).events
    counted = software.statistics_of(software.decode(shots))
    hard = np.flatnonzero(counted["pfaffians"])[:3]
    assert len(hard)
    for row in [*hard, *range(20)]:
        marks = software.marks(shots[row])
        rings, links, groups = ([m.events for m in marks if m.shape == shape] for shape in ("ring", "link", "group"))
        assert [len(ring) % 2 for ring in rings] == [1] * counted["cycles"][row]
        assert sorted(end for link in links for end in link) == sorted(ring[0] for ring in rings)
        assert max((len(group) + len(group) % 2 for group in groups), default=0) == counted["largest"][row]
    assert "Pfaffian cluster" in detmatch.explain(distance=5, p=0.02, seed=1, shot=hard[0], config="fast")._repr_html_()


def test_without_coordinates_a_chain_is_laid_out_in_order():
    [view] = views_of(Workload("", {}, stim.DetectorErrorModel(CHAIN)), [0])
    across = view.points[:, 0]
    assert np.abs(np.diff(across)) == pytest.approx([1, 1, 1])
    assert np.sign(view.outward[[0, 3], 0]).tolist() == np.sign(across[[0, 3]] - across.mean()).tolist()


def test_a_timeline_with_no_busy_processor_names_its_phases():
    assert "scan (7)" in timeline_figure([Span(0, 7, "scan", "transfer", 0)], 7)


def test_no_detector_covers_another():
    for view in views_of(Workload.generated(5), []):
        assert len(np.unique(view.points, axis=0)) == 120
