"""Reads and writes a board's bus through its serial port, in the protocol of LiteX's UARTBone.

LiteX's own client waits for ever on a silent port, and checks nothing.
"""

import contextlib
import errno
import os
import struct
import time
from collections.abc import Iterator, Sequence
from typing import Any

from detmatch.decoder.errors import InputError
from detmatch.fpga.board import bus
from detmatch.fpga.board.boards import extra_versions

#: The seconds of silence after which a board is given up: at first, and once it has answered. A real one answers
#: within milliseconds, but a simulated one takes seconds over a burst.
GREETING_SECONDS = 2.0
SILENCE_SECONDS = 10.0
#: The bridge drops a command that is unfinished after 0.1 s.
_SETTLING_SECONDS = 0.15
#: An interrupted host can leave the longest reply on its way, and no more.
_LONGEST_READ = 255
#: Each write is confirmed after this many words, so that a long one is never taken for silence.
_LONGEST_WRITE = 64
_WRITE, _READ = 1, 2
#: A command, a number of words and an address.
_HEADER = struct.Struct(">BBI")
#: A read of one word takes the line at least this long, at ten bits a byte.
READ_MICROSECONDS = 10 * (_HEADER.size + bus.WORD_BYTES) * 1_000_000 // bus.BAUD

_REMEDIES = {
    errno.EACCES: "Join the group that owns it (Debian: dialout).",
    errno.EBUSY: "Close the program that is using it.",
    errno.EAGAIN: "Close the program that is using it.",
}
_LOAD = "load the board/detmatch.bit that export --board writes"


class SerialLink:
    """The bus of a board that has answered as one of ours. Every access is checked against the board's checksum."""

    def __init__(self, name: str, port: Any) -> None:
        self.name = name
        self._port = port
        self._greeted = False
        self._settle()
        self._greet()
        self._checksum = self._board_checksum()

    def _lost(self, cause: str) -> InputError:
        return InputError(
            f"{self.name}: {cause}, so the check is unfinished. Check the cable and power, and run again."
        )

    def _foreign(self) -> InputError:
        return InputError(f"{self.name}: what answers is no detmatch board. Check --port, and {_LOAD}.")

    def _silent(self) -> InputError:
        if self._greeted:
            return self._lost(f"the board stopped answering for {SILENCE_SECONDS:g} s")
        return InputError(f"{self.name}: no answer in {GREETING_SECONDS:g} s. Check --port and the cable, and {_LOAD}.")

    @contextlib.contextmanager
    def _on_the_line(self) -> Iterator[None]:
        try:
            yield
        # pyserial's own errors are of this kind too.
        except OSError:
            raise self._lost("the connection to the board was lost") from None

    def _send(self, data: bytes) -> None:
        with self._on_the_line():
            self._port.write(data)

    def _arrivals(self, most: int, seconds: float) -> bytes:
        """Up to `most` bytes, or none if the line is silent for about that long."""
        deadline = time.monotonic() + seconds
        with self._on_the_line():
            while not (data := self._port.read(most)) and time.monotonic() < deadline:
                pass
        return data

    def _fetch(self, address: int, count: int) -> list[int]:
        self._send(_HEADER.pack(_READ, count, address))
        data = b""
        while missing := count * bus.WORD_BYTES - len(data):
            arrived = self._arrivals(missing, SILENCE_SECONDS if self._greeted else GREETING_SECONDS)
            if not arrived:
                raise self._foreign() if data and not self._greeted else self._silent()
            data += arrived
        return list(struct.unpack(f">{count}I", data))

    def _settle(self) -> None:
        """Let the bridge finish whatever an interrupted host left it doing."""
        room = _LONGEST_READ * bus.WORD_BYTES
        deadline = time.monotonic() + SILENCE_SECONDS
        while stale := self._arrivals(room + 1, _SETTLING_SECONDS):
            room -= len(stale)
            if room < 0 or time.monotonic() > deadline:
                raise self._foreign()

    def _greet(self) -> None:
        """Nothing is written to a device's bus until it has shown what it is."""
        magic, format = self._fetch(0, 2)
        if magic != bus.MAGIC:
            raise self._foreign()
        if format != bus.FORMAT:
            raise InputError(
                f"{self.name}: the board's bus has format {format}, and this detmatch reads {bus.FORMAT}. Export "
                "again, and load the new bitstream."
            )
        self._greeted = True

    def _board_checksum(self) -> int:
        [checksum] = self._fetch(bus.CHECKSUM, 1)
        return checksum

    def _confirm(self, address: int, words: Sequence[int]) -> None:
        """Damage on the line must never be blamed on the core, nor hide a fault of it."""
        for offset, word in enumerate(words):
            self._checksum = bus.checksum_after(self._checksum, address + offset, word)
        if self._board_checksum() != self._checksum:
            raise self._lost("data was damaged on the serial line, or the board restarted")

    def read(self, address: int, count: int = 1) -> list[int]:
        words: list[int] = []
        for start in range(0, count, _LONGEST_READ):
            burst = self._fetch(address + start, min(_LONGEST_READ, count - start))
            self._confirm(address + start, burst)
            words += burst
        return words

    def write(self, address: int, words: Sequence[int]) -> None:
        for start in range(0, len(words), _LONGEST_WRITE):
            burst = words[start : start + _LONGEST_WRITE]
            self._send(_HEADER.pack(_WRITE, len(burst), address + start) + struct.pack(f">{len(burst)}I", *burst))
            self._confirm(address + start, burst)


def _unopened(name: str, error: OSError) -> InputError:
    cause = os.strerror(error.errno) if error.errno else "it is no serial port"
    remedy = _REMEDIES.get(error.errno or 0, "Plug the board in, and give its serial port, such as /dev/ttyUSB1.")
    return InputError(f"{name}: cannot be opened ({cause}). {remedy}")


@contextlib.contextmanager
def open_link(name: str) -> Iterator[SerialLink]:
    extra_versions("pyserial")
    import serial

    try:
        # A second host would break into this one's commands, so the port is locked.
        port = serial.Serial(name, bus.BAUD, timeout=_SETTLING_SECONDS, write_timeout=SILENCE_SECONDS, exclusive=True)
    except OSError as error:
        raise _unopened(name, error) from None
    except ValueError:
        raise InputError(f"{name}: cannot run at {bus.BAUD:,} baud. Give the board's own serial port.") from None
    with port:
        yield SerialLink(name, port)
