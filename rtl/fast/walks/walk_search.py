"""Dijkstra's search along alternating walks."""

from myhdl import always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.fast.ports import (
    Answer,
    FlagChange,
    MateRead,
    OddSetRead,
    Probe,
    SearchOutcome,
    SearchRequest,
    StepRead,
    WalkStep,
)
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.fast.walks.ports import NearestPair, Offer, Role, SearchBounds
from detmatch.rtl.fast.walks.walk_classifier import walk_classifier
from detmatch.rtl.fast.walks.walk_judge import walk_judge
from detmatch.rtl.fast.walks.walk_labeller import walk_labeller
from detmatch.rtl.fast.walks.walk_stepper import walk_stepper
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bits, like


@block
def step_fields(word: In, step: Out[StepRead]) -> Instances:
    """Wiring: the fields of a stored step.

    Ports: `word` (in); `step` (out). Latency: 0. Throughput: continuous.
    """
    inner_at = len(step.outer)
    top = len(word)
    earlier_at = 2 * inner_at
    rooted_at = 3 * inner_at
    length_at = 3 * inner_at + 1

    @always_comb
    def split() -> None:
        step.outer.next = word[inner_at:0]
        step.inner.next = word[earlier_at:inner_at]
        step.earlier.next = word[rooted_at:earlier_at]
        step.rooted.next = word[rooted_at]
        step.length.next = word[top:length_at]

    return split


@structure
def walk_search(
    clk: In, rst: In, request: In[SearchRequest], bounds: In[SearchBounds], probe: Out[Probe], walked: Out,
    reading: In[Probe], answer: In[Answer], stepper_mate: In[MateRead], classifier_mate: In[MateRead],
    odd_set: In[OddSetRead], is_pending: In, change: Out[FlagChange], outcome: Out[SearchOutcome],
    steps: Out[list[StepRead]], *, sizes: EventSizes,
) -> Instances:  # fmt: skip
    """Search from a loose event or an odd set. Each event that a walk leaves costs a row: a probe of every event.

    The stepper makes the probes. While the table is read, the classifier says what each event is to the search. The
    labeller joins that to the answer, and the judge keeps the best, from which the stepper takes the next row.

    Ports: `request` and `bounds` (in); `probe` and `walked` (out), `reading` and `answer` (in), for `path_cost`;
    `stepper_mate`, `classifier_mate`, `odd_set` and `is_pending` (in), read ports; `change` (out), a flood's marks;
    `outcome` (out); `steps` (out), read ports.
    Latency: 1, and `bounds.events + sizes.answer_latency + 3` for each row. Throughput: one search at a time.
    """
    slot_bits = sizes.slot_bits
    slots = 1 << slot_bits
    # The request and the step in hand. Three of their registers are outputs too.
    active = SearchRequest(sizes)
    active.goal = outcome.goal
    step = WalkStep(sizes)
    step.index = outcome.last_step
    step.length = walked
    role = Role(sizes)
    offer = Offer(sizes)
    nearest = NearestPair(sizes)
    labels = Write(slots, 2 + sizes.cost_bits + slot_bits)
    label_slot = bits(slot_bits)
    label_word = like(labels.data)
    history = Write(slots, 3 * slot_bits + 1 + sizes.cost_bits)  # The steps so far, to be followed back.
    step_words = [like(history.data) for _ in steps]
    parts = [
        walk_stepper(
            clk=clk, rst=rst, request=request, bounds=bounds, around=stepper_mate, nearest=nearest, best=outcome.best,
            active=active, step=step, steps=history, probe=probe, done=outcome.done,
        ),
        walk_classifier(
            clk=clk, reading=reading, active=active, step=step, mates=classifier_mate, odd_set=odd_set,
            is_pending=is_pending, slot=label_slot, stored=label_word, role=role,
        ),
        lut_ram(clk=clk, write=labels, address=label_slot, data=label_word),
        walk_labeller(
            clk=clk, rst=rst, answer=answer, role=role, active=active, step=step, labels=labels,
            offer=offer,
        ),
        walk_judge(
            clk=clk, rst=rst, starting=active.valid, probing=probe.valid, offer=offer, limit=bounds.limit,
            nearest=nearest, best=outcome.best, change=change,
        ),
    ]  # fmt: skip
    # A memory has one read port, so each reader gets a copy.
    for port, word in zip(steps, step_words, strict=True):
        parts.append(lut_ram(clk=clk, write=history, address=port.index, data=word))
        parts.append(step_fields(word=word, step=port))
    return parts
