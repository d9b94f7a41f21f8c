"""What every registered core and schedule must do."""

import functools
import json
import random

import numpy as np
import pytest
from support import SMALL_CORES, SMALL_SCHEDULES, config, estimate, flags, need_simulator, random_graph

from detmatch.arch.area import Capacity
from detmatch.arch.paper.matcher import run_graph
from detmatch.arch.paper.schedules import SCHEDULES, schedule_of
from detmatch.cosim.harness import cross_check
from detmatch.cosim.paper.rig import graph_trial
from detmatch.cosim.simulators import prepare
from detmatch.cosim.spot_check import check_size
from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import Status
from detmatch.decoder.paper import reference
from detmatch.registry.cores import CORES, architecture_of, core_of, hardware_of, rig_of
from detmatch.software.oracle import LeastWeight
from detmatch.workloads.workload import Workload


@functools.cache
def sample(name):
    workload = Workload.generated(3, p=0.008)
    rig = rig_of(workload.graph, config(name, **SMALL_CORES[name]), roomy=True)
    shots = next(workload.sample(60, 1)).events
    return rig, shots, [rig.trial(shot.tobytes()) for shot in shots]


@pytest.mark.parametrize("name", CORES)
class TestCore:
    def test_its_preset_selects_it_and_the_key_agrees(self, name):
        assert core_of(config(name)) is core_of(config(name, core=name)) is CORES[name]
        with pytest.raises(InputError, match=f"core = {name} goes with reduce"):
            config(name, core=name, reduce=not CORES[name].reduces)

    def test_the_compiled_decoder_equals_the_reference(self, name):
        rig, shots, _ = sample(name)
        decoded = rig.software.decode(shots, threads=2)
        for shot, flips, status in zip(shots, decoded.flips, decoded.status, strict=True):
            solution, prediction = rig.software.reference(shot)
            assert (rig.software.solve(shot), status) == (solution, solution.status)
            assert int.from_bytes(flips.tobytes(), "little") == prediction
        assert decoded.statistics.shape == (len(shots), len(rig.software.statistics))
        assert decoded.proved.any() == rig.software.proves

    def test_no_matching_is_lighter_than_pymatchings_and_no_proved_one_heavier(self, name):
        rig, shots, _ = sample(name)
        decoded, least = rig.software.decode(shots), LeastWeight(rig.software).weights(shots)
        ok = decoded.status == Status.OK
        assert np.count_nonzero(least[ok]) > 15
        assert np.all(decoded.weight[ok] >= least[ok])
        assert np.array_equal(decoded.weight[decoded.proved], least[decoded.proved])

    def test_reference_model_and_rtl_agree(self, name):
        need_simulator("verilator")
        rig, _, trials = sample(name)
        comparisons = cross_check(prepare("verilator", rig.hardware, rig.tables), trials)
        assert [(c.outputs_agree, c.cycles_agree) for c in comparisons] == [(True, True)] * len(trials)

    def test_reports_get_the_cycles_of_the_trials_and_the_bound_holds(self, name):
        rig, shots, trials = sample(name)
        runs = list(rig.runs(shots, rig.software.decode(shots)))
        assert [run.cycles for run in runs] == [run.ledger.cycles.total() for run in runs] == [t.cycles for t in trials]
        assert max(run.cycles for run in runs) <= architecture_of(rig.config).cycle_bound(rig.graph.detectors)

    def test_the_result_fields_do_not_overlap_and_read_back(self, name):
        rig, _, trials = sample(name)
        hardware = rig.hardware
        places = [at + bit for _, at, bits in hardware.result.fields for bit in range(bits)]
        assert len(places) == len(set(places))
        assert all(hardware.unpack_result(hardware.pack_result(t.reference)) == t.reference for t in trials)

    def test_the_tables_add_to_the_area(self, name):
        rig = sample(name)[0]
        small, large = (rig.architecture.modelled_area(Capacity(size, 1, size)) for size in (24, 1000))
        assert min(small) > 0
        assert large.brams > small.brams

    def test_the_check_of_an_estimate_takes_only_its_own_cycles(self, name):
        need_simulator("verilator")
        found = estimate(sample(name)[0].config, 6)
        assert [check_size(CORES[name].rig, found.config, 6, found.cycles + error) for error in (0, 1)] == [True, False]

    def test_the_export_describes_every_field(self, name, cli, tmp_path):
        assert cli("export --hdl verilog --distance 3 --out .", *flags(name, SMALL_CORES[name])).code == 0
        fields, sheet = (
            json.loads((tmp_path / "manifest.json").read_text())["result_fields"],
            (tmp_path / "DATASHEET.md").read_text(),
        )
        assert {"status", "flips"} <= set(fields)
        assert all(f"| {field} | " in sheet for field in fields)


@pytest.mark.parametrize("name", SCHEDULES)
def test_a_schedule_equals_the_reference_in_its_model_and_in_any_rtl(name):
    settings, dice = config(schedule=name, **SMALL_SCHEDULES[name]), random.Random(1)
    graphs = [random_graph(dice, size, 3) for size in (2, 4, 4)]
    runs = [run_graph(graph, settings) for graph in graphs]
    assert [run.solution for run in runs] == [reference.solve(graph, settings) for graph in graphs]
    schedule = schedule_of(settings)
    if schedule.adaptive:
        estimated = run_graph(schedule.estimated_graph(4), settings.replace(early_stop=False))
    else:
        estimated = runs[-1]
    assert estimated.cycles == estimate(settings, 4).cycles
    assert architecture_of(settings).modelled_area().luts > 0
    if architecture_of(settings).why_no_rtl():
        with pytest.raises(InputError, match="no RTL"):
            hardware_of(settings)
        return
    need_simulator("icarus")
    hardware = hardware_of(settings)
    comparisons = cross_check(prepare("icarus", hardware), [graph_trial(hardware, graph) for graph in graphs])
    assert [(c.outputs_agree, c.rtl_cycles) for c in comparisons] == [(True, run.cycles) for run in runs]
