"""How a round's bits become events: from detection events as they are, or from a circuit's raw measurements."""

import numpy as np
import stim
from numpy.typing import NDArray

from detmatch.decoder.errors import InputError
from detmatch.decoder.stream.tables import FIRST_ROUND, RoundWiring, Succession, Wiring
from detmatch.workloads.stim_files import check_size
from detmatch.workloads.stream.folding import Shortened, removed_rounds, repetition, rounds_of, shortened
from detmatch.workloads.stream.rounds import RoundModel, Slice
from detmatch.workloads.stream.time_axis import time_axis_of

#: A detector may use the measurements of its own round and of this many before it.
MAX_ROUNDS_BACK = 7
#: The bits of one parity: for each, how many rounds back it is and its position in that round.
Taps = tuple[tuple[int, int], ...]


def _round_wiring(model: RoundModel, round: Slice, bits: int, detectors: list[tuple[Taps, int]]) -> RoundWiring:
    """`detectors` has the taps of each of the round's, and what it is when they are all 0."""
    taps = [Taps()] * model.nodes
    inverted = 0
    for node, granted, (own, constant) in zip(round.nodes.tolist(), round.granted.tolist(), detectors, strict=True):
        if node >= 0:
            taps[node] = own
            inverted |= (granted ^ constant) << node
    return RoundWiring(bits, tuple(taps), inverted)


def _wiring(model: RoundModel, rounds: list[RoundWiring], lead: int, period: int) -> Wiring:
    succession = Succession.of(lead, period, model.rounds, lead + 1)
    return Wiring(succession, (rounds[-1], *rounds[: lead + period]), model.granted_flips)


def _one_bit_each(model: RoundModel, round: Slice) -> RoundWiring:
    """Each detector has one tap, no rounds back, and is not inverted."""
    bits = len(round.nodes)
    taps: list[Taps] = [((0, bit),) for bit in range(bits)]
    return _round_wiring(model, round, bits, [(own, 0) for own in taps])


def event_wiring(model: RoundModel) -> Wiring:
    """A round's bits are its detectors, in their order."""
    kinds = [_one_bit_each(model, each) for each in model.slices]
    # The wiring may repeat sooner than the weights do, and three periods are enough to show that.
    rounds = [kinds[model.index(round)] for round in range(model.lead + 3 * model.period)]
    lead, period = repetition(rounds)
    return _wiring(model, [*rounds, kinds[-1]], lead, period)


def _records(circuit: stim.Circuit) -> tuple[list[set[int]], list[int]]:
    """The measurements of each detector, and how many have been made when it is declared."""
    records, declared, measured = [], [], 0
    for step in circuit.flattened():
        if step.name == "DETECTOR":
            own: set[int] = set()
            for target in step.targets_copy():
                own ^= {measured + target.value}
            records.append(own)
            declared.append(measured)
        measured += step.num_measurements
    return records, declared


def _constants_and_sweeps(circuit: stim.Circuit) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """What each detector is when every bit is 0; and for each sweep bit, the detectors that it flips."""
    sweeps = circuit.num_sweep_bits
    # The first row has no bit set, and each of the others has one sweep bit.
    measurements = np.zeros((1 + sweeps, circuit.num_measurements), np.bool_)
    sweep_bits = np.eye(1 + sweeps, sweeps, -1) > 0
    converter = circuit.compile_m2d_converter()
    events = converter.convert(measurements=measurements, sweep_bits=sweep_bits, append_observables=False)
    constants = events[0]
    return constants, events[1:] != constants


def _round_starts(
    rounds: list[NDArray[np.int64]], records: list[set[int]], declared: list[int], measurements: int
) -> list[int]:
    """The first measurement of each round, and then the number of all. `measurement_wiring` has the rule."""
    needed = [max((record for detector in own for record in records[detector]), default=-1) + 1 for own in rounds]
    ends = []
    for round, own in enumerate(rounds[:-1]):
        made = max(declared[detector] for detector in own)
        ends.append(made if made < needed[round + 1] else needed[round])
    return np.maximum.accumulate([0, *ends, measurements]).tolist()


def _measured_kinds(model: RoundModel, circuit: stim.Circuit, rounds: list[NDArray[np.int64]]) -> list[RoundWiring]:
    """The wiring of every round of the circuit. `rounds` has the detectors of each."""
    sweeps = circuit.num_sweep_bits
    records, declared = _records(circuit)
    constants, flipped_by_sweep = _constants_and_sweeps(circuit)
    starts = _round_starts(rounds, records, declared, circuit.num_measurements)
    round_of = np.repeat(np.arange(len(rounds)), np.diff(starts)).tolist()

    def taps(round: int, detector: int) -> Taps:
        own = [(round - round_of[record], record - starts[round_of[record]]) for record in sorted(records[detector])]
        # The last round comes after any number of others, so it cannot count back to the sweep bits.
        counts_back = round == 0 or round <= min(MAX_ROUNDS_BACK, len(rounds) - 2)
        sweeps_back = round if counts_back else FIRST_ROUND
        first_sweep_bit = starts[1]
        own += [(sweeps_back, first_sweep_bit + int(bit)) for bit in np.flatnonzero(flipped_by_sweep[:, detector])]
        return tuple(own)

    kinds = []
    for round, own in enumerate(rounds):
        is_last = round == len(rounds) - 1
        index = -1 if is_last else model.index(min(round, model.rounds - 1))
        expected = model.slices[index]
        if len(own) != len(expected.nodes):
            raise InputError(
                f"round {round} has {len(own)} detectors in the circuit and {len(expected.nodes)} in the error model. "
                "Give the circuit that the model describes."
            )
        bits = starts[round + 1] - starts[round] + (0 if round else sweeps)
        detectors = [(taps(round, detector), int(constants[detector])) for detector in own]
        kinds.append(_round_wiring(model, expected, bits, detectors))
    return kinds


def _measured(model: RoundModel, short: Shortened[stim.Circuit]) -> Wiring | None:
    """None if the circuit, with the rounds that were cut out, does not have the model's length."""
    circuit = short.program
    check_size(circuit)
    coordinates = circuit.get_detector_coordinates()
    rounds, _ = rounds_of(coordinates, time_axis_of(coordinates, model.reading.time_axis))
    kinds = _measured_kinds(model, circuit, rounds)
    lead, period = repetition(kinds[:-1])
    removed = removed_rounds(short, rounds, lead, period)
    if removed is None or len(rounds) + removed != model.rounds:
        return None
    return _wiring(model, kinds, lead, period)


def measurement_wiring(model: RoundModel, circuit: stim.Circuit) -> Wiring:
    """A round's bits are the measurements up to its last detector. The sweep bits follow those of round 0.

    If that detector is declared after all that the next round needs, they end with the last that its own round needs.
    """
    wiring = _measured(model, shortened(circuit)) if model.period else None
    if wiring is None:
        wiring = _measured(model, Shortened(circuit))
    if wiring is None:
        raise InputError(f"the circuit does not have the model's {model.rounds:,} rounds. Give the one it describes.")
    if wiring.depth > MAX_ROUNDS_BACK + 1:
        raise InputError(
            f"a detector needs a measurement from {wiring.depth - 1} rounds before it, and stream keeps "
            f"{MAX_ROUNDS_BACK}. Send detection events instead."
        )
    return wiring
