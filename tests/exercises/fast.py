"""Vectors for `fast` from tables of no metric, which take its engine through its rarest steps."""

import collections
import itertools
from unittest import mock

from support import knots

from detmatch.cosim.fast.rig import TableRig
from detmatch.decoder import isolation
from detmatch.decoder.fast.reference import solve_distances
from detmatch.decoder.graph import NO_PATH
from exercises.models import brink_seeds

#: The share of pairs that have a path, that of events with one to the boundary, and what becomes of a weight.
KNOTS = (
    (0.15, 0, int), (0.15, 0.3, int), (0.6, 0.1, int), (0.3, 0.2, lambda w: w // 40), (0.15, 0.2, lambda w: 10 * w + 3),
    *((density, 0, lambda w: w if w < 100 else 8190 - w) for density in (0.1, 0.2, 0.4)),
)  # fmt: skip


def _loaded(script, settings, density, boundaries, scaled):
    """A rig and its table, and shots for it without end."""
    dice = script.dice
    groups, table = knots(dice, density, boundaries)
    table = [[weight if weight == NO_PATH else scaled(weight) for weight in row] for row in table]
    rig = TableRig(table, settings, roomy=False)
    script.answered(script.hardware.table_frame(rig.tables), "tables_loaded")
    return rig, table, (sorted(itertools.chain(*dice.sample(groups, dice.randint(2, 7)))) for _ in itertools.count())


def knotted(script, settings, count):
    """One shot for each set of steps, and then a second, and so on."""
    script.part("knots")
    script.write("seed", settings.perturbation_seed)
    for knot in KNOTS:
        (rig, _, shots), kinds = _loaded(script, settings, *knot), collections.defaultdict(list)
        for trial, run in map(rig.run, itertools.islice(shots, 3 * count)):
            kinds[trial.reference.status, trial.reference.proved, frozenset(run.ledger.by_phase())].append(trial)
        for trial in [*filter(None, itertools.chain(*itertools.zip_longest(*kinds.values())))][:count]:
            script.shot(trial)
        script.audit()


def brinks(script, settings, count):
    """Shots and seeds whose answer turns on the least change to an edge's random bits."""
    script.part("brinks")
    _, table, shots = _loaded(script, settings, 0.6, 0.1, int)

    def nudged(edge, step):
        return min(max(isolation.noise(*edge) + step, 0), 0xFFFF)

    def solution(events, seed, step=0):
        distances = [[table[a][b] for b in events] for a in events]
        with mock.patch.object(isolation, "_remembered_noise", lambda *edge: nudged(edge, step)):
            return solve_distances(distances, settings.replace(perturbation_seed=seed))

    def telling(seeds, step):
        """The first close shot that the step changes, for each seed that has one."""
        for seed in seeds:
            if shot := next((c for c in close if solution(c, seed) != solution(c, seed, step)), None):
                yield shot, seed

    close = [*itertools.islice((shot for shot in shots if len({solution(shot, s).matching for s in range(3)}) > 1), 12)]
    for step in (-1, 1):
        pairs = itertools.combinations(range(6), 2)
        seeds = [seed for pair in pairs for seed in brink_seeds(pair, settings.perturbation_range, step)]
        script.dice.shuffle(seeds)
        for shot, seed in itertools.islice(telling(seeds, step), count):
            script.reseed(seed)
            script.shot(TableRig(table, settings.replace(perturbation_seed=seed), roomy=False).run(shot)[0])
    script.audit()


def vectors(script, settings, count):
    knotted(script, settings, count)
    brinks(script, settings, count // 8)
