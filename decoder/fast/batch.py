"""The compiled `fast` decoder on bit-packed shots."""

from detmatch.decoder.fast.kernel import Events, solve_events
from detmatch.decoder.kernels.batch import Decoded, conclude, is_unmatchable, list_events
from detmatch.decoder.kernels.parameters import TOO_LARGE, UNMATCHABLE, Parameters
from detmatch.decoder.kernels.paths import Paths
from detmatch.decoder.kernels.words import Array, lean_kernel


@lean_kernel
def decode_fast(paths: Paths, parameters: Parameters, shots: Array, events: Events, decoded: Decoded) -> None:
    for shot in range(len(shots)):
        k = list_events(paths, shots, shot, events.node, parameters.event_limit)
        status, proved, events.effort[0], events.effort[1] = TOO_LARGE, False, 0, 0
        if k <= parameters.event_limit:
            status, proved = solve_events(paths, events, k, parameters)
            if not parameters.split and status != TOO_LARGE and is_unmatchable(paths, events.node, k):
                status = UNMATCHABLE
        conclude(paths, events.node, events.mate, k, status, decoded, shot)
        decoded.proved[shot], decoded.statistics[shot, 0], decoded.statistics[shot, 1] = (
            proved,
            events.effort[0],
            events.effort[1],
        )
