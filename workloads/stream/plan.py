"""An error model made ready for `stream`, with numbers for the keys that are left to it."""

import functools
import math
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import stim
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError, InputWarning
from detmatch.decoder.settings import MAX_SPAN, Auto, Settings
from detmatch.decoder.stream.tables import MAX_SLOTS, Band, Plan, Wiring, future_step, heaviest_exit
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits
from detmatch.workloads.stream.band import band_of
from detmatch.workloads.stream.folding import shortened
from detmatch.workloads.stream.needs import Needs, band_by_edges, needs_of
from detmatch.workloads.stream.rounds import Reading, RoundModel
from detmatch.workloads.stream.time_axis import time_axis_of
from detmatch.workloads.stream.wiring import event_wiring, measurement_wiring

#: Events come in pairs. A core has slots for the mean number and this many standard deviations, and two pairs more.
_DEVIATIONS = 6
_FEWEST_CORE_SLOTS, _MOST_CORE_SLOTS, _SLOT_STEP = 16, 256, 32
#: A shorter stride solves each round so often that a core falls behind, and a longer one slows the response.
_LEAST_STRIDE = 4
#: A long history has many events to solve, so the stride grows with it, this many rounds behind.
_STRIDE_BEHIND_HISTORY = 8


class ShortWindowWarning(InputWarning):
    """`history` or `band` is set below what the error model needs."""


class Prepared(NamedTuple):
    """A model's tables. A record is the bits of a run of `rounds`. If they are measurements, `sweeps` bits follow."""

    model: RoundModel
    needs: Needs
    wiring: Wiring
    band: Band
    rounds: int
    sweeps: int | None = None

    def _slots(self, window_rounds: int, on_core: bool) -> int:
        """Software has a slot for every detector in the window, up to its limit. A core has the few that it needs."""
        every_detector = max(2, min(MAX_SLOTS, window_rounds * self.model.nodes))
        if not on_core:
            return every_detector
        wanted = min(every_detector, _slots_wanted(self.model, window_rounds))
        if wanted <= _FEWEST_CORE_SLOTS:
            return _FEWEST_CORE_SLOTS
        return min(_MOST_CORE_SLOTS, math.ceil(wanted / _SLOT_STEP) * _SLOT_STEP)

    def plan(self, settings: Settings, *, on_core: bool = False) -> Plan:
        history, stride = _window(self.model, self.needs, settings)
        slots = self._slots(history + stride, on_core) if settings.max_events == "auto" else settings.max_events
        return Plan(self.wiring, self.band, history, stride, slots)

    def arriving(self, records: Bits) -> Bits:
        """Bit-packed records, with their bits in the order of the rounds."""
        order = self._arrival_order()
        if order is None:
            return records
        bits = np.unpackbits(records, axis=-1, bitorder="little")
        return np.packbits(bits[..., order], axis=-1, bitorder="little")

    def _arrival_order(self) -> NDArray[np.int64] | None:
        """The positions of a record's bits as they arrive, or None if that is their own order."""
        if self.sweeps is None:
            return self.model.order
        if not self.sweeps:
            return None
        # The sweep bits end a record, and arrive at the end of round 0.
        first_width, *later_widths = self.widths(self.rounds)
        measured_first = first_width - self.sweeps
        measured = measured_first + sum(later_widths)
        return np.r_[:measured_first, measured : measured + self.sweeps, measured_first:measured]

    def widths(self, rounds: int) -> Iterator[int]:
        """The bits in each round of a run."""
        return (self.wiring.kinds[kind].bits for kind in self.wiring.succession.kinds(rounds))

    def split(self, record: bytes) -> Iterator[int]:
        """The bits of each round of a record."""
        data = self.arriving(np.frombuffer(record, np.uint8)).tobytes()
        start = 0
        for width in self.widths(self.rounds):
            stop = start + width
            whole_bytes = int.from_bytes(data[start // 8 : (stop + 7) // 8], "little")
            yield (whole_bytes >> (start % 8)) & ((1 << width) - 1)
            start = stop


def _slots_wanted(model: RoundModel, window_rounds: int) -> int:
    mean = model.mean_events(window_rounds)
    return math.ceil(mean + _DEVIATIONS * math.sqrt(2 * mean)) + 4


def _window(model: RoundModel, needs: Needs, settings: Settings) -> tuple[int, int]:
    """The history and the stride."""
    history = needs.history if settings.history == "auto" else settings.history
    if settings.stride != "auto":
        return history, settings.stride
    stride = max(_LEAST_STRIDE, needs.history - _STRIDE_BEHIND_HISTORY)
    while stride > 1 and _slots_wanted(model, history + stride) > MAX_SLOTS:
        stride -= 1
    return history, stride


def _why_no_window(model: RoundModel) -> str:
    if model.longest_edge <= MAX_SPAN:
        return f"edges in time are so cheap that a likely chain of errors spans over {MAX_SPAN} rounds"
    round = [each.longest_edge for each in model.slices].index(model.longest_edge)
    holder = model.slices[round]
    if holder is model.slices[-1]:
        round = model.rounds - 1
    later, other, back, _ = holder.edges[holder.rounds_back.argmax()].tolist()
    arrivals = model.arrivals().tolist()
    first = arrivals.index((round - back) * model.nodes + other)
    second = arrivals.index(round * model.nodes + later)
    return f"the edge D{first} D{second} spans {back:,} rounds, and a window's history is at most {MAX_SPAN}"


@functools.lru_cache(maxsize=2)
def _time_axis(graph: DetectorGraph, key: int | Auto) -> int:
    if graph.model is None:
        raise InputError(
            "stream needs the detectors' coordinates for its time_axis, which a check matrix or another core's pickle "
            "lacks. Give a Stim circuit or model with DETECTOR(x, y, t), or use --config fast."
        )
    return time_axis_of(shortened(graph.model).program.get_detector_coordinates(), key)


@functools.lru_cache(maxsize=2)
def _rounds(graph: DetectorGraph, reading: Reading, step: int) -> tuple[RoundModel, Needs, Wiring]:
    """It refuses a model that no window can serve. `step` is the `future_step`."""
    assert isinstance(graph.model, stim.DetectorErrorModel)
    model = RoundModel.of(graph.model, reading)
    needs = needs_of(model, step)
    if not needs.can_be_met and model.period and model.rounds <= MAX_SPAN + 1:
        # No window serves a run of any length, but one can hold the whole of the model's own.
        model = RoundModel.of(graph.model, reading._replace(one_length=True))
        needs = needs_of(model, step)
    if not needs.can_be_met:
        raise InputError(f"{_why_no_window(model)}, so stream cannot decode this model. Use --config fast.")
    if graph.measured_by is None:
        return model, needs, event_wiring(model)
    return model, needs, measurement_wiring(model, graph.measured_by)


_band_of = functools.lru_cache(maxsize=2)(band_of)


def _band_key(model: RoundModel, needs: Needs, settings: Settings) -> int:
    """The least that gives the band's width, so that keys which come to the same share one table."""
    if settings.band != "auto":
        band = settings.band
    elif settings.table_version == 1:
        band = band_by_edges(model)
    else:
        band = needs.band
    band = max(band, model.longest_edge)
    return band if model.period else min(band, max(1, model.rounds - 1))


def _refuse_if_crowded(model: RoundModel, needs: Needs, settings: Settings) -> None:
    """A history that the user has chosen is left to them, and any run that overflows it is `too_large`."""
    rounds = needs.history + 1
    if settings.history == "auto" and _slots_wanted(model, rounds) > MAX_SLOTS:
        raise InputError(
            f"this model needs a window of {rounds} rounds, which has {model.mean_events(rounds):,.0f} events on "
            f"average and often more than the {MAX_SLOTS:,} that stream holds. Use --config fast."
        )


def shortfalls(graph: DetectorGraph, settings: Settings) -> list[str]:
    """A sentence for each key that is set below what the model needs."""
    model, needs, _ = rounds_in(graph, settings)
    history, stride = _window(model, needs, settings)
    band = _band_key(model, needs, settings)
    slides = bool(model.period) or model.rounds > history + stride
    short = []
    if slides and history < needs.history:
        short.append(("history", history, needs.history))
    if band < needs.band:
        short.append(("band", band, needs.band))
    return [
        f"{key} = {value} is below what this error model needs, so stream may make more logical errors than fast. "
        f"Set {key}={needed}."
        for key, value, needed in short
    ]


def rounds_in(graph: DetectorGraph, settings: Settings) -> tuple[RoundModel, Needs, Wiring]:
    """All of `prepared` but the paths, which can take minutes."""
    axis = _time_axis(graph, settings.time_axis)
    reading = Reading(settings.high_precision, settings.drop, axis, compact=settings.table_version > 1)
    return _rounds(graph, reading, future_step(settings))


def prepared(graph: DetectorGraph, settings: Settings) -> Prepared:
    model, needs, wiring = rounds_in(graph, settings)
    _refuse_if_crowded(model, needs, settings)
    for sentence in shortfalls(graph, settings):
        warnings.warn(sentence, ShortWindowWarning, stacklevel=1)
    paths = _band_of(
        model,
        _band_key(model, needs, settings),
        likely=needs.likely,
        cap=settings.first_potential,
        heaviest_exit=heaviest_exit(settings),
        first_version=settings.table_version == 1,
    )
    sweeps = None if graph.measured_by is None else graph.measured_by.num_sweep_bits
    return Prepared(model, needs, wiring, paths, model.rounds, sweeps)
