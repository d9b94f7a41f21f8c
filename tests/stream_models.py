"""Small experiments with rounds, which the tests of `stream` share."""

import random
import re

import numpy as np
import stim

from detmatch.workloads.stim_files import model_of, surface_code


def fitted(model, seed=1):
    """The same errors, each with a probability of its own, so that no two rounds are alike."""
    dice = random.Random(seed)
    text = re.sub(
        r"error\((.*?)\)", lambda m: f"error({min(0.95, float(m[1]) * dice.uniform(0.6, 1.5))})", str(model.flattened())
    )
    return stim.DetectorErrorModel(text)


def ring(rounds, size=6, p=0.04):
    """Checks in a ring with no boundary, and 10 observables."""
    space = [f"error({p}) D{x} D{(x + 1) % size}" + (" L0 L9" if x == 0 else "") for x in range(size)]
    places = [f"detector({x}, 0) D{x}" for x in range(size)]
    time = [f"error({p / 2}) D{x} D{x + size}" for x in range(size)]
    body = "\n".join([*space, *places, *time, f"shift_detectors(0, 1) {size}"])
    return stim.DetectorErrorModel(f"repeat {rounds - 1} {{\n{body}\n}}\n" + "\n".join(space + places))


def shuffled(model, seed=1):
    """Detectors that are not listed round by round."""
    order = np.random.default_rng(seed).permutation(model.num_detectors)
    return stim.DetectorErrorModel(re.sub(r"D(\d+)", lambda m: f"D{order[int(m[1])]}", str(model.flattened())))


def swept_circuit(rounds, p=0.01):
    """A distance-3 memory whose data qubits start as three sweep bits say, with one measurement inverted."""
    text = str(surface_code(3, rounds, p)).replace("TICK", "CX sweep[0] 1 sweep[1] 3 sweep[2] 10\nTICK", 1)
    return stim.Circuit(text.replace("\nM 1 3", "\nM !1 3"))


def awkward_models():
    surface = model_of(surface_code(3, 9, 0.02))
    noise = {"before_round_data_depolarization": 0.1, "before_measure_flip_probability": 0.05}
    return {
        "surface": surface,
        "fitted": fitted(surface),
        "shuffled": shuffled(surface),
        "likely": stim.DetectorErrorModel("error(0.9) D0 L0\nerror(0.8) L1") + surface,
        "ring": ring(12),
        "repetition": model_of(stim.Circuit.generated("repetition_code:memory", distance=7, rounds=40, **noise)),
        "one round": stim.DetectorErrorModel(
            "error(0.2) D0 L0\nerror(0.2) D0 D1\ndetector(0, 0) D0\ndetector(1, 0) D1"
        ),
        "no detector": stim.DetectorErrorModel("error(0.2) L0"),
    }


def sample(model, shots, seed=1):
    return model.compile_sampler(seed=seed).sample(shots, bit_packed=True)[:2]
