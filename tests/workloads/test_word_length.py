"""The word length that a workload needs, against the decoder itself."""

import numpy as np
import pytest
from support import config

from detmatch.decoder.graph import Status
from detmatch.registry.cores import software_of
from detmatch.software.paper.word_length import needed_word_bits
from detmatch.workloads.workload import Workload


@pytest.mark.parametrize(("distance", "p", "keys"), [(5, 0.004, {}), (9, 0.001, {}), (3, 0.01, {"low_precision": 8})])
def test_no_shot_overflows_at_the_needed_length_and_some_do_well_below_it(distance, p, keys):
    workload, settings = Workload.generated(distance, p=p), config(max_vertices=128, sets=1, **keys)
    shots = next(workload.sample(100, 1)).events
    needed = needed_word_bits(workload.graph, settings, [shots])

    def overflows(bits):
        decoded = software_of(workload.graph, settings.replace(word_bits=bits)).decode(shots)
        return np.count_nonzero(decoded.status == Status.OVERFLOW)

    assert overflows(needed) == 0 < overflows(needed * 2 // 3)
