"""The bundles that pass between the stream shell's blocks. `docs/stream.md` explains the terms."""

from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.codes import BEAT_BITS
from detmatch.rtl.shell.ports import Loaded
from detmatch.rtl.signals import Bundle, bit, bits, width_for
from detmatch.rtl.stream.sizes import FOLLOWING_AT, STATUS_BITS, BandSizes, WindowSizes


class RoundFrame(Bundle):
    """A whole frame, as it was received."""

    def __init__(self, most_words: int) -> None:
        self.valid = bit()
        self.words = bits(width_for(most_words + 1))  # It counts up to one too many.
        self.data = bits(BEAT_BITS * most_words)
        self.stamp = bits(32)  # The cycle in which its first word came.


class Round(Bundle):
    """A round's events."""

    def __init__(self, nodes: int) -> None:
        self.valid = bit()
        self.last = bit()
        self.fault = bits(STATUS_BITS)  # Unless this is ok, it is the run's status and the events mean nothing.
        self.nodes = bits(nodes)  # A bit for each node that has an event.
        self.stamp = bits(32)


class Entrant(Bundle):
    """An event on its way into the window."""

    def __init__(self, band: BandSizes, window: WindowSizes) -> None:
        self.valid = bit()
        self.place = bits(window.place_bits)  # Its round's, counted from the oldest in the window.
        self.kind = bits(band.kind_bits)  # Its round's.
        self.node = bits(band.node_bits)


class SlotWords(Entrant):
    """What is kept of an event in its slot."""

    def __init__(self, band: BandSizes, window: WindowSizes) -> None:
        super().__init__(band, window)
        self.row = bits(band.offset_bits)  # Where its entries start within a block.
        self.future_nearer = bit()  # The future is nearer than the boundary.
        # Its path to the boundary.
        self.weight = bits(band.high_bits)
        self.flips = bits(band.observables)


class Commit(Bundle):
    """A pass over the window, which commits the paths of its oldest rounds and files the other events again."""

    REVERSED = ("start", "refiling", "ending", "newest")

    def __init__(self, band: BandSizes, window: WindowSizes) -> None:
        self.start = bit()
        self.done = bit()
        self.valid = bit()  # The path of this weight and these flips is committed.
        self.unresolved = bit()  # That path led to the future, so the run fails.
        self.weight = bits(band.high_bits)
        self.flips = bits(band.observables)
        # Commit nothing, and give each event its kind in this ending, whose last round has the place `newest`.
        self.refiling = bit()
        self.ending = bits(band.ending_bits)
        self.newest = bits(window.place_bits)


class RunEnd(Bundle):
    """Asks for a run's result to be sent, until that is `taken` up."""

    REVERSED = ("taken",)

    def __init__(self) -> None:
        self.valid = bit()
        self.solved = bit()  # The engine's conclusion belongs to it.
        self.taken = bit()
        self.status = bits(STATUS_BITS)


class Progress(Bundle):
    """The run so far, for the registers."""

    def __init__(self, observables: int) -> None:
        self.status = bits(STATUS_BITS)
        self.rounds = bits(32)
        self.flips = bits(observables)
        self.answered = bit()  # Pulses as a result is first offered.
        self.stamp = bits(32)  # The cycle in which that run's last round came.


class BandWrites(Bundle):
    """The write ports of the tables, and the end of the frame that fills them."""

    def __init__(self, band: BandSizes) -> None:
        depths = band.depths
        # There are two copies of the succession.
        self.succession = Write(2 * depths.succession, FOLLOWING_AT + band.kind_bits + band.ending_bits)
        self.pointers = Write(depths.pointers, band.pointer_bits)
        self.boundaries = Write(depths.boundaries, band.path_bits)
        self.entries = Write(1 << band.pointer_bits, band.path_bits)
        self.header = Write(2, 3)
        self.loaded = Loaded()
