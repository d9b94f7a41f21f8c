"""The potentials, and all that sets them."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.fast.events.path_cost import READING_LEAD
from detmatch.rtl.fast.ports import Answer, Choice, Finding, Partnering, Probe, StepRead
from detmatch.rtl.fast.potentials.greedy_choice import greedy_choice
from detmatch.rtl.fast.potentials.potential_mover import potential_mover
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, like


@structure
def potential_file(
    clk: In, rst: In, reading: In[Probe], y_i: Out, y_j: Out, answer: In[Answer], is_loose: In,
    chosen: Out[Partnering], choice: Out[Choice], finding: In[Finding], step: In[StepRead], moving: Out, *, cap: int,
) -> Instances:  # fmt: skip
    """Set greedy potentials as neighbours are found, and move them after each augmenting search.

    Potentials wrap round: a graph that is not a metric can make one negative, and only sums of them are compared.

    Ports: `reading` (in), for `y_i` and `y_j` (out); `answer` and `is_loose` (in), `chosen` and `choice` (out), as for
    `greedy_choice`; `finding` and `step` (in), and `moving` (out), as for `potential_mover`.
    Latency: 0 for a read. Throughput: one answer a cycle.
    """
    slots = 1 << len(reading.i)
    potentials, rooms, nearests = Write(slots, len(y_i)), Write(slots, len(answer.room)), Write(slots, len(reading.i))
    rooms.enable, rooms.address = chosen.valid, chosen.slot
    nearests.enable, nearests.address, nearests.data = chosen.valid, chosen.slot, chosen.partner
    coming, slot, stored_nearest = (like(reading.i) for _ in range(3))
    stored_room, stored = like(answer.room), like(y_i)
    return [
        delay(clk=clk, rst=rst, source=reading.i, sink=coming, cycles=READING_LEAD - 1),
        lut_ram(clk=clk, write=rooms, address=coming, data=stored_room),
        lut_ram(clk=clk, write=nearests, address=coming, data=stored_nearest),
        greedy_choice(
            clk=clk, rst=rst, answer=answer, stored_room=stored_room, stored_nearest=stored_nearest, is_loose=is_loose,
            chosen=chosen, room=rooms.data, choice=choice, cap=cap,
        ),
        potential_mover(
            clk=clk, rst=rst, finding=finding, step=step, slot=slot, stored=stored, chosen=chosen, room=rooms.data,
            potentials=potentials, moving=moving,
        ),
        lut_ram(clk=clk, write=potentials, address=slot, data=stored),
        lut_ram(clk=clk, write=potentials, address=reading.i, data=y_i),
        lut_ram(clk=clk, write=potentials, address=reading.j, data=y_j),
    ]  # fmt: skip
