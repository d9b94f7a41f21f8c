"""The host's side of `detmatch_axi`: frames to send by DMA, and results from what comes back.

An export holds this file as host/detmatch_host.py. It needs only Python and that export's manifest.json:

    host = Host("core/manifest.json")
    send(host.shot(events))                  # one DMA transfer for each frame
    result = host.result(receive(host.result_bytes))
    print(result["status"], result["flips"])

To load tables, let earlier transfers end, write 1 to `host.registers["tables"]`, and send `host.tables()`.
To send many frames in one transfer, write 1 to `host.registers["batches"]`, and send each of `host.batches(frames)`.
"""

import collections
import itertools
import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

_FORMAT = 1
_LAST, _PATIENT = 1, 2
_WORD_BYTES = 8
#: The longest transfer of AMD's AXI DMA, with the default width of its length register.
_DMA_BYTES = 2**14 - 1


def _bytes_for(bits: int) -> int:
    return (bits + 7) // 8


def _field(word: int, lowest_bit: int, bits: int) -> int:
    return (word >> lowest_bit) & ((1 << bits) - 1)


def _pack(bits: Iterable[int] | str, count: int, what: str) -> bytes:
    values = [{"0": 0, "1": 1}.get(bit, bit) if isinstance(bit, str) else bit for bit in bits]
    if len(values) != count:
        raise ValueError(f"{what} has {len(values)} bits, and this core takes {count}. Check the circuit.")
    if not all(value in (0, 1) for value in values):
        raise ValueError(f"{what} has a value other than 0 and 1. Give one bit for each, or packed bits as bytes.")
    number = sum(1 << at for at, value in enumerate(values) if value)
    return number.to_bytes(_bytes_for(count), "little")


def _checked(bits: Iterable[int] | str | bytes, count: int, what: str) -> bytes:
    if not isinstance(bits, (bytes, bytearray)):
        return _pack(bits, count, what)
    length = _bytes_for(count)
    padding = int.from_bytes(bits, "little") >> count
    if len(bits) != length or padding:
        raise ValueError(f"{what} is not {count} bits in {length} bytes, padded with zeros. Check the circuit.")
    return bytes(bits)


def _in_whole_words(frame: bytes, number: int, max_bytes: int) -> bytes:
    """A frame as a batch holds it."""
    if not isinstance(frame, (bytes, bytearray)) or not frame:
        raise ValueError(f"frame {number} is empty, or is not bytes. Give a list of what shot or run returns.")
    padded = bytes(frame) + bytes(-len(frame) % _WORD_BYTES)
    needed = _WORD_BYTES + len(padded)
    if needed > max_bytes:
        raise ValueError(
            f"frame {number} takes {needed} bytes with its header, and max_bytes is {max_bytes}. Raise it."
        )
    return padded


class Host:
    """Bits are given as numbers, as a string of 0 and 1, or as `bytes` packed as in Stim's b8 format.

    Attributes:
        registers: Byte addresses by name.
        interrupts: The mask of each cause in the registers `interrupt_enable` and `interrupt_status`, by name.
        result_bytes, short_bytes: The length of a result in each form.
    """

    def __init__(self, manifest: "str | os.PathLike[str]") -> None:
        self._path = Path(manifest)
        self._manifest = found = json.loads(self._path.read_bytes())
        if not isinstance(found, dict) or found.get("format") != _FORMAT or not found.get("axi"):
            raise ValueError(f"{manifest}: describes no detmatch_axi that this module knows. Export a whole core.")
        self.registers: dict[str, int] = found["registers"] | found["axi"]["registers"]
        self.interrupts: dict[str, int] = found["axi"].get("interrupts", {})
        self.result_bytes: int = found["axi"]["result_bytes"]
        self.short_bytes: int = found["axi"]["short_bytes"]

    def shot(self, events: Iterable[int] | str | bytes) -> bytes:
        """The frame of one shot's detection events."""
        if "round_kinds" in self._manifest:
            raise ValueError("this core takes a round at a time. Call run.")
        frame = _checked(events, self._manifest["detectors"], "the shot")
        # A DMA engine cannot send nothing, which is what a model with no detectors would give.
        return frame or bytes(1)

    def _check_length(self, rounds: int) -> None:
        """The tables decide this, so after loading another export's, use that export's manifest."""
        if "run_lengths" not in self._manifest:
            return
        lengths = self._manifest["run_lengths"]
        listed, step = lengths["listed"], lengths["step"]
        if rounds in listed:
            return
        if step and rounds > listed[-1] and (rounds - listed[-1]) % step == 0:
            return
        allowed = " or ".join(map(str, listed)) + (f" plus any multiple of {step}" if step else "")
        raise ValueError(f"this core takes no run of {rounds} rounds, only {allowed}. Export it for that circuit.")

    def run(self, rounds: Sequence[Iterable[int] | str | bytes], *, patient: bool = True) -> list[bytes]:
        """The frames of a run, one for each round. The core makes a `patient` round wait rather than lose it."""
        if "round_kinds" not in self._manifest:
            raise ValueError("this core takes a shot at a time. Call shot.")
        self._check_length(len(rounds))
        # Kind 0 is that of the last round. Its `following` is the kind of the first, and 0 there means none.
        kinds = self._manifest["round_kinds"]
        kind = kinds[0]
        frames = []
        for number, bits in enumerate(rounds):
            last = number == len(rounds) - 1
            allowed = kind["may_end"] if last else kind["following"]
            if not allowed:
                break
            kind = kinds[0 if last else kind["following"]]
            # A round's frame opens with a byte of flags.
            flags = 0
            if last:
                flags |= _LAST
            if patient:
                flags |= _PATIENT
            frames.append(bytes([flags]) + _checked(bits, kind["bits"], f"round {number}"))
        if not frames or len(frames) < len(rounds):
            raise ValueError(f"this core takes no run of {len(rounds)} rounds. Export it for that circuit.")
        return frames

    def batches(self, frames: Iterable[bytes], *, max_bytes: int = _DMA_BYTES) -> list[bytes]:
        """The frames of any shots or rounds, in order, as transfers of at most `max_bytes`. A run may span several.

        The core takes these once its register `batches` is 1, and answers as if each frame had come on its own.
        """
        layout = self._manifest["axi"].get("batch")
        if layout is None:
            raise ValueError("this core takes no batches. Send each frame on its own, or export the core again.")
        padded = (_in_whole_words(frame, number, max_bytes) for number, frame in enumerate(frames))
        transfers = [bytearray()]
        for length, alike in itertools.groupby(padded, key=len):
            words = length // _WORD_BYTES
            if words >> (layout["frames_bit"] - layout["words_bit"]):
                raise ValueError(f"a frame of {length} bytes is no shot or round. Send tables outside a batch.")
            waiting = collections.deque(alike)
            while waiting:
                if len(transfers[-1]) + _WORD_BYTES + length > max_bytes:
                    transfers.append(bytearray())
                room = (max_bytes - len(transfers[-1]) - _WORD_BYTES) // length
                count = min(len(waiting), room, layout["max_frames"])
                header = count << layout["frames_bit"] | words << layout["words_bit"] | layout["mark"]
                transfers[-1] += header.to_bytes(_WORD_BYTES, "little")
                transfers[-1] += b"".join(waiting.popleft() for _ in range(count))
        return [bytes(transfer) for transfer in transfers if transfer]

    def tables(self) -> bytes:
        """The table frame, from the tables.hex beside the manifest."""
        words = self._path.with_name("tables.hex").read_text(encoding="utf-8-sig").split()
        return b"".join(int(word, 16).to_bytes(8, "little") for word in words)

    def result(self, frame: bytes) -> dict[str, Any]:
        """The fields of a result in either form. `status` is a name, and `partners` a list.

        Check a run's `rounds` against the number sent, modulo 4096: they differ if a round or a last flag was lost.
        """
        manifest = self._manifest
        forms = {self.result_bytes: manifest["result_fields"], self.short_bytes: manifest["axi"]["short_fields"]}
        if len(frame) not in forms:
            raise ValueError(
                f"a result has {self.result_bytes} or {self.short_bytes} bytes, and this has {len(frame)}. "
                "Pass one frame, cut to the length that the DMA reports."
            )
        word = int.from_bytes(frame, "little")
        fields = forms[len(frame)]
        found: dict[str, Any] = {}
        for name, field in fields.items():
            found[name] = _field(word, field["lowest_bit"], field["bits"])
        found["status"] = manifest["statuses"][found["status"]]
        if "partners" in found:
            width = manifest["partner_bits"]
            starts = range(0, fields["partners"]["bits"], width)
            found["partners"] = [_field(found["partners"], start, width) for start in starts]
        return found
