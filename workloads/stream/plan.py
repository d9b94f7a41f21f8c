"""An error model made ready for `stream`, with numbers for the keys that are left to it."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from detmatch.decoder.errors import InputError
from detmatch.decoder.settings import Settings
from detmatch.decoder.stream.tables import MAX_SLOTS, Band, Plan, Wiring
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits
from detmatch.workloads.stream.band import band_of
from detmatch.workloads.stream.rounds import RoundModel
from detmatch.workloads.stream.wiring import event_wiring, measurement_wiring

#: Events come in pairs. A core has slots for the mean number and this many standard deviations, and two pairs more.
_DEVIATIONS = 6
_CORE_SLOTS, _SLOT_STEP = 256, 32
#: A shorter stride solves each round so often that a core falls behind, and a longer one slows the response.
_LEAST_STRIDE = 4
#: A history of d - 1 rounds keeps the logical errors within 3% of the whole run's, which d - 2 barely does.
_LEAST_HISTORY = 3


class Prepared(NamedTuple):
    """A model's tables. A record is the bits of a run of `rounds`. If they are measurements, `sweeps` bits follow."""

    model: RoundModel
    wiring: Wiring
    band: Band
    rounds: int
    sweeps: int | None = None

    def plan(self, settings: Settings, *, on_core: bool = False) -> Plan:
        history = max(_LEAST_HISTORY, 2 * self.model.depth) if settings.history == "auto" else settings.history
        stride = max(_LEAST_STRIDE, 2 * self.model.depth - 8) if settings.stride == "auto" else settings.stride
        slots = max(2, min(MAX_SLOTS, (history + stride) * self.model.nodes))
        if settings.max_events != "auto":
            slots = settings.max_events
        elif on_core:
            mean = (history + stride) * self.model.event_rate
            wanted = min(slots, math.ceil(mean + _DEVIATIONS * math.sqrt(2 * mean)) + 4)
            slots = min(_CORE_SLOTS, 16 if wanted <= 16 else -(-wanted // _SLOT_STEP) * _SLOT_STEP)
        return Plan(self.wiring, self.band, history, stride, slots)

    def arriving(self, records: Bits) -> Bits:
        """Bit-packed records, with their bits in the order of the rounds."""
        order = self.model.order if self.sweeps is None else None
        if self.sweeps:
            first, *others = self.widths(self.rounds)
            measured = first - self.sweeps + sum(others)
            order = np.r_[: first - self.sweeps, measured : measured + self.sweeps, first - self.sweeps : measured]
        if order is None:
            return records
        return np.packbits(np.unpackbits(records, axis=-1, bitorder="little")[..., order], -1, bitorder="little")

    def widths(self, rounds: int) -> Iterator[int]:
        """The bits in each round of a run."""
        return (self.wiring.kinds[kind].bits for kind in self.wiring.course.kinds(rounds))

    def split(self, record: bytes) -> Iterator[int]:
        """The bits of each round of a record."""
        data, start = self.arriving(np.frombuffer(record, np.uint8)).tobytes(), 0
        for width in self.widths(self.rounds):
            stop = start + width
            yield int.from_bytes(data[start // 8 : -(-stop // 8)], "little") >> start % 8 & (1 << stop - start) - 1
            start = stop


@functools.lru_cache(maxsize=2)
def _prepared(graph: DetectorGraph, precision: int, drop: bool, band: int | str, cap: int) -> Prepared:
    if graph.model is None:
        raise InputError(
            "stream needs the detectors' coordinates, which a check matrix or another core's pickle lacks. Give a Stim "
            "circuit or model with DETECTOR(x, y, t), or use --config fast."
        )
    model = RoundModel.of(graph.model, precision, drop)
    paths = band_of(model, band if isinstance(band, int) else model.depth + 2, cap)
    if graph.measured_by is None:
        return Prepared(model, event_wiring(model), paths, model.rounds)
    return Prepared(
        model, measurement_wiring(model, graph.measured_by), paths, model.rounds, graph.measured_by.num_sweep_bits
    )


def prepared(graph: DetectorGraph, settings: Settings) -> Prepared:
    return _prepared(graph, settings.high_precision, settings.drop, settings.band, settings.first_potential)
