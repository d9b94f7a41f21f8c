"""Checks that a correction is the lightest, from a dual solution. It imports nothing of detmatch.

Any correction falls into paths that pair the events with each other or with the boundary. Some path leaves each odd
set of events. So if no path weighs less than the duals of the sets that it leaves, no correction weighs less than all
the duals together, and one that weighs just that is the lightest.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra


class DualChecker:
    """Edge e joins `u[e]` and `v[e]`. The vertex number `detectors` is the boundary, and only `v` may be that."""

    def __init__(self, detectors, u, v, weights):
        self._ends, self._weights, self._detectors = np.column_stack([u, v]), weights, detectors
        inner = v < detectors
        arcs = np.concatenate([v, u[inner]]).astype(np.int32), np.concatenate([u, v[inner]]).astype(np.int32)
        lengths = np.concatenate([weights, weights[inner]]).astype(float)
        # The duals are in halves of a unit. No arc leads into the boundary, so no path crosses it.
        self._distances = 2 * dijkstra(sparse.csr_array((lengths, arcs), shape=(detectors + 1,) * 2))

    def complaint(self, fired, edges, weight, detectors, duals, parents):
        """What is wrong, or None. The sets are the `detectors`, each alone, and then unions, as `parents` says."""
        if sorted(detectors) != list(fired):
            return "the sets are not of this shot's events"
        touched = np.bincount(self._ends[edges].ravel(), minlength=self._detectors + 1)[:-1]
        if np.flatnonzero(touched % 2).tolist() != list(fired):
            return "the correction does not give the events"
        if not self._weights[edges].sum() == weight == sum(duals) / 2:
            return "the correction, its weight and the duals differ"
        if min(duals, default=0) < 0:
            return "a dual is negative"

        members = np.eye(len(duals), len(detectors))
        for child, parent in enumerate(parents):
            if parent >= 0:
                # A set comes after those within it, so they are whole by now.
                members[parent] = np.maximum(members[parent], members[child])
        if np.any(members.sum(axis=1) % 2 == 0):
            return "a set is even"
        together = (members.T * duals) @ members
        alone = together.diagonal()
        if np.any(alone > self._distances[-1, detectors]):
            return "a path to the boundary weighs less than the duals that it leaves"
        if np.any(alone[:, None] + alone - 2 * together > self._distances[np.ix_(detectors, detectors)]):
            return "a path weighs less than the duals that it leaves"
        return None
