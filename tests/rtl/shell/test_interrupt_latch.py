"""The causes of the interrupt, a cycle at a time."""

import pytest
from block_driver import Driver

from detmatch.rtl.shell.axi.interrupt_latch import Interrupts, interrupt_latch
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import bit

RESULT, FAILURE, BAD_BATCH = 1, 2, 4


def run(cycles):
    layout = ResultLayout.of({"status": (0, 4)}, {"flips": 1})
    ports = {"results": Stream(layout.bits), "refused": bit(), "causes": Interrupts(), "irq": bit()}
    return [(out["causes_pending"], out["irq"]) for out in Driver(interrupt_latch, **ports, result=layout).run(cycles)]


@pytest.mark.parametrize("status", range(9))
def test_a_result_counts_once_it_is_taken_and_fails_unless_it_is_ok_or_loaded_tables(status):
    offered = {"results_tvalid": 1, "results_tdata": 0xF0 | status, "causes_enabled": FAILURE}
    seen = run([offered, {}, {"results_tready": 1}, {"results_tvalid": 0, "results_tdata": 1}, {}, {}])
    wanted = (RESULT, 0) if status in (0, 7) else (RESULT | FAILURE, 1)
    assert seen == [(0, 0)] * 4 + [wanted] * 2


def test_a_cause_waits_to_be_enabled_and_survives_a_clear_in_its_own_cycle():
    steps = [
        ({"refused": 1}, (BAD_BATCH, 0)),
        ({"refused": 0, "causes_enabled": BAD_BATCH}, (BAD_BATCH, 1)),
        ({"causes_handled": RESULT | FAILURE}, (BAD_BATCH, 1)),
        ({"causes_handled": BAD_BATCH, "refused": 1}, (BAD_BATCH, 1)),
        ({"refused": 0}, (0, 0)),
        ({"causes_handled": 0, "refused": 1}, (BAD_BATCH, 1)),
        ({"rst": 1}, (0, 0)),
    ]
    assert run([*(inputs for inputs, _ in steps), {}])[1:] == [after for _, after in steps]
