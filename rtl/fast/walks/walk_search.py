"""Dijkstra's search along alternating walks."""

from myhdl import always_comb

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.fast.ports import Answer, CycleRead, Finding, FlagChange, MateRead, Probe, Quest, StepRead, WalkStep
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.fast.walks.ports import Contender, Opening, SearchBounds, Sighting
from detmatch.rtl.fast.walks.walk_judge import walk_judge, walk_labeller
from detmatch.rtl.fast.walks.walk_sight import walk_sight
from detmatch.rtl.fast.walks.walk_stepper import walk_stepper
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, bits, like


@block
def step_fields(word: In, step: Out[StepRead]) -> Instances:
    """Wiring: the fields of a stored step.

    Ports: `word` (in); `step` (out). Latency: 0. Throughput: continuous.
    """
    inner_at, top = len(step.outer), len(word)
    earlier_at, rooted_at, length_at = 2 * inner_at, 3 * inner_at, 3 * inner_at + 1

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
    clk: In, rst: In, quest: In[Quest], span: In[SearchBounds], probe: Out[Probe], walked: Out,
    reading: In[Probe], answer: In[Answer], mates: In[list[MateRead]], cycles: In[CycleRead], is_pending: In,
    change: Out[FlagChange], finding: Out[Finding], steps: Out[list[StepRead]], *, sizes: EventSizes,
) -> Instances:  # fmt: skip
    """Search from a loose event or an odd cycle. Each event that a walk leaves costs a row: a probe of every event.

    Ports: `quest` and `span` (in); `probe` and `walked` (out), `reading` and `answer` (in), for `path_cost`; `mates`
    (two), `cycles` and `is_pending` (in), read ports; `change` (out), a flood's marks; `finding` (out); `steps`
    (out), read ports.
    Latency: 1, and `span.events + sizes.answer_latency + 3` for each row. Throughput: one search at a time.
    """
    slots, slot_bits = 1 << sizes.slot_bits, sizes.slot_bits
    held, step, nearest = Quest(sizes), WalkStep(sizes), Opening(sizes)
    held.mode, step.index, step.length = finding.mode, finding.last_step, walked
    sighting, contender = Sighting(sizes), Contender(sizes)
    labels, history = Write(slots, 2 + sizes.cost_bits + slot_bits), Write(slots, 3 * slot_bits + 1 + sizes.cost_bits)
    slot, stored, word = bits(slot_bits), like(labels.data), [like(history.data) for _ in steps]
    parts = [
        walk_stepper(
            clk=clk, rst=rst, quest=quest, span=span, ring=mates[0], nearest=nearest, best=finding.best, held=held,
            step=step, steps=history, probe=probe, done=finding.done,
        ),
        walk_sight(
            clk=clk, reading=reading, held=held, step=step, mates=mates[1], cycles=cycles, is_pending=is_pending,
            slot=slot, stored=stored, sighting=sighting,
        ),
        lut_ram(clk=clk, write=labels, address=slot, data=stored),
        walk_labeller(
            clk=clk, rst=rst, answer=answer, sighting=sighting, held=held, step=step, labels=labels,
            contender=contender,
        ),
        walk_judge(
            clk=clk, rst=rst, starting=held.valid, probing=probe.valid, contender=contender, limit=span.limit,
            nearest=nearest, best=finding.best, change=change,
        ),
    ]  # fmt: skip
    for port, own in zip(steps, word, strict=True):
        parts += [lut_ram(clk=clk, write=history, address=port.index, data=own), step_fields(word=own, step=port)]
    return parts
