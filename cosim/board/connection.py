"""Runs trials on a board, and compares the three levels."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from detmatch.cosim.board.link import READ_MICROSECONDS, SerialLink, open_link
from detmatch.cosim.board.plays import cap_of, compare_record, plays_of, records_in, stimulus_of
from detmatch.cosim.cache import cached_design
from detmatch.cosim.harness import Comparison
from detmatch.cosim.trials import Trial
from detmatch.decoder.errors import InputError
from detmatch.fpga.board import bus
from detmatch.fpga.hardware import Hardware
from detmatch.rtl.board.layout import record_words

#: Far more than the player takes between two shots.
_CYCLES_BETWEEN_SHOTS = 1000


class BoardConnection:
    """A board that has answered. `clock_mhz` is its core's clock, counted against its oscillator."""

    def __init__(self, link: SerialLink) -> None:
        self._link = link
        self.port = link.name
        self._nameplate = bus.Nameplate.from_words(link.read(bus.NAMEPLATE, bus.NAMEPLATE_WORDS))
        self.clock_mhz = self._measure_clock()

    def _measure_clock(self) -> int:
        self._link.write(bus.METER, [1])
        [cycles] = self._link.read(bus.METER)
        # Every bitstream has a whole number of MHz, and the count may be out by one at each end.
        mhz = round(cycles / bus.METER_MICROSECONDS)
        if mhz == 0 or abs(cycles - mhz * bus.METER_MICROSECONDS) > 2:
            raise InputError(
                f"{self.port}: the core's clock reads {cycles / bus.METER_MICROSECONDS:g} MHz, so the board's PLL has "
                "not locked. Load the bitstream again."
            )
        return mhz

    def expect(self, hardware: Hardware, tables: Any) -> None:
        """Refuse a board that holds anything but this core with these tables."""
        held = self._nameplate
        wanted = bus.Nameplate.of(cached_design(hardware, "verilog", tables), tables)
        if held.logic != wanted.logic:
            raise InputError(
                f"{self.port}: the board holds another core ({held.label}), or one of other keys or another release. "
                "Give its export's workload and --config DIR/config.toml, or export this one with --board and load it."
            )
        if held.tables != wanted.tables:
            raise InputError(
                f"{self.port}: the board holds this core with other tables ({held.label}). Give its export's workload "
                "and --config DIR/config.toml, or export this one with --board and load it."
            )

    def _start(self, play: Sequence[Trial], cap: int) -> None:
        link = self._link
        link.write(bus.RUN, [0])
        link.write(bus.CAP, [cap])
        entries = stimulus_of(trial.frames for trial in play)
        for number, region in enumerate(bus.STIMULUS):
            link.write(region, [(entry >> (8 * bus.WORD_BYTES * number)) & bus.WORD_MASK for entry in entries])
        link.write(bus.RUN, [1])

    def _wait(self, shots: int, cap: int) -> None:
        """The time is told by the reads that the line has carried, which holds for a simulated board too."""
        microseconds = shots * (cap + _CYCLES_BETWEEN_SHOTS) // self.clock_mhz
        for _ in range(microseconds // READ_MICROSECONDS + 2):
            if self._link.read(bus.FINISHED) == [1]:
                return
        raise InputError(
            f"{self.port}: the board did not finish its shots, though it answers. Load the bitstream again."
        )

    def cross_check(self, hardware: Hardware, trials: Iterable[Trial]) -> Iterator[Comparison]:
        """Compare every trial, in order. If the core hangs, the trial that it hung on is the last one yielded."""
        result_bits = hardware.result.bits
        for play in plays_of(trials, hardware):
            cap = cap_of(play)
            self._start(play, cap)
            self._wait(len(play), cap)
            words = self._link.read(bus.RECORDS, len(play) * record_words(result_bits))
            for trial, record in zip(play, records_in(words, result_bits), strict=True):
                comparison = compare_record(hardware, trial, record, cap)
                yield comparison
                if comparison.rtl is None:
                    return


@contextlib.contextmanager
def connect(port: str) -> Iterator[BoardConnection]:
    with open_link(port) as link:
        yield BoardConnection(link)
