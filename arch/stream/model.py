"""The SimPy model of the `stream` core: rounds arrive on time, queue, and pass through the window."""

import itertools
import math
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
from detmatch.decoder.stream.tables import LAST, NO_ENDING, Plan, Wiring

_FLAG_BITS = 8
#: From a frame's last word to its events.
_FORMING_CYCLES = 2
#: From there through the FIFO's memory.
_FIFO_CYCLES = 3
#: A run's backlog is kept as its highest in each of at most this many stretches.
STRETCHES = 100


@dataclass(frozen=True)
class StreamRun(Run):
    """`cycles` is the response, and the ledger has those cycles alone. After an `overrun` the rest means nothing.

    Attributes:
        elapsed: The cycles from the first round to the result.
        backlog: For each stretch of the run, the most rounds that one found waiting before it.
        rounds: How many the run had.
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


def _frame_words(round_bits: int) -> int:
    return math.ceil((_FLAG_BITS + round_bits) / WORD_BITS)


class _ParityNetworks:
    """They read one word: the latest rounds, newest lowest, with the run's first round above them."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._held_at = wiring.depth * wiring.widest
        self._masks = [
            [sum(1 << tap_position(tap, wiring.widest, self._held_at) for tap in taps) for taps in kind.taps]
            for kind in wiring.kinds
        ]
        self._recent = 0
        self._first_round: int | None = None

    def nodes(self, bits: int, kind: int) -> list[int]:
        """Take a round, and give its nodes that have an event."""
        if self._first_round is None:
            self._first_round = bits
        self._recent = (self._recent << self._wiring.widest | bits) % (1 << self._held_at)
        known = self._first_round << self._held_at | self._recent
        inverted = self._wiring.kinds[kind].inverted
        parities = ((known & mask).bit_count() + (inverted >> node) for node, mask in enumerate(self._masks[kind]))
        return [node for node, parity in enumerate(parities) if parity % 2]


class _Front:
    """The receiver, the parity networks and the FIFO's entrance. The FIFO takes `limit` rounds, and any last one."""

    def __init__(self, env: simpy.Environment, wiring: Wiring, limit: int) -> None:
        self._env, self._wiring, self._limit = env, wiring, limit
        self._networks = _ParityNetworks(wiring)
        self.fifo = simpy.Store(env)
        self.waiting = 0
        self.lost = False
        self.backlog: list[int] = []

    def _enqueue(self, bits: int, kind: int, formed: int) -> None:
        """Once one round is lost, so is the rest of its run but the last."""
        nodes = self._networks.nodes(bits, kind)
        self.lost |= kind != LAST and self.waiting >= self._limit
        if kind == LAST or not self.lost:
            self.fifo.put(_Queued(formed, self.waiting, nodes, kind == LAST))
            self.waiting += 1

    def receive(self, rounds: Iterable[int], count: int, dues: Iterator[int]) -> Process[None]:
        stretch = math.ceil(count / STRETCHES)
        link_free = 0
        kinds = self._wiring.succession.kinds(count)
        for number, (bits, kind, due) in enumerate(zip(rounds, kinds, dues, strict=False)):
            link_free = max(link_free, due) + _frame_words(self._wiring.kinds[kind].bits)
            formed = link_free - 1 + _FORMING_CYCLES
            # Half a cycle early, it sees the FIFO as its registers stand in that cycle.
            yield self._env.timeout(formed - 0.5 - self._env.now)
            if number % stretch == 0:
                self.backlog.append(0)
            self.backlog[-1] = max(self.backlog[-1], self.waiting)
            self._enqueue(bits, kind, formed)


class _Control(Unit):
    """Takes rounds from the FIFO into the window, and has that solved."""

    def __init__(self, keeper: Timekeeper, plan: Plan, room: Room, front: _Front) -> None:
        super().__init__(keeper)
        self._plan, self._front = plan, front
        self._encode_latency = room.encode_latency
        self._last_taken = -_FIFO_CYCLES
        self.window = Window(keeper, plan)
        self.status = Status.OK
        self.events = 0

    def _take(self) -> Process[_Queued]:
        """To the first cycle of a round's scan."""
        free = int(self.env.now)
        round: _Queued = yield self._front.fifo.get()
        if free <= round.formed and not round.ahead:
            # It finds the control waiting, and goes round the FIFO's memory.
            self._last_taken = round.formed
        else:
            self._last_taken = max(free, max(round.formed, self._last_taken) + _FIFO_CYCLES)
        self.ledger.book(self._last_taken, self._last_taken - free, "receive", "transfer")
        yield self.env.timeout(self._last_taken - self.env.now)
        self._front.waiting -= 1
        yield self.spend("scan", pipeline=1)
        return round

    def _scan(self, events: list[Held]) -> Process[None]:
        """To the cycle after the scan ends, which is that in which the engine can probe the last event."""
        yield self.spend("scan", pipeline=1 + (self._encode_latency if events else 0))
        for event in events:
            yield self.spend("scan", transfer=1)
            if not self.window.file(event):
                self.status = Status.TOO_LARGE
        self.events += len(events)

    def _slide(self) -> Process[None]:
        if self.window.held and self.status == Status.OK:
            yield self.spend("scan", pipeline=1)
            self.status = yield from self.window.slide()

    def _finish(self, ending: int, newest: int) -> Process[None]:
        """From the last round's scan to the cycle in which the result is offered. That round's place is `newest`."""
        window = self.window
        if window.held and ending != NO_ENDING and self.status == Status.OK:
            yield self.spend("scan", pipeline=1)
            yield from window.see_the_end(ending, newest)
        if window.held:
            yield self.spend("scan", pipeline=1)
            self.status = yield from window.finish(self.status)
            yield self.spend("flips", pipeline=1)
        yield self.spend("flips", transfer=1)

    def run(self) -> Process[None]:
        plan = self._plan
        kind = LAST
        place = 0
        while True:
            round = yield from self._take()
            if round.last and self._front.lost:
                self.status = Status.TOO_LARGE
            ending = plan.band.endings[kind]
            events = []
            # A run that has failed files no more events.
            if self.status == Status.OK:
                kind = plan.band.succession.after(kind, round.last)
                events = [Held(place, kind, node) for node in round.nodes]
            yield from self._scan(events)
            if round.last:
                break
            place += 1
            if place == plan.history + plan.stride:
                place = plan.history
                yield from self._slide()
        yield from self._finish(ending, place)


def run_rounds(
    rounds: Iterable[int], count: int, plan: Plan, config: Config, *, timeline: bool = False, flat_out: bool = False
) -> StreamRun:
    """Decode the bits of `count` rounds. `flat_out`, they are all due at once and the FIFO has no limit."""

    def dues() -> Iterator[int]:
        return itertools.repeat(0) if flat_out else due_cycles(config)

    env = simpy.Environment()
    room = Room.of(plan, config)
    last_due = next(itertools.islice(dues(), count - 1, None))
    ledger = _ResponseLedger(timeline=[] if timeline else None, origin=last_due)
    front = _Front(env, plan.wiring, count if flat_out else config.fifo_rounds)
    control = _Control(Timekeeper(env, config, ledger, room.table_latency), plan, room, front)
    env.process(front.receive(rounds, count, dues()))
    outcome_of(env, control.run())

    if ledger.timeline:
        ledger.timeline = [span._replace(start=span.start - last_due) for span in ledger.timeline]
    ok = control.status == Status.OK
    elapsed = int(env.now)
    return StreamRun(
        cycles=elapsed - last_due,
        ledger=ledger,
        solution=Solution(control.status, control.window.weight if ok else None),
        flips=plan.wiring.granted_flips ^ (control.window.flips if ok else 0),
        events=control.events,
        overrun=front.lost,
        elapsed=elapsed,
        backlog=front.backlog,
        rounds=count,
    )


def response_bound(room: Room, config: Config) -> int:
    """Cycles that no response can exceed: a full FIFO, and the worst of every solve that it can hold."""
    keeper = Timekeeper(simpy.Environment(), config, Ledger(), room.table_latency)
    # Beside those in the FIFO, there is the round in hand and the last one.
    waiting = config.fifo_rounds + 2
    arrival = _frame_words(room.wiring.widest) + _FORMING_CYCLES + _FIFO_CYCLES
    scan = room.encode_latency + room.nodes + 2
    # Beside the slides, there may be one in hand, the refiling for an ending, and the last solve.
    solves = waiting // room.stride + 3
    commit_pass = room.slots + 8
    return waiting * (arrival + scan) + solves * (engine_cycle_bound(room.slots, keeper) + commit_pass)
