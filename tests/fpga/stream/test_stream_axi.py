"""The exported `stream` core, under an outside AXI client and in its own bench."""

import json
import subprocess
from pathlib import Path

from cocotb_tools.runner import get_results, get_runner
from stream_models import fitted
from support import TINY_STREAM, config, flags, need

from detmatch.decoder.stream.reference import SlidingWindow
from detmatch.registry.cores import rig_of
from detmatch.workloads.workload import Workload

ROUNDS = 14


def runs(rig, workload, count):
    for shot in next(workload.sample(count, 1)).events:
        trial, window = rig.trial(shot.tobytes()), SlidingWindow(rig.plan, rig.config)
        for bits in [*rig.prepared.split(shot.tobytes())][:-1]:
            window.push(bits, False)
        answer = {key: getattr(trial.reference, key) for key in ("rounds", "events", "weight", "flips")}
        answer["status"] = rig.hardware.status_names.index(trial.reference.status)
        yield {
            "rounds": [f.words for f in trial.frames],
            "answer": answer,
            "cycles": trial.cycles,
            "so_far": window.flips,
        }


def test_an_axi_client_agrees_with_the_reference(cli, tmp_path):
    need("iverilog")
    first, other = (Workload.generated(3, ROUNDS, p) for p in (0.02, 0.01))
    second = Workload.of(fitted(other.model))
    first.model.to_file("first.dem")
    second.model.to_file("second.dem")
    # The fitted model has more blocks, so it is the one that the core is built for.
    for name in ("first", "second"):
        assert cli(f"export --hdl verilog --dem {name}.dem --out {name}", *flags("stream", TINY_STREAM)).code == 0
    settings = config("stream", **TINY_STREAM, round_ns=1000)
    built, loaded = (list(runs(rig_of(w.graph, settings), first, 40)) for w in (second, first))
    assert [run["answer"] for run in built[:5]] != [run["answer"] for run in loaded[:5]]
    plan = {
        "fields": json.loads(Path("second/manifest.json").read_text())["result_fields"],
        "fifo_rounds": settings.fifo_rounds,
        "timed": next(run for run in built if run["so_far"] and 20 < run["cycles"] < 100) | {"gap": 200},
        "first": built[:5],
        "second": loaded[:5],
        "second_tables": [int(word, 16) for word in Path("first/tables.hex").read_text().split()],
    }
    Path("plan.json").write_text(json.dumps(plan))
    runner, hdl = get_runner("icarus"), tmp_path / "second/hdl"
    runner.build(sources=sorted(hdl.glob("*.v")), hdl_toplevel="detmatch_top", build_dir=hdl)
    environment = {"PLAN": str(tmp_path / "plan.json"), "COCOTB_LOG_LEVEL": "WARNING"}
    assert get_results(runner.test("stream_client", "detmatch_top", build_dir=hdl, extra_env=environment)) == (1, 0)


def test_the_vhdl_for_raw_measurements_of_a_long_run_passes_its_bench(cli):
    need("ghdl")
    command = "export --hdl vhdl --distance 3 --rounds 1000000 --measurements --out core"
    assert cli(command, *flags("stream", TINY_STREAM)).code == 0
    done = subprocess.run(["sh", "core/run_sim.sh"], capture_output=True, text=True)
    assert (done.returncode, "PASS" in done.stdout + done.stderr) == (0, True)
    weights = [
        int(line.split()[1], 16) >> 32 & 0xFFFF for line in Path("core/bench/expected.txt").read_text().splitlines()
    ]
    assert len(set(weights)) > 4
