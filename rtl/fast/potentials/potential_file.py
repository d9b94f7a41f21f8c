"""The potentials, and all that sets them."""

from detmatch.rtl.blocks import structure
from detmatch.rtl.fast.events.path_cost import READING_LEAD
from detmatch.rtl.fast.ports import Answer, Choice, Partnering, Probe, SearchOutcome, StepRead
from detmatch.rtl.fast.potentials.greedy_choice import greedy_choice
from detmatch.rtl.fast.potentials.potential_mover import potential_mover
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.signals import In, Instances, Out, like


@structure
def potential_file(
    clk: In, rst: In, reading: In[Probe], potential_i: Out, potential_j: Out, answer: In[Answer], is_loose: In,
    chosen: Out[Partnering], choice: Out[Choice], outcome: In[SearchOutcome], step: In[StepRead], moving: Out,
    *, cap: int,
) -> Instances:  # fmt: skip
    """Set greedy potentials as neighbours are found, and move them for each augmenting path.

    Potentials wrap round: a graph that is not a metric can make one negative, and only sums of them are compared.

    Ports: `reading` (in), for `potential_i` and `potential_j` (out); `answer` and `is_loose` (in), `chosen` and
    `choice` (out), as for `greedy_choice`; `outcome` and `step` (in), and `moving` (out), as for `potential_mover`.
    Latency: 0 for a read. Throughput: one answer a cycle.
    """
    slots = 1 << len(reading.i)
    # The greedy choice has memories of its own, for each event's potential and its nearest event.
    greedy = Write(slots, len(answer.potential_limit))
    greedy.enable = chosen.valid
    greedy.address = chosen.slot
    nearest = Write(slots, len(reading.i))
    nearest.enable = chosen.valid
    nearest.address = chosen.slot
    nearest.data = chosen.partner
    coming = like(reading.i)  # The `i` of the next cycle's answer.
    stored_greedy = like(greedy.data)
    stored_nearest = like(nearest.data)
    # The potentials proper, in a copy for each of three readers.
    potentials = Write(slots, len(potential_i))
    moved_slot = like(reading.i)
    moved_potential = like(potential_i)
    return [
        delay(clk=clk, rst=rst, source=reading.i, sink=coming, cycles=READING_LEAD - 1),
        lut_ram(clk=clk, write=greedy, address=coming, data=stored_greedy),
        lut_ram(clk=clk, write=nearest, address=coming, data=stored_nearest),
        greedy_choice(
            clk=clk, rst=rst, answer=answer, stored_potential=stored_greedy, stored_nearest=stored_nearest,
            is_loose=is_loose, chosen=chosen, potential=greedy.data, choice=choice, cap=cap,
        ),
        potential_mover(
            clk=clk, rst=rst, outcome=outcome, step=step, slot=moved_slot, stored=moved_potential, chosen=chosen,
            greedy=greedy.data, potentials=potentials, moving=moving,
        ),
        lut_ram(clk=clk, write=potentials, address=moved_slot, data=moved_potential),
        lut_ram(clk=clk, write=potentials, address=reading.i, data=potential_i),
        lut_ram(clk=clk, write=potentials, address=reading.j, data=potential_j),
    ]  # fmt: skip
