"""Adds up a run, and answers it."""

from myhdl import always, always_comb, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import Conclusion
from detmatch.rtl.shell.codes import BAD_FRAME, OK
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like
from detmatch.rtl.stream.ports import Progress, Round, RunEnd
from detmatch.rtl.stream.sizes import STATUS_BITS


@block
def run_sender(
    clk: In, rst: In, offered: In[Round], waiting: In, empty: In, found: In, committed: In, weight: In, flips: In,
    conclusion: In[Conclusion], run_end: In[RunEnd], idle: Out, progress: Out[Progress], m_axis: Out[Stream],
    *, result: ResultLayout, granted_flips: int,
) -> Instances:  # fmt: skip
    """Count a run's rounds and events, add up the paths that it commits, and offer its result with the last solve's.

    Ports: `offered`, `waiting` and `empty` (in), the FIFO; `found` (in), an event; `committed` (in), a path of this
    `weight` and these `flips` (in); `conclusion` and `run_end` (in); `idle` (out), no round or result is in the core
    but those in the window; `progress` and `m_axis` (out).
    Latency: 1 from `run_end`. Throughput: one result in 2 cycles.
    """
    result_bits = result.bits
    rounds_top, rounds_at = result.span("rounds")
    events_top, events_at = result.span("events")
    weight_top, weight_at = result.span("weight")
    flips_top, flips_at = result.span("flips")
    rounds_bits = rounds_top - rounds_at

    # The run in hand. Its rounds and flips are in `progress`.
    events = bits(events_top - events_at)
    total = bits(weight_top - weight_at)

    # The result on offer, which frees those for the next run.
    sending = bit()
    sent_status = like(run_end.status)
    sent_rounds = bits(rounds_bits)
    sent_events = like(events)
    sent_weight = like(total)
    sent_flips = like(flips)

    @always_comb
    def pack() -> None:
        word = modbv(0)[result_bits:]
        word[:] = 0
        word[STATUS_BITS:0] = sent_status
        word[rounds_top:rounds_at] = sent_rounds
        word[events_top:events_at] = sent_events
        word[weight_top:weight_at] = sent_weight
        word[flips_top:flips_at] = sent_flips
        m_axis.tdata.next = word
        m_axis.tvalid.next = sending
        m_axis.tlast.next = sending
        run_end.taken.next = not sending
        idle.next = waiting and empty and not sending
        progress.status.next = run_end.status

    @always(clk.posedge)
    def add() -> None:
        answering = run_end.valid and not sending
        if waiting:
            progress.stamp.next = offered.stamp
        if waiting and offered.valid:
            progress.rounds.next = progress.rounds + 1
        if found:
            events.next = events + 1
        if committed:
            total.next = total + weight
            progress.flips.next = progress.flips ^ flips
        # Until a result is on offer, its registers follow the run, so that they are right in the cycle that it ends.
        if not sending:
            sent_status.next = run_end.status
            sent_rounds.next = progress.rounds[rounds_bits:0]
            sent_events.next = events
            sent_weight.next = total
            sent_flips.next = progress.flips
            if run_end.solved:
                sent_weight.next = total + conclusion.weight
                sent_flips.next = progress.flips ^ conclusion.flips
            if run_end.status != OK:
                sent_events.next = 0
                sent_weight.next = 0
                sent_flips.next = 0
                # A run that was decoded and failed still predicts what is taken for granted.
                if run_end.status < BAD_FRAME:
                    sent_flips.next = granted_flips
                else:
                    sent_rounds.next = 0
        progress.answered.next = answering and not rst
        sending.next = (answering or (sending and not m_axis.tready)) and not rst
        if rst or answering:
            progress.rounds.next = 0
            progress.flips.next = granted_flips
            events.next = 0
            total.next = 0

    return pack, add
