"""The exported core under an outside AXI client."""

import itertools
import json
import math
import random
from pathlib import Path

import numpy as np
import pytest
from cocotb_tools.runner import get_results, get_runner
from support import SMALL_FAST, SMALL_PAPER, config, flags, knots, need

from detmatch.decoder.graph import NO_PATH
from detmatch.registry.cores import rig_of
from detmatch.rtl.shell.codes import STATUS_NAMES
from detmatch.workloads.workload import Workload

SEEDS = range(0xABCD0000, 0xABCD0010)


def surface_codes(_):
    """Two calibrations of one model, and shots for both."""
    workloads = [Workload.generated(3, p=p) for p in (0.01, 0.02)]
    return [str(workload.model) for workload in workloads], next(workloads[1].sample(14, 1)).events


def knotted_models(settings):
    """The seed matters only to a shot that reaches a Pfaffian, which hardly any of a surface code does."""
    dice = random.Random(1)
    groups, table = knots(dice, 0.15, 0.05)
    edges = [(i, j, w) for i, row in enumerate(table) for j, w in enumerate(row) if i <= j and w != NO_PATH]
    models = [
        "\n".join(
            f"error({1 / (1 + math.exp((w + more) / 50))}) D{i} {'L0' if i == j else f'D{j}'}" for i, j, w in edges
        )
        for more in (60, 20)
    ]
    events = np.zeros((5000, len(table)), bool)
    for shot in events:
        shot[list(itertools.chain(*dice.sample(groups[:14], 4)))] = True
    events = np.packbits(events, axis=1, bitorder="little")
    Path("knots.dem").write_text(models[1])
    graph = Workload.from_model_file("knots.dem").graph
    usual, *others = (
        rig_of(graph, settings.replace(perturbation_seed=seed)).software.decode(events).weight
        for seed in (settings.perturbation_seed, *SEEDS[:4])
    )
    return models, np.concatenate([events[:2], events[np.any(usual != others, axis=0)][:1], np.zeros_like(events[:1])])


def shots(workload, settings, events):
    rig, listed = rig_of(workload.graph, settings), []
    for shot in events:
        trial = rig.trial(shot.tobytes())
        result = trial.reference
        answer = {"status": STATUS_NAMES.index(result.status), "weight": result.weight, "flips": result.flips}
        answer["partners"] = sum(partner << v * rig.hardware.slot_bits for v, partner in enumerate(result.partners))
        listed.append({"words": trial.frames[0].words, "cycles": trial.cycles, "answer": answer})
    return listed


@pytest.mark.parametrize(
    ("preset", "changes", "source"),
    [("paper", SMALL_PAPER | {"sets": 1}, surface_codes), ("fast", SMALL_FAST | {"sets": 1}, knotted_models)],
    ids=["paper", "fast"],
)
def test_an_axi_client_agrees_with_the_reference(cli, tmp_path, preset, changes, source):
    need("iverilog")
    settings = config(preset, **changes)
    models, events = source(settings)
    for name, model in zip(("first", "second"), models, strict=True):
        Path(f"{name}.dem").write_text(model)
        assert cli(f"export --hdl verilog --dem {name}.dem --out {name}", *flags(preset, changes)).code == 0
    first, second = map(Workload.from_model_file, ("first.dem", "second.dem"))
    plan = {
        "fields": json.loads(Path("first/manifest.json").read_text())["result_fields"],
        "first": shots(first, settings, events),
        "second": shots(second, settings, events),
        "second_tables": [int(word, 16) for word in Path("second/tables.hex").read_text().split()],
    }
    # A seed that changes some answer, so that the register is seen to matter.
    for seed in SEEDS:
        plan |= {
            "other_seed": seed,
            "second_with_other_seed": shots(second, settings.replace(perturbation_seed=seed), events),
        }
        if [shot["answer"] for shot in plan["second_with_other_seed"]] != [shot["answer"] for shot in plan["second"]]:
            break
    else:
        pytest.fail("no seed changes an answer")
    Path("plan.json").write_text(json.dumps(plan))

    runner, hdl = get_runner("icarus"), tmp_path / "first/hdl"
    runner.build(sources=sorted(hdl.glob("*.v")), hdl_toplevel="detmatch_top", build_dir=hdl)
    environment = {"PLAN": str(tmp_path / "plan.json"), "COCOTB_LOG_LEVEL": "WARNING"}
    assert get_results(runner.test("axi_client", "detmatch_top", build_dir=hdl, extra_env=environment)) == (1, 0)
