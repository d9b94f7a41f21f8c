"""What the host sees through a board's serial bridge: words of 32 bits, at these word addresses."""

import hashlib
import re
from typing import Any, NamedTuple, Self

from detmatch.arch.config import InputError
from detmatch.fpga.convert import Design

#: Both boards' oscillators and USB chips divide to this exactly.
BAUD = 1_000_000
WORD_BYTES = 4
WORD_MASK = (1 << 32) - 1

#: Address 0 reads the letters DMCB, and address 1 the format, which changes with anything in this file or the player.
MAGIC = 0x444D4342
FORMAT = 1
#: The words of a `Nameplate`.
NAMEPLATE = 2
NAMEPLATE_WORDS = 30
#: Write 0 to hold the core and the player in reset, and 1 to play the stimulus.
RUN = 0x20
#: The last cycle of a shot in which its answer may come. Write it while RUN is 0.
CAP = 0x21
#: Reads 1 once the records are complete.
FINISHED = 0x22
#: A write counts the core's cycles for `METER_MICROSECONDS` of the oscillator. That is over before a read can follow.
METER = 0x23
METER_MICROSECONDS = 20
#: The running checksum of every other access.
CHECKSUM = 0x24
#: Each memory has a region of this many bits of address.
REGION_BITS = 11
#: An entry of the stimulus is spread over three memories, lowest 32 bits first.
STIMULUS = (1 << REGION_BITS, 2 << REGION_BITS, 3 << REGION_BITS)
RECORDS = 4 << REGION_BITS

_DIGEST_BYTES = 8
_LABEL_BYTES = WORD_BYTES * NAMEPLATE_WORDS - 2 * _DIGEST_BYTES


def checksum_after(checksum: int, address: int, word: int) -> int:
    """It turns left by a bit and then adds, so that it depends on the order too."""
    turned = (checksum << 1 | checksum >> 31) & WORD_MASK
    return (turned + address + word) & WORD_MASK


def _short_digest(text: str) -> bytes:
    return hashlib.sha256(text.encode()).digest()[:_DIGEST_BYTES]


class Nameplate(NamedTuple):
    """What a board holds: digests of the core's Verilog and of its tables, and the same in a few words."""

    logic: bytes
    tables: bytes
    label: str

    @classmethod
    def of(cls, design: Design, tables: Any, label: str = "") -> Self:
        hardware = design.hardware
        if not {"worst_latency", "clear"} <= {name for _, name, _, _ in hardware.registers}:
            raise InputError("a board reads a core's cycles from its registers, and this has none. Use another core.")
        verilog = "".join(design.files[name] for name in design.sources)
        without_comments = " ".join(re.sub(r"//.*", "", verilog).split())
        table_words = () if tables is None else hardware.table_frame(tables).words
        return cls(_short_digest(without_comments), _short_digest(repr(tuple(map(int, table_words)))), label)

    def words(self) -> list[int]:
        label = self.label.encode(errors="replace")[:_LABEL_BYTES].ljust(_LABEL_BYTES, b"\0")
        data = self.logic + self.tables + label
        return [int.from_bytes(data[at : at + WORD_BYTES]) for at in range(0, len(data), WORD_BYTES)]

    @classmethod
    def from_words(cls, words: list[int]) -> Self:
        data = b"".join(word.to_bytes(WORD_BYTES) for word in words)
        logic, tables, label = data[:_DIGEST_BYTES], data[_DIGEST_BYTES:-_LABEL_BYTES], data[-_LABEL_BYTES:]
        # A label that was cut short may end in half a character.
        return cls(logic, tables, label.rstrip(b"\0").decode(errors="ignore"))
