"""The splitter of batches, against a plain reading of the data sheet."""

import itertools
import random

from block_driver import Driver

from detmatch.rtl.shell.axi.batch_splitter import batch_splitter
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import bit

TABLES = 1 << 64
REFUSAL = [TABLES]


def header(frames, words):
    return frames << 48 | words << 32 | 0x01B3


def frames_in(transfer, batches):
    if not batches or transfer[0] & TABLES:
        return [transfer]
    found = []
    while transfer:
        first, *transfer = transfer
        frames, words = first >> 48, first >> 32 & 0xFFFF
        if first != header(frames, words) or not frames * words:
            return [*found, REFUSAL]
        body, transfer = transfer[: frames * words], transfer[frames * words :]
        found += [body[at : at + words] for at in range(0, len(body), words)]
        if len(body) < frames * words:
            return [*found, REFUSAL]
    return found


def check(transfers, dice, chance):
    """Each transfer comes with the value of `batches` at its start. Returns the cycles that they took."""
    frames, refusals = [[]], []

    def cycles(seen):
        def step(**inputs):
            ready = dice.random() < chance
            yield inputs | {"frames_tready": ready}
            out = seen[-1]
            refusals.append(out["refused"])
            if ready and out["frames_tvalid"]:
                frames[-1].append(out["frames_tdata"])
                frames.extend([[]] * out["frames_tlast"])

        for words, batches in transfers:
            for at, word in enumerate(words):
                while dice.random() > chance:
                    yield from step(transfers_tvalid=False, transfers_tdata=dice.getrandbits(65), transfers_tlast=True)
                # The register may change within a transfer, to no effect.
                mode = dice.getrandbits(1) if at else batches
                last = at == len(words) - 1
                yield from step(transfers_tvalid=True, transfers_tdata=word, transfers_tlast=last, batches=mode)
                while not seen[-1]["transfers_tready"]:
                    yield from step()

    ports = {"transfers": Stream(65), "batches": bit(), "frames": Stream(65), "refused": bit()}
    seen = Driver(batch_splitter, **ports).run(cycles)
    wanted = [frame for transfer in transfers for frame in frames_in(*transfer)]
    assert frames == [*wanted, []]
    assert sum(refusals) == wanted.count(REFUSAL)
    return len(seen)


def batch(dice, *groups):
    """Its frames hold words that look like headers."""
    words = []
    for frames, length in groups:
        words += [header(frames, length), *(header(dice.randint(1, 999), 1) for _ in range(frames * length))]
    return words


def test_long_groups_and_long_frames_move_a_word_in_every_cycle():
    dice = random.Random(1)
    words = batch(dice, (1, 1), (260, 1), (2, 257), (3, 2))
    assert check([(words, True), (words, False)], dice, chance=1) == 2 * len(words)


def test_a_batch_that_is_cut_anywhere_or_has_a_bad_header_is_refused_and_the_next_is_taken():
    dice = random.Random(2)
    good = batch(dice, (2, 2), (1, 1), (1, 3))
    cut = [good[:length] for length in range(1, len(good))]
    wrong_headers = [header(0, 1), header(1, 0), header(0x8001, 1), header(1, 0x8001)]
    wrong_headers += [header(1, 1) ^ 1 << position for position in range(32)]
    damaged = [[*good[:at], wrong, *good[at + 1 :]] for wrong in wrong_headers for at in (0, 5)]
    tables = [TABLES | good[0], *good[1:]]
    assert sum(REFUSAL in frames_in(words, True) for words in cut) == len(cut) - 2
    others = itertools.cycle([(good, True), (good, False), (tables, True), (good[:1], False)])
    transfers = [each for words in cut + damaged for each in ((words, True), next(others))]
    check([*transfers, (good, True)], dice, chance=0.7)
