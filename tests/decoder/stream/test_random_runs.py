"""`stream` with no key set, against `fast` on the whole run, on random experiments."""

import numpy as np
import pytest
from random_runs import Experiment, single_faults

import detmatch

pytestmark = [
    pytest.mark.filterwarnings("error::detmatch.InputWarning"),
    # A detector at a corner of space and time can have two edges to the boundary.
    pytest.mark.filterwarnings("ignore:.*parallel edges"),
]


def is_wrong(decoder, events, actual):
    predicted, statuses = decoder.decode_batch(events, return_statuses=True)
    return (predicted != actual).any(axis=1) | (statuses != 0)


def check(seed, shots):
    experiment = Experiment.drawn(seed)
    model = experiment.model()
    stream, fast = detmatch.Decoder(model, "stream"), detmatch.Decoder(model, "fast")
    assert stream.stream().width() == experiment.size

    faults = single_faults(model)
    assert not np.any(is_wrong(stream, *faults) & ~is_wrong(fast, *faults))

    events, actual, _ = model.compile_sampler(seed=seed).sample(shots)
    assert not stream.decode_batch(events, return_statuses=True)[1].any()
    ours, theirs = is_wrong(stream, events, actual), is_wrong(fast, events, actual)
    assert ours.sum() <= 1.03 * theirs.sum() + 3 * np.sqrt(np.sum(ours ^ theirs))


@pytest.mark.parametrize("seed", range(40))
def test_stream_is_as_accurate_as_fast(seed):
    check(seed, 400)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40, 240))
def test_stream_is_as_accurate_as_fast_on_many_more(seed):
    check(seed, 2000)
