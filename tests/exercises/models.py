"""Error models that are hard to match, and shots and seeds for them."""

import itertools

import numpy as np
from support import graph_of

from detmatch.decoder.isolation import noise


def tangle(dice, detectors, spread):
    """A model of triangles joined at random, a ring with no boundary, a part with no observable, and sure errors."""
    order = dice.sample(range(detectors), detectors)
    ring, idle, rest = order[:4], order[4:6], order[6:]
    pairs = [pair for at in range(0, len(rest), 3) for pair in itertools.combinations(rest[at : at + 3], 2)]
    links = [*zip(rest, rest[3:], strict=False)][::3] + [dice.sample(rest, 2) for _ in rest]
    links += [*zip(ring, ring[1:] + ring[:1], strict=True)] + [(d,) for d in dice.sample(rest, len(rest) // 3)]
    edges = {tuple(sorted(edge)): 0.02 * spread ** -dice.random() for edge in links}
    edges |= {tuple(sorted(edge)): dice.choice([0.1, 0.2, dice.uniform(0.05, 0.5)]) for edge in pairs}
    lines = [f"error(0.1) D{idle[0]} D{idle[1]}", f"error(0.1) D{idle[0]}"]
    for number, (edge, p) in enumerate(edges.items()):
        targets = " ".join(f"D{d}" for d in edge) + " L0" * (dice.random() < 0.4 or edge == tuple(sorted(ring[:2])))
        lines.append(f"error({1 - p if number % 5 == 0 else p}) {targets}")
    return graph_of("\n".join(lines)), [*pairs, *links, *(rest[at : at + 3] for at in range(0, len(rest), 3)), idle]


def trials_of(rig, groups, dice, count):
    """Shots of up to a few more events than the core holds, and one of every detector.

    They are picked from many more, so that each status has its share and most are `ok`.
    """
    fired = np.zeros((20 * count, rig.graph.detectors), np.uint8)
    for row in fired[1:]:
        wanted = dice.randint(0, rig.architecture.event_limit)
        while row.sum() < wanted:
            row[list(dice.choice(groups) if dice.random() < 0.8 else [dice.randrange(len(row))])] = 1
    fired[0] = 1
    shots = np.packbits(fired, axis=1, bitorder="little") ^ rig.graph.granted_events
    statuses = rig.software.decode(shots).status
    picked = [np.flatnonzero(statuses == code)[: 1 + count // (10 if code else 1)] for code in range(5)]
    return [rig.trial(shot.tobytes()) for shot in shots[np.sort(np.concatenate(picked))]]


def brink_seeds(pair, wmax, step):
    """Seeds under which adding `step` to an edge's random bits would change its perturbation in the first set."""
    seeds = np.arange(1 << 20) * 4093
    drawn = noise(seeds, 0, *pair)
    return seeds[((drawn + step) * wmax >> 16 != drawn * wmax >> 16) & ((drawn + step) >> 16 == 0)].tolist()
