"""How a round's bits become events: from detection events as they are, or from a circuit's raw measurements."""

import numpy as np
import stim

from detmatch.decoder.errors import InputError
from detmatch.decoder.stream.tables import FIRST_ROUND, RoundWiring, Succession, Wiring
from detmatch.workloads.stim_files import check_size
from detmatch.workloads.stream.folding import Shortened, removed_rounds, repetition, rounds_of, shortened
from detmatch.workloads.stream.rounds import RoundModel, Slice
from detmatch.workloads.stream.time_axis import time_axis_of

#: A detector may use the measurements of its own round and of this many before it.
MAX_ROUNDS_BACK = 7
Taps = tuple[tuple[int, int], ...]


def _round_wiring(model: RoundModel, round: Slice, bits: int, detectors: list[tuple[Taps, int]]) -> RoundWiring:
    """`detectors` has the taps of each of the round's, and what it is when they are all 0."""
    taps, inverted = [Taps()] * model.nodes, 0
    for node, granted, (own, constant) in zip(round.nodes.tolist(), round.granted.tolist(), detectors, strict=True):
        if node >= 0:
            taps[node], inverted = own, inverted | (granted ^ constant) << node
    return RoundWiring(bits, tuple(taps), inverted)


def _wiring(model: RoundModel, rounds: list[RoundWiring], lead: int, period: int) -> Wiring:
    succession = Succession.of(lead, period, model.rounds, lead + 1)
    return Wiring(succession, (rounds[-1], *rounds[: lead + period]), model.granted_flips)


def event_wiring(model: RoundModel) -> Wiring:
    """A round's bits are its detectors, in their order."""
    kinds = [
        _round_wiring(model, each, len(each.nodes), [(((0, bit),), 0) for bit in range(len(each.nodes))])
        for each in model.slices
    ]
    rounds = [kinds[model.index(round)] for round in range(model.lead + 3 * model.period)]
    return _wiring(model, [*rounds, kinds[-1]], *repetition(rounds))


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


def _measured(model: RoundModel, short: Shortened[stim.Circuit]) -> Wiring | None:
    circuit, sweeps = short.program, short.program.num_sweep_bits
    check_size(circuit)
    coordinates = circuit.get_detector_coordinates()
    rounds, _ = rounds_of(coordinates, time_axis_of(coordinates, model.reading.time_axis))
    records, declared = _records(circuit)
    # With no measurement set, the first row gives each detector's constant, and the others what a sweep bit adds.
    zeros, each_sweep = np.zeros((1 + sweeps, circuit.num_measurements), np.bool_), np.eye(1 + sweeps, sweeps, -1) > 0
    idle = circuit.compile_m2d_converter().convert(measurements=zeros, sweep_bits=each_sweep, append_observables=False)
    needed = [max((record for d in own for record in records[d]), default=-1) + 1 for own in rounds]
    made = (max(declared[d] for d in own) for own in rounds[:-1])
    ends = (end if end < needed[round + 1] else needed[round] for round, end in enumerate(made))
    starts = np.maximum.accumulate([0, *ends, circuit.num_measurements]).tolist()
    frame_of = np.repeat(np.arange(len(rounds)), np.diff(starts)).tolist()

    def taps(round: int, detector: int) -> Taps:
        own = [(round - frame_of[record], record - starts[frame_of[record]]) for record in sorted(records[detector])]
        # The last round comes after any number of others, so it cannot count back to the sweep bits.
        counts_back = round == 0 or round <= min(MAX_ROUNDS_BACK, len(rounds) - 2)
        sweeps_back = round if counts_back else FIRST_ROUND
        own += [(sweeps_back, starts[1] + int(bit)) for bit in np.flatnonzero(idle[1:, detector] != idle[0, detector])]
        return tuple(own)

    kinds = []
    for round, own in enumerate(rounds):
        expected = model.slices[-1 if own is rounds[-1] else model.index(min(round, model.rounds - 1))]
        if len(own) != len(expected.nodes):
            raise InputError(
                f"round {round} has {len(own)} detectors in the circuit and {len(expected.nodes)} in the error model. "
                "Give the circuit that the model describes."
            )
        bits = starts[round + 1] - starts[round] + (0 if round else sweeps)
        kinds.append(_round_wiring(model, expected, bits, [(taps(round, d), int(idle[0, d])) for d in own]))
    lead, period = repetition(kinds[:-1])
    removed = removed_rounds(short, rounds, lead, period)
    return (
        _wiring(model, kinds, lead, period) if removed is not None and len(rounds) + removed == model.rounds else None
    )


def measurement_wiring(model: RoundModel, circuit: stim.Circuit) -> Wiring:
    """A round's bits are the measurements up to its last detector. The sweep bits follow those of round 0.

    If that detector is declared after all that the next round needs, they end with the last that its own round needs.
    """
    wiring = _measured(model, shortened(circuit)) if model.period else None
    if (wiring := wiring or _measured(model, Shortened(circuit))) is None:
        raise InputError(f"the circuit does not have the model's {model.rounds:,} rounds. Give the one it describes.")
    if wiring.depth > MAX_ROUNDS_BACK + 1:
        raise InputError(
            f"a detector needs a measurement from {wiring.depth - 1} rounds before it, and stream keeps "
            f"{MAX_ROUNDS_BACK}. Send detection events instead."
        )
    return wiring
