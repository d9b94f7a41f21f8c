"""Samples a run of a periodic error model a piece at a time, in memory that does not grow with its rounds."""

from collections.abc import Iterable, Iterator

import numpy as np
import stim
from numpy.typing import NDArray

from detmatch.workloads.stream.folding import longest_block

_PIECE_BITS = 1 << 16


def _shift_of(model: stim.DetectorErrorModel) -> int:
    """How far the model shifts the detectors that come after it. Stim shows that only by where one lands."""
    beyond = model.num_detectors
    return (model + stim.DetectorErrorModel(f"detector D{beyond}")).num_detectors - beyond - 1


class SampledRun:
    """`flips` has the observables that the errors so far have flipped."""

    def __init__(self, model: stim.DetectorErrorModel, seed: int, number: int = 0) -> None:
        self._model = model
        # One seed each for what is before the repeat block, its body, and what is after it.
        self._seeds = np.random.SeedSequence([seed, number]).generate_state(3, np.uint64).tolist()
        self.flips = np.zeros(model.num_observables, np.bool_)

    def _pieces(self) -> Iterator[NDArray[np.bool_]]:
        """Each turn of the repeat block is a shot of its body, which overlaps the next turn's detectors."""
        head, body, turns, tail = longest_block(self._model)
        carried = np.zeros(0, np.bool_)
        for part, count, seed in zip((head, body, tail), (1, turns, 1), self._seeds, strict=True):
            sampler = part.compile_sampler(seed=seed)
            shift = _shift_of(part)
            turns_a_piece = 1 + _PIECE_BITS // (1 + part.num_detectors)
            for start in range(0, count, turns_a_piece):
                taken = min(turns_a_piece, count - start)
                events, flips, _ = sampler.sample(taken)
                bits = np.zeros(taken * shift + max(len(carried), part.num_detectors), np.bool_)
                bits[: len(carried)] = carried
                turn, detector = np.nonzero(events)
                np.logical_xor.at(bits, turn * shift + detector, True)
                self.flips[: flips.shape[1]] ^= np.logical_xor.reduce(flips, axis=0)
                done, carried = np.split(bits, [taken * shift])
                yield done
        yield carried

    def events(self) -> NDArray[np.bool_]:
        """The whole run."""
        return np.concatenate([*self._pieces()])[: self._model.num_detectors]

    def rounds(self, widths: Iterable[int]) -> Iterator[int]:
        """The run's detection events, so many at a time."""
        pieces, waiting = self._pieces(), np.zeros(0, np.bool_)
        for width in widths:
            while len(waiting) < width:
                waiting = np.concatenate([waiting, next(pieces)])
            yield int.from_bytes(np.packbits(waiting[:width], bitorder="little").tobytes(), "little")
            waiting = waiting[width:]
