"""Long co-simulations, as rows for the manual.

    python benchmarks/long_cosim.py [paper] [fast] [ghdl] [data FOLDER]

FOLDER holds the Sycamore data sets. It exits 1 on any mismatch.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np


def cosim(preset: str, name: str, shots: int, *arguments: object, predictions: Path | None = None) -> bool:
    start = time.monotonic()
    with tempfile.NamedTemporaryFile() as file:
        flags = [f"--config={preset}", f"--shots={shots}", "--seed=1", f"--json={file.name}", *map(str, arguments)]
        code = subprocess.run([sys.executable, "-m", "detmatch", "cosim", *flags], stdout=subprocess.DEVNULL).returncode
        result = json.loads(Path(file.name).read_text())
    cycles = [shot["rtl_cycles"] for shot in result["per_shot"] if shot["status"] == "ok"]
    failed = result["shots"] - len(cycles)
    p99 = np.percentile([*cycles, *[np.inf] * failed], 99, method="inverted_cdf")
    cells = [f"`{preset}`", name, result["simulator"], f"{result['shots']:,}", failed]
    cells += [result["output_mismatches"] + result["cycle_mismatches"], f"{np.mean(cycles):,.1f}", f"{p99:,.0f}"]
    print("|", " | ".join(map(str, cells)), f"| {max(cycles):,} | {time.monotonic() - start:.0f} |", flush=True)
    if predictions:
        pairs = zip(result["per_shot"], predictions.read_text().split(), strict=False)
        print(sum(shot["prediction"] != stored for shot, stored in pairs), "differ from the stored predictions")
    return code == 0


def main(parts: list[str]) -> int:
    print("| Preset | Shots from | Simulator | Shots | Not ok | Mismatches | Mean cycles | p99 | Largest | Seconds |")
    print("|---" * 10 + "|")
    passed = []
    if "paper" in parts:
        passed.append(cosim("paper", "d=5", 10_000, "--distance=5"))
    for distance in (5, 7, 9, 11, 13) if "fast" in parts else ():
        passed.append(cosim("fast", f"d={distance}", 100_000, f"--distance={distance}"))
    for distance in (5, 9, 13) if "ghdl" in parts else ():
        passed.append(cosim("fast", f"d={distance}", 100, f"--distance={distance}", "--sim=ghdl"))
    for preset, name in (("paper", "sycamore-d3-r01"), ("fast", "sycamore-d3-r05")) if "data" in parts else ():
        folder = Path(parts[parts.index("data") + 1], name)
        source = "--dem", folder / "circuit_detector_error_model.dem", "--in", folder / "detection_events.b8"
        stored = folder / "obs_flips_predicted_by_pymatching.01"
        passed.append(cosim(preset, f"`{name}`", 10_000, *source, predictions=stored))
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
