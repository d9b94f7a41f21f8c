"""The exported core under an outside AXI client."""

import json
from pathlib import Path

import pytest
from cocotb_tools.runner import get_results, get_runner
from support import SMALL_FAST, SMALL_PAPER, config, flags, need

from detmatch.cosim.rig import rig_of
from detmatch.rtl.shell.codes import STATUS_NAMES
from detmatch.workloads.workload import Workload


def shots(workload, settings, count):
    rig, listed = rig_of(workload.graph, settings), []
    for shot in next(workload.sample(count, 1)).events:
        trial = rig.trial(shot.tobytes())
        result = trial.reference
        answer = {"status": STATUS_NAMES.index(result.status), "weight": result.weight, "flips": result.flips}
        answer["partners"] = sum(partner << v * rig.hardware.slot_bits for v, partner in enumerate(result.partners))
        listed.append({"words": trial.frames[0].words, "cycles": trial.cycles, "answer": answer})
    return listed


@pytest.mark.parametrize(
    ("preset", "changes", "noise", "count"),
    [("paper", SMALL_PAPER | {"sets": 1}, (0.01, 0.02), 14), ("fast", SMALL_FAST | {"sets": 1}, (0.02, 0.05), 40)],
    ids=["paper", "fast"],
)
def test_an_axi_client_agrees_with_the_reference(cli, tmp_path, preset, changes, noise, count):
    need("iverilog")
    for name, p in zip(("first", "second"), noise, strict=True):
        assert cli(f"export --hdl verilog --distance 3 --p {p} --out {name}", *flags(preset, changes)).code == 0
    first, second, settings = *(Workload.generated(3, p=p) for p in noise), config(preset, **changes)
    plan = {
        "fields": json.loads(Path("first/manifest.json").read_text())["result_fields"],
        "first": shots(first, settings, count),
        "second": shots(second, settings, count),
        "second_tables": [int(word, 16) for word in Path("second/tables.hex").read_text().split()],
    }
    # A seed that changes some answer, so that the register is seen to matter.
    for seed in range(0xABCD0000, 0xABCD0100):
        plan |= {
            "other_seed": seed,
            "second_with_other_seed": shots(second, settings.replace(perturbation_seed=seed), count),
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
