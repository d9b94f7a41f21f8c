"""The SimPy model of the `fast` core: the scanner and the path table round the engine."""

import bisect
import functools

import simpy

from detmatch.arch.config import Config
from detmatch.arch.fast.engine import Engine, engine_cycle_bound
from detmatch.arch.fast.events import TableEntry
from detmatch.arch.fast.unit import Timekeeper
from detmatch.arch.ledger import Ledger
from detmatch.arch.shell import WORD_BITS, StoredTables, scan
from detmatch.arch.simulation import Process, Run, outcome_of
from detmatch.decoder.fast.limits import event_limit
from detmatch.decoder.graph import NO_PATH, Solution, Status

#: From the scanner to the neighbour prober: encoding, the node map, the slot, its reach, and the count.
_FILING_CYCLES = 2 + 2 + 1 + 1 + 1
#: From the frame's end to the engine's first choice.
_CLOSING_CYCLES = 6


class _Core:
    """One shot, from its first word to its result. `_nodes` has the node of each slot."""

    def __init__(self, config: Config, tables: StoredTables, ledger: Ledger) -> None:
        self.env = simpy.Environment()
        self._config = config
        self._tables = tables
        self._nodes = list[int]()
        self._entry = functools.cache(self._read)
        self._engine = Engine(Timekeeper(self.env, config, ledger), self._entry)

    def _read(self, i: int, j: int) -> TableEntry:
        """The table's word for two slots: their direct path, unless it is as good to send both to the boundary."""
        _, weight, flips = self._tables.path(self._nodes[i], self._nodes[j])
        direct = TableEntry(NO_PATH if weight < 0 else weight, flips, False)
        if i == j:
            return direct
        first = self._entry(i, i)
        second = self._entry(j, j)
        detour = TableEntry(first.weight + second.weight, first.flips ^ second.flips, True)
        return detour if detour.weight <= min(direct.weight, NO_PATH - 1) else direct

    def _file_events(self, arrivals: list[tuple[int, int]]) -> Process[None]:
        for turn, node in arrivals:
            yield self.env.timeout(turn + _FILING_CYCLES - self.env.now)
            span = len(self._nodes) - bisect.bisect_left(self._nodes, self._tables.reach(node))
            self._nodes.append(node)
            self._engine.file_event(span)

    def decode(self, shot: int) -> Process[tuple[Solution, int]]:
        turns, cycles = scan(shot, self._tables)
        node = self._tables.node
        file = self._engine.file
        arrivals = [(turn, node[detector]) for detector, turn in turns.items() if node[detector] >= 0]
        filed = arrivals[: event_limit(self._config)]
        filing = self.env.process(self._file_events(filed))
        yield file.spend("scan", transfer=cycles, pipeline=_CLOSING_CYCLES)
        # The last events may still be on their way when the frame has closed.
        closed = self.env.now
        yield filing
        file.ledger.book(self.env.now, self.env.now - closed, "scan", "pipeline")
        status = yield from self._engine.match(Status.OK if len(filed) == len(arrivals) else Status.TOO_LARGE)
        yield file.spend("flips", transfer=1)
        solution, flips = self._engine.read_out() if status == Status.OK else (Solution(status), 0)
        return solution, flips ^ self._tables.granted_flips


def run_fast_shot(shot: int, tables: StoredTables, config: Config, *, timeline: bool = False) -> Run:
    """Decode a shot, whose bit d is detector d. `config` has the limits of the hardware."""
    ledger = Ledger(timeline=[] if timeline else None)
    core = _Core(config, tables, ledger)
    solution, flips = outcome_of(core.env, core.decode(shot))
    return Run(int(core.env.now), ledger, solution, flips)


def fast_cycle_bound(detectors: int, config: Config) -> int:
    """Cycles that no shot can exceed. It takes the worst of every step at once, so none comes near it."""
    scanning = max(1, -(-detectors // WORD_BITS)) + detectors + _FILING_CYCLES
    keeper = Timekeeper(simpy.Environment(), config, Ledger())
    return scanning + engine_cycle_bound(min(event_limit(config), detectors), keeper)
