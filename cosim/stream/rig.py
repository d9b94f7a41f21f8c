"""The levels of the `stream` core side by side."""

import functools
import random
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import ClassVar

from detmatch.arch.area import Capacity
from detmatch.arch.config import PRESETS, Config
from detmatch.arch.stream.architecture import StreamArchitecture
from detmatch.arch.stream.model import StreamRun, response_bound, run_rounds
from detmatch.arch.stream.room import Room, due_cycles
from detmatch.cosim.fast.rig import FastRig
from detmatch.cosim.rig import Rig
from detmatch.cosim.stream.bench import bench_rounds
from detmatch.cosim.stream.round_bits import round_bits
from detmatch.cosim.trials import GraphTrial, Trial
from detmatch.decoder.errors import InputWarning
from detmatch.decoder.graph import Solution, Status
from detmatch.decoder.kernels.batch import Decoded
from detmatch.decoder.stream.reference import SlidingWindow
from detmatch.decoder.stream.tables import LAST, Plan
from detmatch.fpga.export import Vector
from detmatch.fpga.frames import Frame, Result
from detmatch.fpga.stream.hardware import StreamHardware, check_rounds, round_frame
from detmatch.fpga.stream.runs import Runs
from detmatch.rtl.stream.sizes import ROUNDS_BITS, BandContents, frame_words
from detmatch.software.base import Software
from detmatch.software.fast.software import FastSoftware
from detmatch.software.stream.software import StreamSoftware
from detmatch.workloads.detector_graph import DetectorGraph
from detmatch.workloads.shot_files import Bits
from detmatch.workloads.stream.plan import prepared, rounds_in

#: The reference knows no time, so it is the model alone that says when to expect this.
OVERRUN = Result("overrun", 0, events=0, flips=0, rounds=0)


def _warn_if_outgrown(room: Room, plan: Plan, config: Config) -> None:
    """The keys may be those of an earlier export, whose core is to be given these tables."""
    for key, reserved, needed, built in (
        ("table_kinds", config.table_kinds, len(plan.band.blocks), room.kinds),
        ("table_blocks", config.table_blocks, plan.band.whole_blocks, room.blocks),
    ):
        if reserved != "auto" and reserved < needed:
            message = (
                f"these tables will not fit a core with {key} = {reserved}, which would refuse them: they need room "
                f"for {needed}. This core is built with {built}. Set {key}={needed} or more for one that takes both."
            )
            warnings.warn(message, InputWarning, stacklevel=1)


class StreamRig(Rig):
    """`config` also has numbers for the keys that are left to the error model. A shot is a whole run."""

    software_type = StreamSoftware
    hardware_type = StreamHardware
    software: StreamSoftware
    bench_errors = (0, 1, 2, 3, 4, 5, 6, 8, 10, 12)
    counted_as: ClassVar[Mapping[str, str]] = {OVERRUN.status: str(Status.TOO_LARGE)}

    def __init__(self, graph: DetectorGraph, config: Config, *, roomy: bool = False) -> None:
        super().__init__(graph, config)
        self.prepared = prepared(graph, config)
        self.plan = self.prepared.plan(config, on_core=not self.architecture.why_no_model())
        self.room = Room.of(self.plan, config)
        _warn_if_outgrown(self.room, self.plan, config)
        self.config = self.room.keys(self.config).replace(time_axis=self.prepared.model.reading.time_axis)
        # A trial holds a frame for each round, so fewer are kept of longer runs.
        self.trial = functools.lru_cache(maxsize=4096 // self.prepared.rounds)(self._trial)

    @classmethod
    def capacity(cls, graph: DetectorGraph, config: Config) -> Capacity:
        plan = prepared(graph, config).plan(config, on_core=True)
        return Room.of(plan, config).capacity(graph.observables)

    @classmethod
    def check_buildable(cls, graph: DetectorGraph, config: Config) -> None:
        super().check_buildable(graph, config)
        model, _, wiring = rounds_in(graph, config)
        check_rounds(wiring, model.nodes)

    @classmethod
    def on_size(cls, config: Config, vertices: int) -> tuple[GraphTrial, int]:
        """An estimate is of the Pfaffian array, which is that of `fast`."""
        processors = StreamArchitecture(config).processor_budget or "unlimited"
        return FastRig.on_size(config.replace(core="fast", processors=processors), vertices)

    @functools.cached_property
    def hardware(self) -> StreamHardware:
        return StreamHardware(self.config, self.room.capacity(self.graph.observables))

    @functools.cached_property
    def tables(self) -> BandContents:
        return self.hardware.pack_tables(self.plan)

    def model(self, shot: bytes, *, timeline: bool = False, flat_out: bool = False) -> StreamRun:
        rounds, count = self.prepared.split(shot), self.prepared.rounds
        return run_rounds(rounds, count, self.plan, self.config, timeline=timeline, flat_out=flat_out)

    def timed_frames(self, rounds: Iterable[int], count: int, config: Config | None = None) -> Iterator[Frame]:
        wiring = self.plan.wiring
        dues = due_cycles(config or self.config)
        for bits, kind, due in zip(rounds, wiring.succession.kinds(count), dues, strict=False):
            yield round_frame(bits, wiring.kinds[kind].bits, last=kind == LAST, due=due)

    def frames(self, shot: bytes) -> tuple[Frame, ...]:
        return tuple(self.timed_frames(self.prepared.split(shot), self.prepared.rounds))

    def result(self, solution: Solution, events: int, flips: int, rounds: int | None = None) -> Result:
        """For a run of the model's own length, unless it has so many `rounds`."""
        # The counts wrap round, as their fields in the core's result do.
        rounds = (rounds or self.prepared.rounds) % (1 << ROUNDS_BITS)
        if solution.status != Status.OK:
            return Result(str(solution.status), 0, events=0, flips=self.plan.wiring.granted_flips, rounds=rounds)
        weight = (solution.weight or 0) % (1 << 32)
        return Result(str(solution.status), weight, events=events % (1 << 16), flips=flips, rounds=rounds)

    def expected(self, rounds: Iterable[int], count: int) -> Result:
        """The reference's answer to a run of any length."""
        window = SlidingWindow(self.plan, self.config)
        for number, bits in enumerate(rounds, 1):
            window.push(bits, number == count)
        flips = window.flips ^ self.plan.wiring.granted_flips
        return self.result(Solution(window.status, window.weight), window.events, flips, window.rounds)

    def modelled(self, run: StreamRun) -> Result:
        assert run.solution is not None and run.flips is not None
        return OVERRUN if run.overrun else self.result(run.solution, run.events, run.flips, run.rounds)

    def _trial_of(self, rounds: Sequence[int], config: Config, shot: bytes | None = None) -> Trial:
        count = len(rounds)
        run = run_rounds(rounds, count, self.plan, config)
        return Trial(
            frames=tuple(self.timed_frames(rounds, count, config)),
            vertices=0,
            reference=OVERRUN if run.overrun else self.expected(rounds, count),
            model=self.modelled(run),
            cycles=run.cycles,
            shot=shot,
        )

    def _trial(self, shot: bytes) -> Trial:
        return self._trial_of(list(self.prepared.split(shot)), self.config, shot)

    def runs(self, shots: Bits, decoded: Decoded) -> Iterator[StreamRun]:
        run_of = functools.cache(self.model)
        for row, shot in enumerate(shots):
            run = run_of(shot.tobytes())
            if run.overrun:
                decoded.status[row] = Status.TOO_LARGE
                decoded.weight[row] = -1
            status = Status(decoded.status[row])
            weight = decoded.weight[row] if status == Status.OK else None
            if run.solution != Solution(status, weight):
                raise RuntimeError(f"the model and the compiled decoder disagree on shot {shot.tobytes().hex()}")
            yield run

    def whole_run_software(self) -> Software:
        return FastSoftware.of(self.graph, Config(**PRESETS["fast"], high_precision=self.config.high_precision))

    def input_notes(self) -> Runs:
        circuit = self.graph.measured_by
        total = self.graph.detectors if circuit is None else circuit.num_measurements
        return Runs(self.prepared.rounds, self.plan.run_lengths(), round_bits(self.prepared, total))

    def _bench_runs(self) -> Iterator[list[int]]:
        """A periodic model's are long enough for the window to slide twice, whatever the workload's length."""
        model, wiring = self.prepared.model, self.plan.wiring
        dice = random.Random(1)
        listed, step = self.plan.run_lengths()
        count = listed[-1]
        if step:
            least = max(count, self.plan.history + 2 * self.plan.stride + len(wiring.kinds) + model.lead)
            count = least + (count - least) % step
        return (list(bench_rounds(model, wiring, count, errors, dice)) for errors in self.bench_errors)

    def bench_trials(self) -> Iterator[Trial]:
        """Rounds come as quickly as they can be sent, which works the FIFO and spares a slow simulator idle cycles."""
        cycles = frame_words(self.plan.wiring.widest) + 1
        hurried = self.config.replace(round_ns=1000 * cycles / self.config.clock_mhz)
        return (self._trial_of(rounds, hurried) for rounds in self._bench_runs())

    def latencies(self, vectors: Sequence[Vector]) -> list[tuple[str, int]]:
        cycles = [run_rounds(rounds, len(rounds), self.plan, self.config).cycles for rounds in self._bench_runs()]
        apart = f"rounds {self.config.round_ns:g} ns apart"
        return [
            (f"response with no event, {apart}", cycles[0]),
            (f"slowest response to the bench's runs, {apart}", max(cycles)),
            ("bound by construction, far above any response seen", response_bound(self.room, self.config)),
        ]
