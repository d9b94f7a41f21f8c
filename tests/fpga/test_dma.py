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
RELEASED_DESIGN = Path(__file__).with_name("released_design")
#: Beside 10,000 for `aclk`, so that the edges drift through every phase.
AXIS_PERIODS_PS = (3_740, 23_340)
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


def prepare(cli, core, hdl, **keys):
    """Two exports, and the answers that their shots must get."""
    need("iverilog" if hdl == "verilog" else "ghdl")
    changes, noise = CHEAP.get(core, SMALL_CORES[core]) | keys, {"first": 0.001, "second": 0.003}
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


def simulate(folder, hdl, top, day, **environment):
    runner, build = get_runner("icarus" if hdl == "verilog" else "ghdl"), folder / "first/hdl"
    sources = [folder / "first" / name for name in Path("first/sources.txt").read_text().split()]
    if top == RELEASED_DESIGN.name:
        sources.append(RELEASED_DESIGN.with_suffix(sources[-1].suffix))
    standard, quiet = (["--std=08"], ["--ieee-asserts=disable"]) if hdl == "vhdl" else ([], [])
    runner.build(sources=sources, hdl_toplevel=top, build_dir=build, build_args=standard, always=True)
    environment |= {"PLAN": str(folder / "plan.json"), "COCOTB_LOG_LEVEL": "WARNING"}
    results = runner.test(
        "dma_client", top, testcase=day, build_dir=build, extra_env=environment, test_args=standard, plusargs=quiet
    )
    assert get_results(results) == (1, 0)


@pytest.mark.parametrize(("core", "hdl"), [*((name, "verilog") for name in CORES), ("paper", "vhdl")])
def test_a_dma_engine_agrees_with_the_reference_on_the_released_ports_and_in_batches(cli, tmp_path, core, hdl):
    prepare(cli, core, hdl)
    simulate(tmp_path, hdl, RELEASED_DESIGN.name, "a_working_day")
    simulate(tmp_path, hdl, "detmatch_axi", "a_day_of_batches")


@pytest.mark.parametrize(
    ("core", "hdl", "day"),
    [
        ("stream", "vhdl", "a_day_of_batches"),
        pytest.param("fast", "verilog", "a_day_of_batches", marks=pytest.mark.slow),
        pytest.param("stream", "verilog", "a_working_day", marks=pytest.mark.slow),
    ],
)
def test_a_dma_engine_on_a_faster_or_a_slower_clock_agrees_too(cli, tmp_path, core, hdl, day):
    prepare(cli, core, hdl, axis_clock_mhz=312.5)
    for period in AXIS_PERIODS_PS:
        simulate(tmp_path, hdl, "detmatch_axi", day, AXIS_PS=str(period))
