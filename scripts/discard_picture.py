"""Plot logical errors against the share of shots that is discarded for a small complementary gap.

python scripts/discard_picture.py [PICTURE] samples with sinter, and by default writes docs/software/discards.png.
"""

import argparse
from collections.abc import Mapping
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import sinter

import detmatch
from detmatch.software.tally import interval
from detmatch.workloads.stim_files import surface_code

DISTANCES, P = (3, 5, 7), 0.005
#: A rate from fewer errors than this is left out.
LEAST_ERRORS = 10


def discard_curve(counts: Mapping[str, int], shots: int) -> list[tuple[float, int, int]]:
    """For each least gap that is kept: the share discarded, and the errors and shots that are left."""
    points = []
    kept, errors = shots, sum(count for key, count in counts.items() if key.startswith("errors_at_gap_"))
    gap = 0
    while errors >= LEAST_ERRORS:
        points.append((1 - kept / shots, errors, kept))
        kept -= counts.get(f"shots_at_gap_{gap}", 0)
        errors -= counts.get(f"errors_at_gap_{gap}", 0)
        gap += 1
    return points


def draw(picture: Path, shots: int) -> None:
    tasks = [sinter.Task(circuit=surface_code(d, d, P), json_metadata=d) for d in DISTANCES]
    decoders = detmatch.sinter_decoders()
    stats = sinter.collect(
        num_workers=1, tasks=tasks, decoders=["detmatch-gaps"], custom_decoders=decoders, max_shots=shots
    )
    figure, axes = plt.subplots(figsize=(6.4, 4), layout="constrained")
    for each in sorted(stats, key=lambda each: each.json_metadata):
        shares, errors, kept = np.transpose(discard_curve(each.custom_counts, each.shots))
        rates = errors / kept
        bounds = np.transpose(list(map(interval, errors, kept)))
        axes.errorbar(
            100 * shares, rates, abs(bounds - rates), marker="o", markersize=4, label=f"d={each.json_metadata}"
        )
    axes.set(xlabel="Shots discarded, %", ylabel="Logical errors for each shot that is kept", yscale="log")
    axes.set_title(f"Surface code, d rounds, p = {P}; {shots:,} shots each, 95% intervals", fontsize=10)
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "picture", nargs="?", type=Path, default=Path(__file__).parents[1] / "docs/software/discards.png"
    )
    parser.add_argument("--shots", type=int, default=500_000)
    arguments = parser.parse_args()
    draw(arguments.picture, arguments.shots)
