"""A *play* is as many trials as a board's memories hold. This turns them into its stimulus, and reads its records."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from detmatch.cosim.harness import Comparison, comparison_of
from detmatch.cosim.simulators import Reply
from detmatch.cosim.trials import Trial
from detmatch.decoder.errors import InputError
from detmatch.fpga.bench import cycle_cap_for
from detmatch.fpga.frames import Frame
from detmatch.fpga.hardware import Hardware
from detmatch.rtl.board import layout
from detmatch.rtl.shell.codes import BAD_FRAME, BEAT_BITS, STATUS_NAMES

#: The statuses for which a core counts its own cycles.
_TIMED_STATUSES = STATUS_NAMES[:BAD_FRAME]
#: The player's counter must be able to pass the cap.
_LONGEST_CAP = (1 << layout.RECORD_WORD_BITS) - 2
_SHORTEN = "Use fewer rounds, or --sim verilator."


class ShotRecord(NamedTuple):
    """What the player stored of a shot; see `rtl.board.layout`."""

    answered: int
    accepted: int
    result: int
    own_cycles: int


def _words_in(frames: Sequence[Frame]) -> int:
    return sum(len(frame.words) for frame in frames)


def _last_due(frames: Sequence[Frame]) -> int:
    return frames[-1].due or 0


def check_shot_bits(bits: int) -> None:
    """Refuse a shot that cannot fit however it is framed, before the model has spent long on it."""
    room = layout.STIMULUS_ENTRIES
    if bits > room * BEAT_BITS:
        raise InputError(f"a shot has {bits:,} bits, and a board holds {room:,} words of {BEAT_BITS}. {_SHORTEN}")


def _check_playable(frames: Sequence[Frame]) -> None:
    """The line is far slower than rounds arrive, so a shot must be on the board whole before it starts."""
    if (words := _words_in(frames)) > layout.STIMULUS_ENTRIES:
        raise InputError(f"a shot has {words:,} words, and a board holds {layout.STIMULUS_ENTRIES:,}. {_SHORTEN}")
    if (due := _last_due(frames)) >> layout.DUE_BITS:
        raise InputError(
            f"a shot's last round is due in cycle {due:,}, and a board counts to {(1 << layout.DUE_BITS) - 1:,}. Lower "
            "round_ns, or use fewer rounds."
        )


def plays_of(trials: Iterable[Trial], hardware: Hardware) -> Iterator[list[Trial]]:
    most_trials = layout.RECORD_WORDS // layout.record_words(hardware.result.bits)
    play: list[Trial] = []
    words = 0
    for trial in trials:
        _check_playable(trial.frames)
        needed = _words_in(trial.frames)
        if len(play) == most_trials or words + needed > layout.STIMULUS_ENTRIES:
            yield play
            play = []
            words = 0
        play.append(trial)
        words += needed
    if play:
        yield play


def stimulus_of(shots: Iterable[Sequence[Frame]]) -> list[int]:
    """An entry for each word of the shots' frames."""
    entries: list[int] = []

    def mark_latest(position: int) -> None:
        entries[-1] |= 1 << (BEAT_BITS + position)

    for frames in shots:
        for frame in frames:
            marks = (frame.due or 0) | frame.tables << layout.USER
            entries += [marks << BEAT_BITS | int(word) for word in frame.words]
            mark_latest(layout.ENDS_FRAME)
        mark_latest(layout.ENDS_SHOT)
    mark_latest(layout.ENDS_PLAY)
    return entries


def cap_of(play: Sequence[Trial]) -> int:
    """The cycle of a shot by which every one of these should long have been answered."""
    return min(_LONGEST_CAP, max(_last_due(trial.frames) + cycle_cap_for(trial.cycles) for trial in play))


def records_in(words: Sequence[int], result_bits: int) -> Iterator[ShotRecord]:
    length = layout.record_words(result_bits)
    for start in range(0, len(words), length):
        answered, accepted, *pieces, own_cycles = words[start : start + length]
        result = sum(piece << (layout.RECORD_WORD_BITS * number) for number, piece in enumerate(pieces))
        yield ShotRecord(answered, accepted, result, own_cycles)


def _cycles(hardware: Hardware, trial: Trial, record: ShotRecord) -> int:
    """The core's own count and the player's must both be the model's, so one that differs is the one to show."""
    due = trial.frames[-1].due
    start = record.accepted if due is None else due + layout.OFFER_LATENCY
    at_the_ports = record.answered - start
    if hardware.unpack_result(record.result).status not in _TIMED_STATUSES:
        return at_the_ports
    # A core counts from when it accepts the last frame, which may be after that was due.
    by_the_core = record.accepted - start + record.own_cycles
    return at_the_ports if by_the_core == trial.cycles else by_the_core


def compare_record(hardware: Hardware, trial: Trial, record: ShotRecord, cap: int) -> Comparison:
    if record.answered > cap:
        return comparison_of(hardware, trial, None, cap)
    return comparison_of(hardware, trial, Reply(_cycles(hardware, trial, record), record.result), cap)
