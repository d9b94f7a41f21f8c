"""Streams between two clocks, in MyHDL's simulator. `tests/formal` has every order of edges, at a smaller size."""

import collections
import itertools
import random

import pytest
from block_driver import Driver

from detmatch.fpga.block_design import AdapterTop
from detmatch.rtl.shell.axi.crossing.crossing_guard import guarded_words
from detmatch.rtl.shell.axi.crossing.stream_crossing import CROSSING_WORDS, RESET_CYCLES, stream_crossing
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import bit, bits, width_for

#: Of the core's clock and of the streams'.
PERIODS = [(10, 10), (10, 11), (7, 31), (31, 7)]
#: Each direction's source and sink, with their clocks.
WAYS = (("s_axis", "axis_clk", "arrived", "clk"), ("departing", "clk", "m_axis", "axis_clk"))


class Bench:
    """Runs generators beside a block. Each resumes at every edge of its clock, sees `pins`, and sets `driven`."""

    def __init__(self, block, arguments, periods):
        self.driver, self.periods = Driver(block, **arguments), periods
        self.pins, self.driven, self.now = collections.defaultdict(int), {}, 0
        self.processes = []

    def start(self, clock, process):
        self.processes.append((clock, process))

    def run(self, until):
        def steps(seen):
            for self.now in range(until):
                rising = [clock for clock, period in self.periods.items() if self.now % period == 0]
                if rising:
                    # Inputs change between the edges, so that none races with a clock.
                    yield self.driven | dict.fromkeys(self.periods, False)
                    self.pins.update(self.driven | seen[-1])
                    yield dict.fromkeys(rising, True)
                    for clock, process in self.processes:
                        if clock in rising:
                            next(process, None)

        self.driver.run(steps)

    def moved(self, stream):
        return self.pins[f"{stream}_tvalid"] and self.pins[f"{stream}_tready"]

    def source(self, stream, numbers, times, willing):
        """Each word's `tkeep` and `tlast` follow from its number."""
        for number in numbers:
            while not willing():
                yield
            word = {"tvalid": 1, "tdata": number, "tkeep": number % 4, "tlast": number % 3 == 0}
            self.driven |= {f"{stream}_{name}": value for name, value in word.items()}
            yield
            while not self.moved(stream):
                yield
            times[number] = self.now
            self.driven[f"{stream}_tvalid"] = 0

    def sink(self, stream, words, willing):
        while True:
            if self.moved(stream):
                number = self.pins[f"{stream}_tdata"]
                assert (self.pins[f"{stream}_tkeep"], self.pins[f"{stream}_tlast"]) == (number % 4, number % 3 == 0)
                words.append((number, self.now))
            self.driven[f"{stream}_tready"] = willing()
            yield


def crossing(periods, count, source_willing, sink_willing):
    """The bench, and for each direction when each word entered, and the words that left with their times."""
    ports = {name: bit() for name in stream_crossing.directions} | {"count": bits(width_for(CROSSING_WORDS))}
    ports |= {name: Stream(16, keep=True) for way in WAYS for name in way[::2]}
    bench, logs = Bench(stream_crossing, ports, dict(zip(("clk", "axis_clk"), periods, strict=True))), []
    for source, source_clock, sink, sink_clock in WAYS:
        entered, left = {}, []
        bench.start(source_clock, bench.source(source, range(count), entered, lambda: source_willing(bench.now)))
        bench.start(sink_clock, bench.sink(sink, left, lambda: sink_willing(bench.now)))
        logs.append((entered, left))
    return bench, logs


@pytest.mark.parametrize("periods", PERIODS)
def test_a_word_crosses_in_every_cycle_of_the_slower_clock(periods):
    bench, logs = crossing(periods, 70, lambda _: True, lambda _: True)
    bench.run(80 * max(periods))
    for (entered, left), receiving in zip(logs, periods, strict=True):
        numbers, times = zip(*left, strict=True)
        assert numbers == tuple(range(70))
        assert 3 * receiving < times[0] - entered[0] <= 4 * receiving
        assert times[-1] - times[0] <= 69 * max(periods) + min(periods)


@pytest.mark.parametrize("periods", PERIODS)
def test_stalls_lose_nothing_and_the_crossing_holds_its_words(periods):
    dice, stalled_until = random.Random(1), 60 * max(periods)
    bench, logs = crossing(
        periods, 60, lambda _: dice.random() < 0.7, lambda now: now > stalled_until and dice.random() < 0.5
    )
    bench.run(220 * max(periods))
    for entered, left in logs:
        assert [number for number, _ in left] == list(range(60))
        assert sum(time <= stalled_until for time in entered.values()) == CROSSING_WORDS
    assert bench.pins["count"] == 0


@pytest.mark.parametrize("periods", PERIODS[1:])
def test_a_reset_of_one_cycle_clears_both_sides_in_time_however_soon_another_follows(periods):
    dice, slower, deadline = random.Random(2), max(periods), RESET_CYCLES * max(periods)
    # Each pair of resets is further apart, until the second comes after the first one's handshake.
    pairs = [(20 * slower + 60 * slower * gap, gap * slower + periods[0]) for gap in range(14)]
    resets = [time for first, gap in pairs for time in (first, first + gap)]
    bench, logs = crossing(periods, 2**16, lambda _: True, lambda _: dice.random() < 0.6)

    def reset():
        while True:
            bench.driven["rst"] = any(bench.now < time <= bench.now + periods[0] for time in resets)
            yield

    bench.start("clk", reset())
    bench.run(resets[-1] + 40 * slower)
    for entered, left in logs:
        assert len(left) > 100
        for number, time in left:
            assert not any(entered[number] < reset < time - deadline for reset in resets)
        for (before, before_left), (after, after_left) in itertools.pairwise(left):
            assert before < after
            if after > before + 1:
                # Words are dropped only by a reset, and none that entered once that had had its time.
                latest = max(reset for reset in resets if reset < after_left)
                assert before_left <= latest + deadline and entered[after - 1] <= latest + deadline
        assert left[-1][1] > resets[-1] + 2 * deadline


def adapter_bench(periods):
    call = AdapterTop.of(ResultLayout.of({}, {"flips": 1}), queue_bits=6, two_clocks=True).call()
    return Bench(call.block, call.ports | call.parameters, periods)


def write(bench, address, value):
    bench.driven |= {"s_axil_awaddr": address, "s_axil_wdata": value, "s_axil_wstrb": 15, "s_axil_bready": 1}
    bench.driven |= {"s_axil_awvalid": 1, "s_axil_wvalid": 1}
    while not bench.pins["s_axil_awready"]:
        yield
    bench.driven |= {"s_axil_awvalid": 0, "s_axil_wvalid": 0}
    while not bench.pins["s_axil_bvalid"]:
        yield
    yield


@pytest.mark.parametrize("fill", [False, True], ids=["after a burst", "with no room"])
@pytest.mark.parametrize("batches", [False, True], ids=["frames", "bad batches"])
def test_a_write_to_tables_does_not_overtake_the_transfers_that_have_ended(fill, batches):
    """Transfers have one word. With `batches` on, each is refused, which is the slowest way out of the crossing."""
    bench, sent, received = adapter_bench({"aclk": 9, "axis_aclk": 1}), [], []
    bench.driven |= {"aresetn": 1, "s_axis_tlast": 1, "s_axis_tkeep": 255}
    allowed = []

    def dma():
        while True:
            if bench.moved("s_axis"):
                sent.append(allowed.pop(0))
            bench.driven |= {"s_axis_tvalid": bool(allowed), "s_axis_tdata": allowed[0] if allowed else 0}
            yield

    def core():
        while True:
            if bench.moved("core_s_axis"):
                received.append((bench.pins["core_s_axis_tuser"], bench.pins["core_s_axis_tdata"]))
            yield

    def host():
        if batches:
            yield from write(bench, 0xA0, 1)
        allowed.extend([1] * (99 if fill else CROSSING_WORDS))
        while allowed and bench.now < 1800:
            yield
        allowed.clear()
        yield from write(bench, 0x80, 1)
        allowed.append(2)
        bench.driven["core_s_axis_tready"] = 1

    for clock, process in (("axis_aclk", dma()), ("aclk", core()), ("aclk", host())):
        bench.start(clock, process)
    bench.run(3000 if fill else 1400)
    assert len(sent) > (guarded_words(6) if fill else CROSSING_WORDS)
    earlier = (1, 0) if batches else (0, 1)
    assert received == [earlier] * (len(sent) - 1) + [(1, 2)]


def test_registers_answer_after_a_reset_while_the_other_clock_is_stopped():
    bench, answered = adapter_bench({"aclk": 1}), []

    def host():
        bench.driven["aresetn"] = 1
        yield from write(bench, 0x84, 1)
        answered.append(bench.pins["s_axil_bresp"])

    bench.start("aclk", host())
    bench.run(50)
    assert answered == [0]
