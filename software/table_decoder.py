"""Software whose readable reference decodes against a table of the paths between all pairs."""

from abc import abstractmethod
from typing import Any

from detmatch.decoder.graph import PathGraph, Solution, Status
from detmatch.decoder.kernels.parameters import Parameters
from detmatch.decoder.settings import Settings
from detmatch.software.batch_decoder import BatchDecoder
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.path_tables import PathTables
from detmatch.workloads.shot_files import Bits


class TableDecoder(BatchDecoder):
    """`tables` load their rows as they are needed. A workspace has the array `mate`."""

    def __init__(self, graph: DetectorGraph, settings: Settings, *, event_limit: int, **table_options: Any) -> None:
        super().__init__(graph, settings)
        self.tables = PathTables(graph, self.kept, self.edge_weights, **table_options)
        self.event_limit = event_limit
        # The kernel reads rows of the tables, which no other thread may evict meanwhile.
        self._lock = self.tables.lock
        self._parameters = Parameters.of(settings, event_limit)

    def _solve_with(self, shot: Bits, vertices_an_event: int) -> Solution:
        """Decode one shot, and read its matching from the workspace. A vertex that is its own mate has the boundary."""
        k = len(self.events(shot))
        with self._lock:
            decoded = self._decode(shot[None], threads=1)
            mates = self._workspace.mate[: vertices_an_event * k].tolist()
        if decoded.status[0] != Status.OK:
            return Solution(Status(decoded.status[0]))
        matching = tuple((i, j if i < j else k + i) for i, j in enumerate(mates) if i <= j)
        proved = bool(decoded.proved[0]) if self.proves else None
        return Solution(Status.OK, int(decoded.weight[0]), matching, proved=proved)

    @abstractmethod
    def _match(self, events: list[int]) -> Solution:
        """The readable decoder, on no more events than the limit."""

    def reference(self, shot: Bits) -> tuple[Solution, int]:
        events = self.events(shot)
        solution = self._match(events) if len(events) <= self.event_limit else Solution(Status.TOO_LARGE)
        return solution, self.tables.prediction(events, solution)

    def path_graph(self, shot: Bits) -> PathGraph:
        events = self.events(shot)
        return self.tables.path_graph(events) if len(events) <= self.event_limit else PathGraph(2 * len(events))
