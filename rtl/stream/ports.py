"""The bundles that pass between the stream shell's blocks. `docs/stream.md` explains the terms."""

from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.ports import Loaded
from detmatch.rtl.signals import Bundle, bit, bits, width_for
from detmatch.rtl.stream.sizes import FOLLOWING_AT, STATUS_BITS, BandSizes, WindowSizes


class RoundFrame(Bundle):
    """A whole frame of `words` words, which counts up to one too many. The first came in cycle `stamp`."""

    def __init__(self, most_words: int) -> None:
        self.valid, self.words = bit(), bits(width_for(most_words + 1))
        self.data, self.stamp = bits(BEAT_BITS * most_words), bits(32)


class Round(Bundle):
    """A round's events, a bit for each node. With a `fault` they mean nothing, and that is the run's status."""

    def __init__(self, nodes: int) -> None:
        self.valid, self.last, self.fault = bit(), bit(), bits(STATUS_BITS)
        self.nodes, self.stamp = bits(nodes), bits(32)


class Entrant(Bundle):
    """An event for the window: its round's `place` there, that round's `kind`, and its `node`."""

    def __init__(self, band: BandSizes, window: WindowSizes) -> None:
        self.valid, self.place = bit(), bits(window.place_bits)
        self.kind, self.node = bits(band.kind_bits), bits(band.node_bits)


class SlotWords(Entrant):
    """What is kept of an event, with its first entry's `row` in a block and its path to the boundary.

    It is `exposed` if the future is nearer than that.
    """

    def __init__(self, band: BandSizes, window: WindowSizes) -> None:
        super().__init__(band, window)
        self.row, self.exposed = bits(band.offset_bits), bit()
        self.weight, self.flips = bits(band.high_bits), bits(band.observables)


class Retirement(Bundle):
    """A pass over a solved window. A `valid` path is retired; `unresolved`, one led to the future. `done` ends it.

    With `refiling`, the window need not be solved and nothing is retired. Every event comes round again, under its
    kind in the `ending` of a run whose last round has the place `newest`.
    """

    REVERSED = ("start", "refiling", "ending", "newest")

    def __init__(self, band: BandSizes, window: WindowSizes) -> None:
        self.start, self.done, self.valid, self.unresolved = bit(), bit(), bit(), bit()
        self.weight, self.flips = bits(band.high_bits), bits(band.observables)
        self.refiling, self.ending, self.newest = bit(), bits(band.ending_bits), bits(window.place_bits)


class Progress(Bundle):
    """The run so far. `answered` pulses as a result is first offered, for a last round that came in cycle `stamp`."""

    def __init__(self, observables: int) -> None:
        self.status, self.rounds, self.flips = bits(STATUS_BITS), bits(32), bits(observables)
        self.answered, self.stamp = bit(), bits(32)


class BandWrites(Bundle):
    """The write ports of the tables, and the end of the frame that fills them. The course has two copies."""

    def __init__(self, band: BandSizes) -> None:
        course, pointers, boundaries, _ = band.depths
        self.course = Write(2 * course, FOLLOWING_AT + band.kind_bits + band.ending_bits)
        self.pointers, self.boundaries = Write(pointers, band.pointer_bits), Write(boundaries, band.path_bits)
        self.entries, self.header = Write(1 << band.pointer_bits, band.path_bits), Write(2, 3)
        self.loaded = Loaded()
