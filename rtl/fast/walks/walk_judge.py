"""Keeps a search's labels, its nearest pair and its best end."""

from myhdl import always, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.ports import FLOOD, GROW, MARK, QUEUE, ROW, Answer, BestEnd, FlagChange, Quest, WalkStep
from detmatch.rtl.fast.walks.ports import LABELLED, LEFT, Contender, Opening, Sighting
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, like


@block
def walk_labeller(
    clk: In, rst: In, answer: In[Answer], sighting: In[Sighting], held: In[Quest], step: In[WalkStep],
    labels: Out[Write], contender: Out[Contender],
) -> Instances:  # fmt: skip
    """Lower an event's label if this row reaches it sooner, and work out the length of a walk that ends there.

    Ports: `answer`, `sighting`, `held` and `step` (in); `labels` (out), a write port; `contender` (out).
    Latency: 1. Throughput: one event a cycle.
    """
    cost_bits, state_bits = len(answer.cost), len(sighting.state)
    sum_bits = cost_bits + 1

    @always(clk.posedge)
    def relax() -> None:
        total = modbv(0)[sum_bits:]
        state = modbv(0)[state_bits:]
        in_row = answer.valid and answer.kind == ROW and not rst
        usable = not answer.missing and not answer.detour
        closer = usable and sighting.onward and (sighting.state != LABELLED or answer.cost < sighting.length)
        total[:] = answer.cost + sighting.offset

        contender.end.found.next = in_row and usable and sighting.ends
        contender.end.to_cycle.next = sighting.to_cycle
        contender.end.rank.next = sighting.rank
        contender.end.name.next = sighting.name
        contender.end.reached.next = answer.j
        contender.end.outer.next = answer.i
        contender.end.near.next = step.index
        contender.end.far.next = sighting.source
        if sighting.is_subject and held.mode == FLOOD:
            contender.end.length.next = step.length
        elif sighting.halved:
            contender.end.length.next = total[sum_bits:1]
        else:
            contender.end.length.next = total[cost_bits:0]
        contender.floods.next = in_row and held.mode == FLOOD and (usable or sighting.is_subject)
        contender.rooted.next = sighting.is_subject and step.rooted

        leaving = sighting.is_subject and held.mode == GROW
        state[:] = sighting.state
        if leaving:
            state[:] = LEFT
        elif usable and sighting.onward:
            state[:] = LABELLED
        contender.opening.done.next = in_row and answer.last
        contender.opening.found.next = in_row and state == LABELLED
        contender.opening.inner.next = answer.j
        contender.opening.outer.next = sighting.mate
        labels.enable.next = in_row
        labels.address.next = answer.j
        if closer:
            contender.opening.length.next = answer.cost
            contender.opening.earlier.next = step.index
            labels.data.next = concat(step.index, answer.cost, state)
        else:
            contender.opening.length.next = sighting.length
            contender.opening.earlier.next = sighting.source
            if leaving:
                labels.data.next = concat(step.index, step.length, state)
            else:
                labels.data.next = concat(sighting.source, sighting.length, state)

    return relax


@block
def walk_judge(
    clk: In, rst: In, starting: In, probing: In, contender: In[Contender], limit: In, nearest: Out[Opening],
    best: Out[BestEnd], change: Out[FlagChange],
) -> Instances:  # fmt: skip
    """Keep the nearest pair of a row and the best end of a search. The first found wins a tie.

    In a flood, mark what lies within the limit, and queue each cycle that does.

    Ports: `starting` (in), a new search; `probing` (in), high from a row's first probe to its last; `contender` and
    `limit` (in); `nearest`, `best` and `change` (out).
    Latency: 1. Throughput: one event a cycle.
    """
    was_probing = like(probing)

    @always(clk.posedge)
    def judge() -> None:
        was_probing.next = probing
        nearest.done.next = contender.opening.done and not rst
        if probing and not was_probing:
            nearest.found.next = False
        elif contender.opening.found and (not nearest.found or contender.opening.length < nearest.length):
            nearest.found.next = True
            nearest.length.next = contender.opening.length
            nearest.inner.next = contender.opening.inner
            nearest.outer.next = contender.opening.outer
            nearest.earlier.next = contender.opening.earlier

        if starting:
            best.found.next = False
            best.near.next = 0
        elif contender.end.found:
            if not best.found or concat(contender.end.length, contender.end.rank, contender.end.name) < concat(
                best.length, best.rank, best.name
            ):
                best.found.next = True
                best.to_cycle.next = contender.end.to_cycle
                best.rank.next = contender.end.rank
                best.length.next = contender.end.length
                best.name.next = contender.end.name
                best.reached.next = contender.end.reached
                best.outer.next = contender.end.outer
                best.near.next = contender.end.near
                best.far.next = contender.end.far

        change.valid.next = contender.floods and (contender.rooted or contender.end.length < limit) and not rst
        change.slot.next = contender.end.name
        if contender.end.to_cycle:
            change.action.next = QUEUE
        else:
            change.action.next = MARK

    return judge
