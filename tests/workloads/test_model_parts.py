"""The scan of a model's text against Stim's own objects."""

import random

import pytest
import stim

from detmatch import InputError
from detmatch.workloads.model_parts import read_parts


def random_lines(dice, depth):
    for _ in range(dice.randrange(6)):
        tag = dice.choice(["", "", "[error(0.5) D1 ^ L2 {]", "[}repeat 3\\C-é]"])
        match dice.randrange(7):
            case 0 if depth < 3:
                yield from (f"repeat{tag} {dice.randrange(4)} {{", *random_lines(dice, depth + 1), "}")
            case 1:
                yield f"shift_detectors{tag}{dice.choice(['', '(1, -2.5)'])} {dice.randrange(4)}"
            case 2:
                yield dice.choice([f"detector{tag}(-1, 1e-9) D3", "detector D0", f"logical_observable{tag} L70"])
            case _:
                parts = []
                for _ in range(dice.randrange(1, 4)):
                    targets = [f"D{dice.randrange(5)}" for _ in range(dice.randrange(3))]
                    targets += [f"D{dice.randrange(5)}"] * dice.choice([0, 0, 2])
                    targets += [f"L{dice.choice([0, 1, 70])}" for _ in range(dice.randrange(not targets, 4))]
                    parts.append(" ".join(dice.sample(targets, len(targets))))
                p = dice.choice([0, 1, 1e-300, dice.random(), dice.random() ** 20])
                yield f"error{tag}({p!r}) {' ^ '.join(parts)}"


def parts_by_stim(model):
    for error in model.flattened():
        for group in error.target_groups() if error.type == "error" else ():
            detectors, flips = set(), 0
            for target in group:
                if target.is_relative_detector_id():
                    detectors ^= {target.val}
                else:
                    flips ^= 1 << target.val
            yield *[*sorted(detectors), -1, -1][:2], error.args_copy()[0], flips


def test_every_part_is_read_with_its_exact_probability():
    dice, total = random.Random(1), 0
    for _ in range(400):
        model = stim.DetectorErrorModel("\n".join(random_lines(dice, 0)))
        parts, flips = read_parts(str(model), 9)
        found = [(u, v, p, int.from_bytes(flips[number].tobytes(), "little")) for u, v, p, number, _ in parts.tolist()]
        assert sorted(found) == sorted(parts_by_stim(model))
        total += len(found)
    assert total > 1000


def test_a_wide_error_is_named_unless_it_never_happens():
    text = "error(0) D0 D1 D2\nrepeat 2 {\nerror[odd](0.1) D0 ^ D1 D2 D3 D4\n}"
    with pytest.raises(InputError, match=r"^'error\[odd\]\(0.1\) D0 \^ D1 D2 D3 D4' flips 4 detectors"):
        read_parts(str(stim.DetectorErrorModel(text)), 0)
