"""Error models of many shapes, whose matchings have blossoms within blossoms."""

import itertools

import numpy as np
import stim

#: The steps from a check to its neighbours, of which each edge takes one.
SQUARE, TRIANGULAR, CUBIC = [(1, 0), (0, 1)], [(1, 0), (0, 1), (1, 1)], [(1, 0, 0), (0, 1, 0), (0, 0, 1)]


def lattice(side, steps, chances, *, closed=True):
    """A torus, or with `closed=False` one that is cut open along its first axis. `chances` draws for so many edges."""
    shape = (side,) * len(steps[0])
    targets = []
    for place, step in itertools.product(np.ndindex(shape), steps):
        here = np.ravel_multi_index(place, shape)
        there = np.ravel_multi_index(np.add(place, step), shape, mode="wrap")
        if place[0] + step[0] < side:
            targets.append(f"D{here} D{there}")
        else:
            targets += [f"D{here} D{there} L0"] if closed else [f"D{here} L0", f"D{there}"]
    p = chances(np.random.default_rng(side), len(targets))
    return stim.DetectorErrorModel("\n".join(f"error({a}) {b}" for a, b in zip(p, targets, strict=True)))


def all_at(p):
    return lambda dice, count: np.full(count, p)


def one_of(*choices):
    return lambda dice, count: dice.choice(choices, count)


def log_normal(p):
    return lambda dice, count: np.minimum(p * dice.lognormal(0, 0.5, count), 0.49)


def normal_weights(dice, count):
    """One in six is negative."""
    return 1 / (1 + np.exp(dice.normal(2, 2, count)))


def random_model(dice, size, degree, chances, *, observables=2):
    """A chain with random further edges, and no boundary, one edge to it, or many. Only those flip observables."""
    ends = [f"D{u} D{v}" for v in range(size) for u in range(v) if v == u + 1 or dice.random() < degree / size]
    for u in dice.choice(size, dice.choice([0, 1, 2, 1 + size // 3]), replace=False):
        ends.append(f"D{u}" + "".join(f" L{k}" for k in range(observables) if dice.random() < 0.5))
    lines = [f"error({p}) {edge}" for p, edge in zip(chances(dice, len(ends)), ends, strict=True)]
    return stim.DetectorErrorModel("\n".join([*lines, f"logical_observable L{observables - 1}"]))
