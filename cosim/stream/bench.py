"""The runs of the exported bench. They follow from the model alone, as Stim's sampler differs between machines."""

import random
from collections.abc import Iterator

from detmatch.decoder.stream.tables import FIRST_ROUND, LAST, RoundWiring, Wiring
from detmatch.workloads.stream.rounds import BOUNDARY, RoundModel

#: The chance that an error is in the same round as the one before it.
_SAME_ROUND = 0.6


def _events(model: RoundModel, count: int, errors: int, dice: random.Random) -> list[int]:
    """For each round, the nodes that some errors flip, as a mask. Most errors are next to an earlier one."""
    slices = [model.slices[index] for index in model.run_of(count)]
    events = [0] * count
    round = 0
    for _ in range(errors):
        stays = events[round] and dice.random() < _SAME_ROUND
        if not stays:
            round = dice.randrange(count)
        edges = [(later, other, back) for later, other, back, _ in slices[round].edges.tolist() if back <= round]
        if not edges:
            continue
        at_an_event = [(later, other, back) for later, other, back in edges if (events[round] >> later) & 1]
        later, other, back = dice.choice(at_an_event or edges)
        events[round] ^= 1 << later
        if other != BOUNDARY:
            events[round - back] ^= 1 << other
    return events


def _bits_that_give(events: int, wiring: RoundWiring, earlier: dict[int, int], *, last: bool) -> int:
    """A round's bits. Each node whose parity is wrong has one of its taps in this round flipped.

    `earlier` has the bits of the rounds before, by how far back they are.
    """
    bits = 0
    for node, taps in enumerate(wiring.taps):
        known = earlier | {0: bits}
        parity = (sum(known[back] >> bit for back, bit in taps) + (wiring.inverted >> node)) & 1
        wanted = (events >> node) & 1
        own_taps = [bit for back, bit in taps if back == 0]
        if parity != wanted and own_taps:
            bits ^= 1 << (max(own_taps) if last else min(own_taps))
    return bits


def bench_rounds(model: RoundModel, wiring: Wiring, count: int, errors: int, dice: random.Random) -> Iterator[int]:
    """The bits of a run with so many errors. Where detectors share measurements, there may be a few more."""
    recent = [0] * wiring.depth  # The latest round first.
    first_round = 0
    rounds = zip(_events(model, count, errors, dice), wiring.succession.kinds(count), strict=True)
    for round, (events, kind) in enumerate(rounds):
        earlier = dict(enumerate(recent, 1)) | {FIRST_ROUND: first_round}
        bits = _bits_that_give(events, wiring.kinds[kind], earlier, last=kind == LAST)
        recent = [bits, *recent[:-1]]
        if round == 0:
            first_round = bits
        yield bits
