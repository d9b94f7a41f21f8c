"""The runs of the exported bench. They follow from the model alone, as Stim's sampler differs between machines."""

import random
from collections.abc import Iterator

from detmatch.decoder.stream.tables import FIRST_ROUND, LAST, Wiring
from detmatch.workloads.stream.rounds import BOUNDARY, RoundModel


def _events(model: RoundModel, count: int, errors: int, dice: random.Random) -> list[int]:
    """For each round, the nodes that some errors flip. Most are next to an earlier one."""
    slices = [model.slices[index] for index in model.run_of(count)]
    events, round = [0] * count, 0
    for _ in range(errors):
        round = round if events[round] and dice.random() < 0.6 else dice.randrange(count)
        edges = [edge for edge in slices[round].edges.tolist() if edge[2] <= round]
        if edges := [edge for edge in edges if events[round] >> edge[0] & 1] or edges:
            later, other, back, _ = dice.choice(edges)
            events[round] ^= 1 << later
            events[round - back] ^= 0 if other == BOUNDARY else 1 << other
    return events


def bench_rounds(model: RoundModel, wiring: Wiring, count: int, errors: int, dice: random.Random) -> Iterator[int]:
    """The bits of a run with so many errors. Where detectors share measurements, there may be a few more."""
    recent, first_round = [0] * wiring.depth, None
    for events, kind in zip(_events(model, count, errors, dice), wiring.succession.kinds(count), strict=True):
        recent = [0, *recent[:-1]]
        for node, taps in enumerate(wiring.kinds[kind].taps):
            known = dict(enumerate(recent)) | {FIRST_ROUND: first_round or 0}
            parity = sum(known[back] >> bit for back, bit in taps) + (wiring.kinds[kind].inverted >> node)
            if (parity + (events >> node)) % 2 and (own := [bit for back, bit in taps if not back]):
                recent[0] ^= 1 << (max(own) if kind == LAST else min(own))
        if first_round is None:
            first_round = recent[0]
        yield recent[0]
