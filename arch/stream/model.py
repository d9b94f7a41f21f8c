"""The SimPy model of the `stream` core: rounds arrive on time, queue, and pass through the window."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import simpy

from detmatch.arch.config import Config
from detmatch.arch.fast.engine import engine_cycle_bound
from detmatch.arch.fast.unit import Timekeeper, Unit
from detmatch.arch.ledger import Ledger
from detmatch.arch.shell import WORD_BITS
from detmatch.arch.simulation import Process, Run, outcome_of
from detmatch.arch.stream.room import Room, due_cycles, tap_position
from detmatch.arch.stream.window import Held, Window
from detmatch.decoder.graph import Solution, Status
from detmatch.decoder.stream.tables import LAST, NO_ENDING, Plan

_FLAG_BITS = 8
#: From a frame's last word to its events, and from there through the FIFO's memory.
_FORMING_CYCLES, _FIFO_CYCLES = 2, 3
#: A run's backlog is kept as its highest in each of at most this many stretches.
STRETCHES = 100


@dataclass(frozen=True)
class StreamRun(Run):
    """`cycles` is the response, and the ledger has those cycles alone. After an `overrun` the rest means nothing.

    Attributes:
        rounds: How many the run had.
        elapsed: The cycles from the first round to the result.
        backlog: For each stretch of the run, the most rounds that one found waiting before it.
    """

    events: int = 0
    overrun: bool = False
    elapsed: int = 0
    backlog: list[int] = field(default_factory=list)
    rounds: int = 0


@dataclass
class _ResponseLedger(Ledger):
    """Books no cycle before the `origin`."""

    origin: int = 0

    def book(self, end: float, cycles: float, phase: str, cause: str, busy: int = 0) -> None:
        if end > self.origin:
            super().book(end, min(cycles, end - self.origin), phase, cause, busy)


class _Queued(NamedTuple):
    """A round in the FIFO from cycle `formed`, with `ahead` others before it."""

    formed: int
    ahead: int
    nodes: list[int]
    last: bool


class _Front:
    """The receiver, the parity networks and the FIFO's entrance."""

    def __init__(self, env: simpy.Environment, plan: Plan, limit: int) -> None:
        self._env, self._wiring, self._limit = env, plan.wiring, limit
        self.fifo, self.waiting, self.lost, self.backlog = simpy.Store(env), 0, False, list[int]()
        # A mask selects from the latest rounds, newest lowest, with the run's first round above them.
        self._held_at = plan.wiring.depth * plan.wiring.widest
        self._masks = [
            [sum(1 << tap_position(tap, plan.wiring.widest, self._held_at) for tap in taps) for taps in kind.taps]
            for kind in plan.wiring.kinds
        ]

    def receive(self, rounds: Iterable[int], count: int, dues: Iterator[int]) -> Process[None]:
        wiring, recent, free, stretch = self._wiring, 0, 0, -(-count // STRETCHES)
        kept, first_round = (1 << self._held_at) - 1, 0
        for number, (bits, kind, due) in enumerate(zip(rounds, wiring.succession.kinds(count), dues, strict=False)):
            free = max(free, due) + -(-(_FLAG_BITS + wiring.kinds[kind].bits) // WORD_BITS)
            formed, recent = free - 1 + _FORMING_CYCLES, (recent << wiring.widest | bits) & kept
            if number == 0:
                first_round = bits
            known = first_round << self._held_at | recent
            # Half a cycle early, it sees the FIFO as its registers stand in that cycle.
            yield self._env.timeout(formed - 0.5 - self._env.now)
            self.backlog += [] if number % stretch else [0]
            self.backlog[-1] = max(self.backlog[-1], self.waiting)
            self.lost |= kind != LAST and self.waiting >= self._limit
            if kind == LAST or not self.lost:
                inverted, masks = wiring.kinds[kind].inverted, enumerate(self._masks[kind])
                nodes = [node for node, mask in masks if (known & mask).bit_count() + (inverted >> node) & 1]
                self.fifo.put(_Queued(formed, self.waiting, nodes, kind == LAST))
                self.waiting += 1


class _Control(Unit):
    def __init__(self, keeper: Timekeeper, plan: Plan, room: Room, front: _Front) -> None:
        super().__init__(keeper)
        self._plan, self._front, self._encoding = plan, front, room.encode_latency
        self.window, self.status, self.events, self._taken = Window(keeper, plan), Status.OK, 0, -_FIFO_CYCLES

    def _take(self) -> Process[_Queued]:
        """To the first cycle of a round's scan. A round that finds the control waiting goes round the FIFO."""
        free = int(self.env.now)
        round: _Queued = yield self._front.fifo.get()
        direct = free <= round.formed and not round.ahead
        self._taken = round.formed if direct else max(free, max(round.formed, self._taken) + _FIFO_CYCLES)
        self.ledger.book(self._taken, self._taken - free, "receive", "transfer")
        yield self.env.timeout(self._taken - self.env.now)
        self._front.waiting -= 1
        yield self.spend("scan", pipeline=1)
        return round

    def _scan(self, events: list[Held]) -> Process[None]:
        """To the cycle after the scan ends, which is that in which the engine can probe the last event."""
        yield self.spend("scan", pipeline=1 + (self._encoding if events else 0))
        for event in events:
            yield self.spend("scan", transfer=1)
            if not self.window.file(event):
                self.status = Status.TOO_LARGE
        self.events += len(events)

    def run(self) -> Process[None]:
        """To the cycle in which the result is offered."""
        plan, window, kind, place = self._plan, self.window, LAST, 0
        while True:
            _, _, nodes, last = yield from self._take()
            if last and self._front.lost:
                self.status = Status.TOO_LARGE
            ending = plan.band.endings[kind]
            if self.status == Status.OK:
                kind = plan.band.succession.after(kind, last)
            yield from self._scan([Held(place, kind, node) for node in nodes if self.status == Status.OK])
            if last:
                break
            if (place := place + 1) == plan.history + plan.stride:
                place = plan.history
                if window.held and self.status == Status.OK:
                    yield self.spend("scan", pipeline=1)
                    self.status = yield from window.slide()
        if window.held and ending != NO_ENDING and self.status == Status.OK:
            yield self.spend("scan", pipeline=1)
            yield from window.see_the_end(ending, place)
        if window.held:
            yield self.spend("scan", pipeline=1)
            self.status = yield from window.finish(self.status)
            yield self.spend("flips", pipeline=1)
        yield self.spend("flips", transfer=1)


def run_rounds(
    rounds: Iterable[int], count: int, plan: Plan, config: Config, *, timeline: bool = False, flat_out: bool = False
) -> StreamRun:
    """Decode the bits of `count` rounds. `flat_out`, they are all due at once and the FIFO has no limit."""
    env, room = simpy.Environment(), Room.of(plan, config)
    origin = 0 if flat_out else next(itertools.islice(due_cycles(config), count - 1, None))
    ledger = _ResponseLedger(timeline=[] if timeline else None, origin=origin)
    front = _Front(env, plan, count if flat_out else config.fifo_rounds)
    control = _Control(Timekeeper(env, config, ledger, room.table_latency), plan, room, front)
    env.process(front.receive(rounds, count, itertools.repeat(0) if flat_out else due_cycles(config)))
    outcome_of(env, control.run())
    ok, elapsed, window = control.status == Status.OK, int(env.now), control.window
    if ledger.timeline:
        ledger.timeline = [span._replace(start=span.start - origin) for span in ledger.timeline]
    solution, flips = Solution(control.status, window.weight if ok else None), window.flips if ok else 0
    flips ^= plan.wiring.granted_flips
    return StreamRun(
        elapsed - origin,
        ledger,
        solution,
        flips,
        events=control.events,
        overrun=front.lost,
        elapsed=elapsed,
        backlog=front.backlog,
        rounds=count,
    )


def response_bound(room: Room, config: Config) -> int:
    """Cycles that no response can exceed: a full FIFO, and the worst of every solve that it can hold."""
    keeper = Timekeeper(simpy.Environment(), config, Ledger(), room.table_latency)
    waiting, frame = config.fifo_rounds + 2, -(-(_FLAG_BITS + room.wiring.widest) // WORD_BITS)
    each_round = frame + _FORMING_CYCLES + _FIFO_CYCLES + room.encode_latency + room.nodes + 2
    # Beside the slides, there may be one in hand, the refiling for an ending, and the last solve.
    solves = waiting // room.stride + 3
    return waiting * each_round + solves * (engine_cycle_bound(room.slots, keeper) + room.slots + 8)
