"""The paper's compiled decoder on bit-packed shots."""

from typing import NamedTuple

import numpy as np

from detmatch.decoder.kernels.batch import Decoded, conclude, is_unmatchable, list_events
from detmatch.decoder.kernels.parameters import OK, TOO_LARGE, UNMATCHABLE, Parameters
from detmatch.decoder.kernels.paths import Paths
from detmatch.decoder.kernels.words import Array, kernel, lean_kernel
from detmatch.decoder.paper.kernel import solve_whole


class ShotEvents(NamedTuple):
    """The shot in hand: each event's node, and each vertex's mate."""

    node: Array
    mate: Array


@kernel
def _solve_path_graph(paths: Paths, parameters: Parameters, events: ShotEvents, k: int) -> int:
    """Match k events and their boundary copies, and return the status. Vertex k + i is the copy of event i."""
    low = np.full((2 * k, 2 * k), -1)
    high = np.full((2 * k, 2 * k), -1)
    for i in range(k):
        node = events.node[i]
        low[i, k + i] = low[k + i, i] = paths.boundary_low[node]
        high[i, k + i] = high[k + i, i] = paths.boundary_high[node]
        for j in range(i + 1, k):
            low[i, j] = low[j, i] = paths.low[paths.slot[node], events.node[j]]
            high[i, j] = high[j, i] = paths.high[paths.slot[node], events.node[j]]
            # Copies that are not used pair up for nothing.
            low[k + i, k + j] = low[k + j, k + i] = 0
            high[k + i, k + j] = high[k + j, k + i] = 0
    status, _ = solve_whole(low, high, parameters, events.mate)
    return status


@lean_kernel
def decode_paper(paths: Paths, parameters: Parameters, shots: Array, events: ShotEvents, decoded: Decoded) -> None:
    for shot in range(len(shots)):
        k = list_events(paths, shots, shot, events.node, parameters.event_limit)
        if k > parameters.event_limit:
            status = TOO_LARGE
        elif is_unmatchable(paths, events.node, k):
            status = UNMATCHABLE
        elif k == 0:
            status = OK
        else:
            status = _solve_path_graph(paths, parameters, events, k)
        conclude(paths, events.node, events.mate, k, status, decoded, shot)
