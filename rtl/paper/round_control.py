"""Steps through the perturbation sets and keeps the best candidate."""

from myhdl import always, block

from detmatch.rtl.paper.ports import Candidate, Outcome
from detmatch.rtl.shape import NO_CANDIDATE, OK, OVERFLOW
from detmatch.rtl.signals import Instances, Wire, bit


@block
def round_control(
    clk: Wire,
    rst: Wire,
    start: Wire,
    settled: Wire,
    verdict: Wire,
    sets: Wire,
    launch: Wire,
    first_set: Wire,
    judged: Wire,
    winner: Candidate,
    outcome: Outcome,
    taken: Wire,
    *,
    groups: int,
) -> Instances:
    """Launch rounds of `groups` sets until all have run. The lowest set wins a tie.

    Ports: `start` (in), a pulse for a graph to decode, or `settled` (in), a pulse for one whose status is
    `verdict` (in) already; `sets` (in); `launch` and `first_set` (out); `winner` (in), a round's best, at
    the pulse `judged` (in); `outcome` (out), held until `taken` (in).
    Latency: 1 from each pulse to `launch` or `outcome`. Throughput: one graph at a time.
    """
    last_round = bit()

    @always(clk.posedge)
    def control() -> None:
        last_round.next = first_set + groups >= sets
        launch.next = start or (judged and not last_round)
        if start or settled:
            first_set.next = 0
            outcome.weight.next = 0
            outcome.partners.next = 0
            outcome.valid.next = settled
            if settled:
                outcome.status.next = verdict
            else:
                outcome.status.next = OVERFLOW
        elif judged:
            first_set.next = first_set + groups
            outcome.valid.next = last_round
            if winner.valid and (outcome.status != OK or winner.weight < outcome.weight):
                outcome.status.next = OK
                outcome.weight.next = winner.weight
                outcome.partners.next = winner.partners
            elif winner.nonzero and outcome.status != OK:
                outcome.status.next = NO_CANDIDATE
        elif taken:
            outcome.valid.next = False
        if rst:
            launch.next = False
            outcome.valid.next = False

    return control
