"""Inputs and surroundings in which a command could give a wrong answer, a traceback or no remedy."""

import json

from support import FAULTS, SMALL_FAST, flags, need_simulator


def test_two_decoders_that_both_fail_do_not_agree(cli):
    need_simulator("verilator")
    files = "--dem", FAULTS / "agree.dem", "--in", FAULTS / "agree.01"
    _, out, err = cli("cosim --json -", *files, *flags("fast", SMALL_FAST))
    result = json.loads(out)
    assert (result["failures"], result["pymatching_agreements"]) == ({"unmatchable": 3}, 0)
    assert "same prediction on 0 of 3" in err
