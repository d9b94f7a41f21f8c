"""Steps through the perturbation sets and keeps the best candidate."""

from myhdl import always

from detmatch.rtl.blocks import block
from detmatch.rtl.paper.ports import Arrival, Candidate, Outcome, SetBatch
from detmatch.rtl.shell.codes import NO_CANDIDATE, OK, OVERFLOW
from detmatch.rtl.signals import In, Instances, Out, bit


@block
def batch_control(
    clk: In,
    rst: In,
    arrival: In[Arrival],
    sets: In,
    batch: Out[SetBatch],
    judged: In,
    winner: In[Candidate],
    outcome: Out[Outcome],
    *,
    groups: int,
) -> Instances:
    """Launch batches of `groups` sets until all have run. The lowest set wins a tie.

    Ports: `arrival` and `sets` (in); `batch` (out); `winner` (in), a batch's best, at the pulse `judged` (in);
    `outcome` (out).
    Latency: 1 from each pulse to `batch` or `outcome`. Throughput: one graph at a time.
    """
    last_batch = bit()  # No set is left after the batch that is running.

    @always(clk.posedge)
    def control() -> None:
        last_batch.next = batch.first_set + groups >= sets
        batch.launch.next = arrival.start or (judged and not last_batch)
        if arrival.start or arrival.settled:
            batch.first_set.next = 0
            outcome.weight.next = 0
            outcome.partners.next = 0
            outcome.valid.next = arrival.settled
            if arrival.settled:
                outcome.status.next = arrival.verdict
            else:
                # The status only improves: to NO_CANDIDATE once a determinant is not zero, and then to OK.
                outcome.status.next = OVERFLOW
        elif judged:
            batch.first_set.next = batch.first_set + groups
            outcome.valid.next = last_batch
            # Only a strictly lighter candidate replaces that of an earlier batch.
            if winner.valid and (outcome.status != OK or winner.weight < outcome.weight):
                outcome.status.next = OK
                outcome.weight.next = winner.weight
                outcome.partners.next = winner.partners
            elif winner.nonzero and outcome.status != OK:
                outcome.status.next = NO_CANDIDATE
        elif outcome.taken:
            outcome.valid.next = False
        if rst:
            batch.launch.next = False
            outcome.valid.next = False

    return control
