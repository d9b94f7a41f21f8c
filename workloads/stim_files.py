"""Stim circuits and error models: reading, generating, converting, and their size limits."""

import math
import os
import re
from collections.abc import Callable, Iterator
from typing import TypeVar

import stim

from detmatch.decoder.errors import InputError
from detmatch.decoder.text import read_text

MAX_DETECTORS = 200_000
MAX_OBSERVABLES = 1024
MAX_QUBITS = 100_000
MAX_TARGETS = 50_000_000
MAX_NESTING = 50
MAX_FILE_BYTES = 256 << 20

Program = TypeVar("Program", stim.Circuit, stim.DetectorErrorModel)
_COMMENTS_AND_TAGS = re.compile(r"\[[^\]\n]*\]|#.*")
_REPEAT = re.compile(r"repeat\s+(\d+)", re.IGNORECASE)
_REPEAT_AT_END = re.compile(r"\n *repeat (\d+) $", re.IGNORECASE)
_ARGUMENTS = re.compile(r"^(\w+(?:\[[^\]]*\])?)\([^)]*\)")


def _one_line(error: Exception) -> str:
    return " ".join(str(error).strip().split("\n")[0].split())[:200].rstrip(".")


def _refuse_over(limit: int, count: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what}, over the limit of {limit:,}. Use a smaller experiment.")


def _unrolled_words(text: str) -> int:
    """The words of a text once its `repeat` blocks are unrolled, or 0 if it has none. It refuses deep nesting."""
    if "{" not in text:
        return 0
    total, repeats = 0, [1]
    for piece in re.split(r"([{}])", _COMMENTS_AND_TAGS.sub("", text)):
        if piece == "{":
            _refuse_over(MAX_NESTING, len(repeats), "nested repeat blocks")
        elif piece == "}":
            repeats = repeats[:-1] or [1]
        else:
            total += repeats[-1] * max(1, len(piece.split()))
            opening = _REPEAT.search(piece)
            if opening:
                repeats.append(repeats[-1] * int(opening[1][:20]))
    return total


def _is_plainly_small(text: str) -> bool:
    """Whether a text would be within the limits even if all of it lay within all of its `repeat` blocks."""
    *openings, rest = text.split("{", MAX_NESTING)
    counts = [_REPEAT_AT_END.search(opening[-40:]) for opening in openings]
    if "{" in rest or None in counts:
        return False
    return len(text) * math.prod(max(1, int(count[1])) for count in counts if count) <= MAX_TARGETS


def _check_unrolled_size(text: str, limited: bool = True) -> None:
    """Refuse deep `repeat` blocks, and if `limited` long ones, from the text alone, before anything unrolls them."""
    if _is_plainly_small(text):
        return
    words = _unrolled_words(text)
    if limited:
        _refuse_over(MAX_TARGETS, words, "instructions and targets once repeat blocks are unrolled")


def check_size(program: stim.Circuit | stim.DetectorErrorModel) -> str:
    """Refuse what is past a documented limit, in a time that does not depend on repeat counts. Returns its text."""
    text = str(program)
    _check_unrolled_size(text)
    _refuse_over(MAX_DETECTORS, program.num_detectors, "detectors")
    _refuse_over(MAX_OBSERVABLES, program.num_observables, "observables")
    if isinstance(program, stim.Circuit):
        _refuse_over(MAX_QUBITS, program.num_qubits, "qubits")
    return text


def _first_bad_line(parse: Callable[[str], object], lines: list[str]) -> int:
    """Stim's messages name no line, so find the shortest start of the text that it refuses."""
    good, bad = 0, len(lines)
    while bad - good > 1:
        middle = (good + bad) // 2
        start = "\n".join(lines[:middle])
        bare = _COMMENTS_AND_TAGS.sub("", start)
        try:
            parse(start + "\n}" * (bare.count("{") - bare.count("}")) + "\n")
            good = middle
        except (ValueError, IndexError):
            bad = middle
    return bad


def _read(
    path: str | os.PathLike[str], parse: Callable[[str], Program], kind: str, remedy: str, limited: bool
) -> Program:
    """Unless it is `limited`, its size is the caller's to check."""
    # Stim's parser takes ASCII only in some places, and other characters mean nothing to a decoder.
    text = read_text(path, limit=MAX_FILE_BYTES).encode("ascii", "replace").decode()
    lines = [line.strip() for line in text.rstrip().split("\n")]
    text = "\n".join(lines) + "\n"
    try:
        _check_unrolled_size(text, limited)
        program = parse(text)
        if limited:
            check_size(program)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, IndexError) as error:
        place = f"{path}, line {_first_bad_line(parse, lines)}"
        raise InputError(f"{place}: not a Stim {kind}: {_one_line(error)}. {remedy}") from None
    if len(program) == 0:
        raise InputError(f"{path}: holds no instruction. Give a Stim {kind}.")
    return program


def read_circuit(path: str | os.PathLike[str], *, limited: bool = True) -> stim.Circuit:
    return _read(path, stim.Circuit, "circuit", "Correct the line, or use --dem for an error model.", limited)


def read_model(path: str | os.PathLike[str], *, limited: bool = True) -> stim.DetectorErrorModel:
    return _read(
        path, stim.DetectorErrorModel, "error model", "Correct the line, or use --circuit for a circuit.", limited
    )


def _exact_lines(program: stim.Circuit | stim.DetectorErrorModel) -> Iterator[str]:
    for step in program:
        if isinstance(step, stim.CircuitRepeatBlock | stim.DemRepeatBlock):
            yield from (f"repeat {step.repeat_count} {{", *_exact_lines(step.body_copy()), "}")
        else:
            numbers = step.gate_args_copy() if isinstance(step, stim.CircuitInstruction) else step.args_copy()
            yield _ARGUMENTS.sub(rf"\1({', '.join(map(repr, numbers))})", str(step))


def exact_text(program: stim.Circuit | stim.DetectorErrorModel) -> str:
    """Text that reads back with the same numbers. Stim's own keeps only six digits of a circuit's."""
    text = str(program)
    return text if type(program)(text) == program else "\n".join(_exact_lines(program))


def model_of(circuit: stim.Circuit) -> stim.DetectorErrorModel:
    """The circuit's error model, with every error split into edges."""
    check_size(circuit)
    try:
        return circuit.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)
    except (ValueError, IndexError) as error:
        if "decompose" in str(error):
            raise InputError(
                "decompose_errors cannot split every error into parts of at most two detectors, so the "
                "circuit is not matchable. Use a decoder for hypergraphs."
            ) from None
        raise InputError(f"Stim finds no error model: {_one_line(error)}. Correct the circuit.") from None


def surface_code(distance: int, rounds: int, p: float, *, limited: bool = True) -> stim.Circuit:
    """A rotated surface-code memory experiment with all four noise parameters at `p`."""
    if distance < 2 or rounds < 1:
        raise InputError(f"distance {distance} with {rounds} rounds is no experiment. Use at least 2 and 1.")
    if not 0 <= p <= 0.5:
        raise InputError(f"p = {p} is out of range. Use a probability from 0 to 0.5.")
    _refuse_over(MAX_DETECTORS, (distance**2 - 1) * (rounds if limited else 1), f"detectors at distance {distance}")
    return stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=distance,
        rounds=rounds,
        after_clifford_depolarization=p,
        after_reset_flip_probability=p,
        before_measure_flip_probability=p,
        before_round_data_depolarization=p,
    )


def surface_code_arguments(circuit: stim.Circuit) -> dict[str, float] | None:
    """The `distance`, `rounds` and `p` from which `surface_code` makes this very circuit, if there are any."""
    # It has 2 d^2 - 1 qubits with coordinates, and d^2 - 1 detectors a round.
    distance = math.isqrt((len(circuit.get_final_qubit_coordinates()) + 1) // 2)
    flips = (step for step in circuit if step.name == "X_ERROR")
    p = next((step.gate_args_copy()[0] for step in flips), 0.0)
    if distance < 2 or p > 0.5 or distance**2 > MAX_DETECTORS:
        return None
    rounds = circuit.num_detectors // (distance**2 - 1)
    if rounds < 1 or circuit != surface_code(distance, rounds, p, limited=False):
        return None
    return {"distance": distance, "rounds": rounds, "p": p}
