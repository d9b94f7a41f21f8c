"""The three levels of `stream`, on runs that slide, queue, overrun and fail."""

import collections
import json

import numpy as np
import pytest
import stim
from stream_models import awkward_models, fitted, sample, swept_circuit
from support import ACCURACY, SMALL_STREAM, TINY_STREAM, config, flags, need_simulator, outside_data

import detmatch
from detmatch.arch.stream import room
from detmatch.cosim.harness import cross_check
from detmatch.cosim.simulators import prepare
from detmatch.cosim.stream.long_run import check_long_run
from detmatch.registry.cores import rig_of
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import pack
from detmatch.workloads.stream.workload import StreamWorkload


def statuses(simulator, workload, shots, **keys):
    """Those of the RTL, once every level is seen to agree."""
    need_simulator(simulator)
    rig = rig_of(workload.graph, config("stream", **(SMALL_STREAM if simulator == "verilator" else TINY_STREAM) | keys))
    trials = [rig.trial(shot.tobytes()) for shot in shots]
    comparisons = list(cross_check(prepare(simulator, rig.hardware, rig.tables), trials))
    assert [(c.outputs_agree, c.cycles_agree) for c in comparisons] == [(True, True)] * len(shots)
    return collections.Counter(c.rtl.status for c in comparisons)


@pytest.mark.parametrize(
    ("p", "round_ns", "seen"),
    [(0.02, 1000, {"ok"}), (0.02, 133.3, {"ok", "overrun"}), (0.001, 5, {"overrun"}), (0.4, 3000, {"ok", "too_large"})],
    ids=["idle", "queueing", "flooded", "crowded"],
)
def test_the_levels_agree_at_any_pace(p, round_ns, seen):
    workload = StreamWorkload.generated(3, 30, 0.02)
    shots = next(StreamWorkload.generated(3, 30, p).sample(60, 1)).events
    assert set(statuses("verilator", workload, shots, round_ns=round_ns)) >= seen


def test_the_levels_agree_with_no_pfaffian_array():
    shots = next(StreamWorkload.generated(3, 30, 0.05).sample(60, 1)).events
    assert statuses("verilator", StreamWorkload.generated(3, 30, 0.02), shots, finish="none", round_ns=3000)["ok"] > 30


def test_the_build_of_a_short_run_serves_a_long_one():
    need_simulator("verilator")
    rig = rig_of(StreamWorkload.generated(3, p=0.008).graph, config("stream", **SMALL_STREAM))
    found = check_long_run(rig, StreamWorkload.generated(3, 2999, 0.008).model, 3000, seed=1)
    assert (found.agree, found.rtl.status, found.rtl.events > 500) == (True, "ok", True)


@pytest.mark.parametrize("name", ["ring", "likely", "one round"])
@pytest.mark.filterwarnings("ignore::detmatch.InputWarning")
def test_models_with_no_boundary_or_likely_errors_in_many_banks(name, monkeypatch):
    monkeypatch.setattr(room, "_BANK_ENTRIES", 64)
    model = awkward_models()[name]
    shots = sample(model, 8)[0]
    shots[-1, 0] ^= 1
    found = statuses("icarus", StreamWorkload.of(model), shots, round_ns=20, fifo_rounds=20)
    assert found["ok"] >= 4
    assert name != "ring" or len(found) > 1


@pytest.mark.parametrize("simulator", ["icarus", "ghdl"])
@pytest.mark.filterwarnings("ignore::detmatch.InputWarning")
def test_one_detector_a_round(simulator):
    circuit = stim.Circuit.generated(
        "repetition_code:memory",
        distance=2,
        rounds=8,
        before_round_data_depolarization=0.2,
        before_measure_flip_probability=0.1,
    )
    model = circuit.detector_error_model(decompose_errors=True)
    assert statuses(simulator, StreamWorkload.of(model), sample(model, 4)[0], round_ns=200)["ok"] == 4


def test_raw_measurements_through_the_command(cli, tmp_path):
    need_simulator("ghdl")
    circuit = swept_circuit(5)
    circuit.to_file(tmp_path / "c.stim")
    fitted(circuit.detector_error_model(decompose_errors=True)).to_file(tmp_path / "m.dem")
    circuit.compile_sampler(seed=1).sample_write(6, filepath=str(tmp_path / "m.01"), format="01")
    (tmp_path / "s.01").write_text("000\n100\n000\n010\n001\n000\n")
    command = "cosim --dem m.dem --measurements c.stim --in m.01 --sweep s.01 --sim ghdl --json - --set round_ns=20"
    result = json.loads(cli(command, *flags("stream", TINY_STREAM)).out)
    assert (result["shots"], result["output_mismatches"], result["cycle_mismatches"]) == (6, 0, 0)
    assert result["pymatching_agreements"] >= 5
    assert sum(shot["weight"] > 0 for shot in result["per_shot"]) >= 3


def test_the_command_takes_a_run_past_the_limit_on_detectors(cli):
    need_simulator("verilator")
    command = "cosim --distance 3 --rounds 25001 --p 0.0002 --shots 1 --set round_ns=100 --json -"
    result = json.loads(cli(command, *flags("stream", SMALL_STREAM)).out)
    assert (result["output_mismatches"], result["cycle_mismatches"], result["failures"]) == (0, 0, {})
    assert result["per_shot"][0]["events"] > 300
    assert "pymatching_agreements" not in result


def test_a_study_counts_an_overrun_as_a_failure():
    model = StreamWorkload.generated(3, 30, 0.02).model
    rig, shots = (
        rig_of(DetectorGraph.from_model(model), config("stream", **SMALL_STREAM, round_ns=5)),
        sample(model, 5)[0],
    )
    decoded = rig.software.decode(shots)
    assert not decoded.status.any()
    assert all(run.overrun for run in rig.runs(shots, decoded))
    assert np.all(decoded.status)


ROOMY = {"history": "auto", "stride": 4, "max_events": 32, "fifo_rounds": 100}


@pytest.mark.parametrize(("round_ns", "slots"), [(1000, 32), (20, 32), (1000, 6)], ids=["idle", "queueing", "crowded"])
def test_the_levels_agree_on_the_end_of_time(round_ns, slots):
    workload = StreamWorkload.from_circuit_file(ACCURACY / "readout_only.stim")
    shots = next(workload.sample(60, 1)).events
    shots[:30, -1] ^= np.arange(30, dtype=np.uint8) % 16
    seen = statuses("verilator", workload, shots, **ROOMY | {"round_ns": round_ns, "max_events": slots})
    assert seen["ok"] >= 10
    assert slots > 6 or seen["too_large"] >= 10


@pytest.mark.parametrize("simulator", ["icarus", "ghdl"])
def test_the_chain_is_right_in_hdl(cli, simulator):
    need_simulator(simulator)
    files = "--dem", ACCURACY / "chain.dem", "--in", ACCURACY / "chain.01"
    code, out, _ = cli(f"cosim --config stream --set processors=4 --set round_ns=50 --sim {simulator} --json -", *files)
    assert (code, [shot["prediction"] for shot in json.loads(out)["per_shot"]]) == (0, list("111000"))


def test_late_sweep_bits_reach_the_last_round_in_hdl():
    circuit = stim.Circuit.from_file(ACCURACY / "late_sweep.stim")
    sweeps = np.unpackbits(np.arange(8, dtype=np.uint8)[:, None], axis=1, count=3, bitorder="little")
    shots = pack(np.column_stack([circuit.compile_sampler(seed=1).sample(8), sweeps]))
    assert statuses("icarus", StreamWorkload.of(circuit).taking(True), shots, round_ns=150) == {"ok": 8}


def test_rounds_with_few_of_the_places_share_their_blocks():
    # Time counts thirds of a round, and the last two thirds are not like the others.
    workload = StreamWorkload.from_circuit_file(ACCURACY / "subrounds.stim")
    plan = rig_of(workload.graph, config("stream")).plan
    assert plan.band.whole_blocks < len(plan.band.weights) / 2
    assert statuses("verilator", workload, next(workload.sample(20, 1)).events, **ROOMY) == {"ok": 20}


def test_the_honeycomb_core_passes_cosim():
    need_simulator("verilator")
    found = detmatch.cosimulate(outside_data("floquet/honeycomb_8x12.stim"), shots=20, seed=1, config="stream")
    assert (found.output_mismatches, found.cycle_mismatches, found.failures) == (0, 0, {})
    assert found.pymatching_agreements == 20
