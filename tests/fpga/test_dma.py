"""`detmatch_axi` under an outside AXI client that behaves as a DMA engine does."""

import json
from pathlib import Path

import numpy as np
import pytest
from cocotb_tools.runner import get_results, get_runner
from support import SMALL_CORES, TINY_STREAM, config, flags, need

from detmatch.registry.cores import CORES, rig_of
from detmatch.workloads.workload import Workload

#: A shot is then 9 bytes, so its last word is short.
ROUNDS = 9
CHEAP = {
    "paper": {"word_bits": 128, "max_vertices": 6, "processors": 2, "sets": 1},
    "fast": {"word_bits": 16, "processors": 4, "max_events": 8},
    "stream": TINY_STREAM,
}


def shots(p, settings, by_rounds):
    workload, listed = Workload.generated(3, rounds=ROUNDS, p=p), []
    rig, detectors = rig_of(workload.graph, settings), workload.graph.detectors
    times = np.array([place[-1] for place in workload.model.get_detector_coordinates().values()])
    for shot in next(workload.sample(12, 1)).events:
        trial, bits = rig.trial(shot.tobytes()), np.unpackbits(shot, count=detectors, bitorder="little")
        fields = trial.reference._asdict() | dict(trial.reference.others)
        entry = {"cycles": trial.cycles, "answer": {name: fields[name] for name in rig.hardware.result.widths}}
        rounds = [bits[times == time].tolist() for time in np.unique(times)]
        listed.append(entry | ({"rounds": rounds} if by_rounds else {"events": bits.tolist()}))
    assert any(entry["answer"]["weight"] for entry in listed)
    return listed


@pytest.mark.parametrize(("core", "hdl"), [*((name, "verilog") for name in CORES), ("paper", "vhdl")])
def test_a_dma_engine_agrees_with_the_reference(cli, tmp_path, core, hdl):
    need("iverilog" if hdl == "verilog" else "ghdl")
    changes, noise = CHEAP.get(core, SMALL_CORES[core]), {"first": 0.001, "second": 0.003}
    export = f"export --hdl {hdl} --distance 3 --rounds {ROUNDS}"
    assert cli(f"{export} --p {noise['first']} --out first", *flags(core, changes)).code == 0
    assert cli(f"{export} --p {noise['second']} --out second --config first/config.toml").code == 0
    manifest = json.loads(Path("first/manifest.json").read_text())
    plan = {name: shots(p, config("first/config.toml"), "round_kinds" in manifest) for name, p in noise.items()}
    plan |= {
        "queue_words": manifest["axi"]["queue_words"],
        "flood": hdl == "verilog" and (core == "paper" or "round_kinds" in manifest),
    }
    Path("plan.json").write_text(json.dumps(plan))

    runner, folder = get_runner("icarus" if hdl == "verilog" else "ghdl"), tmp_path / "first/hdl"
    sources = [tmp_path / "first" / name for name in Path("first/sources.txt").read_text().split()]
    standard, quiet = (["--std=08"], ["--ieee-asserts=disable"]) if hdl == "vhdl" else ([], [])
    runner.build(sources=sources, hdl_toplevel="detmatch_axi", build_dir=folder, build_args=standard)
    environment = {"PLAN": str(tmp_path / "plan.json"), "COCOTB_LOG_LEVEL": "WARNING"}
    results = runner.test(
        "dma_client", "detmatch_axi", build_dir=folder, extra_env=environment, test_args=standard, plusargs=quiet
    )
    assert get_results(results) == (1, 0)
