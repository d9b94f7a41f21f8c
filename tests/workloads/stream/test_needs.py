"""The window and the band that a model needs, and its paths at the ends of a run."""

import random
import re

import numpy as np
import pymatching
import pytest
import stim
from random_runs import Experiment
from support import ACCURACY, config

import detmatch
from detmatch.workloads.stream import band
from detmatch.workloads.stream.packing import pack_blocks
from detmatch.workloads.stream.plan import prepared
from detmatch.workloads.workload import Workload

pytestmark = pytest.mark.filterwarnings("error::detmatch.InputWarning")


def memory(time_p, rounds=30, **changes):
    """A repetition code of distance 5."""
    keys = {"columns": 4, "rows": 1, "boundaries": ("space",), "space_p": (0.01,), "readout_only": False}
    keys |= {"time_edges": ((time_p, 1, 0),), "coordinates": ("x", "t"), "turns": rounds - 2, "is_fitted": False}
    return Experiment(**keys | changes)


def plan_of(model, **keys):
    settings = config("stream", **keys)
    return prepared(Workload.of(model).graph, settings).plan(settings)


@pytest.mark.parametrize("distance", [3, 5, 9, 13])
def test_the_surface_code_keeps_the_window_of_its_routed_cores(distance):
    plan = plan_of(Workload.generated(distance).model)
    assert (plan.history, plan.stride) == (max(3, distance - 1), 4)
    assert (plan.band.blocks.shape[1] - 1, any(plan.band.endings)) == ((distance + 3) // 2, False)


def test_cheaper_edges_in_time_need_more_rounds():
    plans = [plan_of(memory(time_p).model()) for time_p in (0.01, 0.1, 0.2)]
    # The depth is 2 edges of log-odds 4.6, and the band holds 2 more. Edges in time have 4.6, 2.2 and 1.4.
    assert [plan.band.blocks.shape[1] - 1 for plan in plans] == [4, 8, 13]
    # Their confusions are 1.61, 0.51 and 0.22, and the history is over 1.7 times 2 edges of 1.61.
    assert [plan.history for plan in plans] == [4, 11, 25]


@pytest.mark.parametrize(("key", "needed"), [("history", 11), ("band", 8)])
def test_a_value_below_the_need_is_told_the_right_one(key, needed):
    model = memory(0.1).model()
    with pytest.warns(detmatch.InputWarning, match=f"{key} = {needed - 1} is below .* Set {key}={needed}\\."):
        detmatch.Decoder(model, {"preset": "stream", key: needed - 1})
    detmatch.Decoder(model, {"preset": "stream", key: needed})


def test_a_short_history_is_no_fault_in_a_window_that_holds_the_whole_run():
    detmatch.Decoder(memory(0.1, is_fitted=True).model(), {"preset": "stream", "history": 1, "stride": 29})


def yoked(rounds):
    """One more detector is read at the end, and has an edge to every round."""
    yoke = 4 * rounds
    edges = "".join(f"error(0.01) D{4 * round} D{yoke}\n" for round in range(rounds))
    return stim.DetectorErrorModel(f"{edges}detector(-1, {rounds - 1}) D{yoke}") + memory(0.01, rounds).model()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (yoked(200), "the edge D0 D800 spans 199 rounds"),
        (memory(0.5, 200).model(), "edges in time are so cheap"),
    ],
    ids=["yoke", "dead readout"],
)
def test_what_no_window_can_serve_is_refused_whatever_the_keys(model, message):
    for keys in ({}, {"history": 5, "band": 5}):
        with pytest.raises(detmatch.InputError, match=f"{message}.*--config fast"):
            detmatch.Decoder(model, {"preset": "stream", **keys})


@pytest.mark.parametrize("model", [yoked(20), memory(0.5, 20).model()], ids=["yoke", "dead readout"])
def test_a_short_run_of_such_a_model_is_held_whole(model):
    assert plan_of(model).run_lengths() == ((20,), 0)
    events = model.compile_sampler(seed=1).sample(200)[0]
    ours = detmatch.Decoder(model, "stream").decode_batch(events, return_weights=True)[1]
    _, least, proved = detmatch.Decoder(model).decode_batch(events, return_weights=True, return_proved=True)
    assert proved.mean() > 0.9
    assert ours[proved] == pytest.approx(least[proved])


ENDS = {
    "stability": memory(0.05, 12, boundaries=("start", "end")),
    "readout only": memory(0.05, 12, readout_only=True),
    "alternating": memory(0.05, 12, boundaries=("start", "end"), space_p=(0.01, 0.04)),
}


def streamed(stream, events, width):
    *rounds, last = events.reshape(-1, width)
    for bits in rounds:
        stream.push(bits)
    return stream.finish(last)


@pytest.mark.parametrize("name", ENDS)
def test_the_tables_of_one_length_see_the_end_of_every_other(name):
    experiment = ENDS[name]
    stream, mistakes = detmatch.Decoder(experiment.model(), "stream").stream(), np.zeros(2)
    for turns in (1, 2, 3, 5, 9, 17, 21, 40):
        model = experiment.model(turns)
        events, actual, _ = model.compile_sampler(seed=turns).sample(100)
        ours = [streamed(stream, shot, experiment.size) for shot in events]
        theirs = pymatching.Matching(model).decode_batch(events)
        mistakes += [np.any(each != actual, axis=1).sum() for each in (ours, theirs)]
        # Only a path through the end of the run serves a lone event in the round before the last.
        lone = np.eye(model.num_detectors, dtype=np.uint8)[-experiment.size - 1]
        assert np.array_equal(streamed(stream, lone, experiment.size), pymatching.Matching(model).decode(lone))
    assert mistakes[0] <= mistakes[1] + 2


def test_a_large_model_takes_its_own_length_and_long_ones(monkeypatch):
    monkeypatch.setattr(band, "_ALL_ENDINGS_ENTRIES", 0)
    model = stim.DetectorErrorModel.from_file(ACCURACY / "chain.dem")
    # One round of lead, and twice the 7 rounds that its paths span.
    assert plan_of(model).run_lengths() == ((6, 16), 1)
    with pytest.raises(detmatch.InputError, match="cannot end at this round"):
        streamed(detmatch.Decoder(model, "stream").stream(), np.zeros(7, np.uint8), 1)


def test_a_large_table_lends_no_block_to_a_start_that_is_a_boundary():
    model = memory(0.02, 40, columns=6, rows=5, boundaries=("start",)).model()
    stream, fast = detmatch.Decoder(model, "stream"), detmatch.Decoder(model)
    lone_events = np.eye(model.num_detectors, dtype=np.uint8)[: 6 * 30 : 7]
    weights = [decoder.decode_batch(lone_events, return_weights=True)[1] for decoder in (stream, fast)]
    assert weights[0] == pytest.approx(weights[1])


def test_a_large_table_lends_no_block_to_an_end_whose_edges_flip_other_observables():
    text = str(memory(0.02, 20, columns=6, rows=5).model().flattened())
    # The edges from the round before the last to the last flip an observable.
    text = re.sub(r"(error\S+ D5[4-6]\d D5[7-9]\d)$", r"\1 L1", text, flags=re.MULTILINE)
    model = stim.DetectorErrorModel(text)
    events = np.zeros(model.num_detectors, np.uint8)
    events[[525, 585]] = 1
    assert detmatch.Decoder(model, "stream").decode(events).tolist() == [0, 1]


def test_packed_blocks_lie_within_whole_ones_and_never_overlap():
    dice = random.Random(1)
    extents = [(dice.choice([1, 3, 4, 12]), dice.choice([1, 3, 4, 12])) for _ in range(200)]
    placements = pack_blocks(extents, 12)
    cover = np.zeros((200, 12, 12), int)
    for whole_block, top, left, rows, columns in placements:
        cover[whole_block, top : top + rows, left : left + columns] += 1
    area = sum(rows * columns for rows, columns in extents)
    assert [place[3:] for place in placements] == extents
    assert (cover.max(), cover.sum()) == (1, area)
    assert cover.any(axis=(1, 2)).sum() < 1.2 * area / 144
    assert [place[:3] for place in pack_blocks([(5, 5)] * 3, 5)] == [(0, 0, 0), (1, 0, 0), (2, 0, 0)]


def test_a_crowded_window_shortens_its_stride_and_is_refused_if_that_is_not_enough():
    busy, crowded = (memory(0.3, 100, columns=columns, space_p=(0.3,)).model() for columns in (36, 80))
    plan = plan_of(busy)
    assert 1 < plan.stride < plan.history - 8
    with pytest.raises(detmatch.InputError, match=r"has [\d,]+ events on average.*--config fast"):
        plan_of(crowded)
    with pytest.warns(detmatch.InputWarning, match="is below what this error model needs"):
        assert plan_of(crowded, history=5, band=2).history == 5


@pytest.mark.parametrize(("distance", "readout_p"), [(5, 0.03), (9, 0.005)])
def test_a_memory_with_slow_readout_needs_no_endings(distance, readout_p):
    others = "after_clifford_depolarization", "after_reset_flip_probability", "before_round_data_depolarization"
    noise = dict.fromkeys(others, 0.001) | {"before_measure_flip_probability": readout_p}
    circuit = stim.Circuit.generated("surface_code:rotated_memory_z", distance=distance, rounds=distance, **noise)
    plan = plan_of(Workload.of(circuit).model)
    assert (any(plan.band.endings), plan.run_lengths()) == (False, ((2,), 1))
    assert distance == 5 or len(plan.band.blocks) == 4


def test_the_first_version_of_the_tables_has_no_endings_and_says_so():
    model = stim.DetectorErrorModel.from_file(ACCURACY / "chain.dem")
    with pytest.warns(detmatch.InputWarning, match="paths do not see the end of a run.*table_version=2"):
        assert not any(plan_of(model, table_version=1, band=6).band.endings)
