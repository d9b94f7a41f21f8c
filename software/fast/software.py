"""The `fast` decoder on an error model, as its core decodes."""

from detmatch.decoder.errors import InputError
from detmatch.decoder.exact.reference import match_distances
from detmatch.decoder.fast.limits import event_limit
from detmatch.decoder.fast.reference import solve_distances
from detmatch.decoder.graph import PathGraph, Solution, Status
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.settings import Settings
from detmatch.software.base import Mark, Software
from detmatch.software.exact.correlated import correlated_software
from detmatch.software.exact.software import ExactSoftware
from detmatch.software.fast.marks import marks_of
from detmatch.software.fast.workspace import Workspace, local_model
from detmatch.software.reduced import ReducedDecoder
from detmatch.software.table_decoder import TableDecoder
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.path_tables import CACHE_BYTES
from detmatch.workloads.shot_files import Bits

NO_PLAIN_PASS = "--no_perturb is one pass of the paper's decoder. Use it with --config paper."
#: A graph file is solved by the readable reference, on a full table. Only `max_events` lets a larger one in.
_GRAPH_VERTICES = 2048


class FastSoftware(TableDecoder, ReducedDecoder):
    """Potentials and walks, and then Pfaffians unless `finish` is `none`. `of` heeds `finish = exact` too."""

    proves = True

    def __init__(self, graph: DetectorGraph, settings: Settings, *, cache_bytes: int = CACHE_BYTES) -> None:
        super().__init__(
            graph,
            settings,
            event_limit=event_limit(settings),
            near=settings.first_potential,
            canonical=True,
            cache_bytes=cache_bytes,
        )
        self._model, self._kept_graph = local_model(self.tables, self.edge_weights)
        self._cache_bytes = cache_bytes

    @classmethod
    def of(cls, graph: DetectorGraph, settings: Settings) -> Software:
        if settings.correlated:
            return correlated_software(graph, settings, event_limit(settings))
        if settings.exact:
            return ExactSoftware(graph, settings, event_limit=event_limit(settings))
        return cls(graph, settings)

    def _new_workspace(self) -> Workspace:
        return Workspace(self._model, self._kept_graph, self._parameters, self._cache_bytes)

    def _run(self, shots: Bits, workspace: Workspace, decoded: Decoded) -> None:
        workspace.decode(shots, decoded)

    def solve(self, shot: Bits) -> Solution:
        return self._solve_with(shot, vertices_an_event=1)

    def _match(self, events: list[int]) -> Solution:
        settings = self.settings
        solution = solve_distances(self.tables.distances(events), settings)
        # One graph that spans several parts cannot tell an odd part from an overflow.
        split = settings.potentials and settings.assignment and settings.walks and settings.split
        whole = not split and solution.status != Status.TOO_LARGE
        return Solution(Status.UNMATCHABLE) if whole and self.tables.is_unmatchable(events) else solution

    def marks(self, shot: Bits) -> list[Mark]:
        events = self.events(shot)
        return marks_of(self.tables.distances(events), self.settings) if len(events) <= self.event_limit else []

    @classmethod
    def solve_graph(cls, graph: PathGraph, settings: Settings, *, perturb: bool = True) -> Solution:
        if not perturb:
            raise InputError(NO_PLAIN_PASS)
        most_vertices = _GRAPH_VERTICES if settings.max_events == "auto" else settings.max_events
        if graph.vertices > most_vertices:
            return Solution(Status.TOO_LARGE)
        distances = graph.distances()
        return match_distances(distances) if settings.exact else solve_distances(distances, settings)
