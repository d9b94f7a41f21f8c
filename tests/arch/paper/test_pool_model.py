"""The pooled array's dimensions, stalls and storage, as `estimate` gives them."""

import itertools
import json

import pytest
from support import config, estimate

from detmatch.arch.paper.log_depth.area import operations
from detmatch.arch.paper.log_depth.task_graph import TaskGraph
from detmatch.arch.paper.schedules import schedule_of
from detmatch.registry.cores import architecture_of

both = pytest.mark.parametrize("schedule", ["log_depth", "log_depth_adjugate"])


def stalls(found, cause):
    return sum(cycles for (_, booked), cycles in found.ledger.cycles.items() if booked == cause)


@both
@pytest.mark.parametrize("max_vertices", [16, 28])
def test_eight_multipliers_are_busy_seven_tenths_of_the_time_on_16_vertices(schedule, max_vertices):
    found = estimate(config(schedule=schedule, processors=8, max_vertices=max_vertices), 16)
    products = found.sets * operations(TaskGraph.of(schedule != "log_depth", 16))[0]
    assert (found.built, found.ledger.work) == (8, products)
    assert found.utilisation == products / (8 * found.cycles) >= 0.7


@pytest.mark.parametrize(
    ("schedule", "depth", "work", "cycles"),
    [("log_depth", 45, 826_951_936, 208), ("log_depth_adjugate", 50, 17_889_024, 215)],
)
def test_unlimited_processors_give_the_figures_of_the_first_release(schedule, depth, work, cycles):
    found = estimate(config(schedule=schedule, processors="unlimited"), 16)
    assert (found.ledger.depth, found.ledger.work, found.cycles) == (depth, work, cycles)


@both
def test_any_count_of_processors_is_used_and_doubling_it_is_never_slower(schedule):
    for count in (1, 3, 5, 8, 16):
        assert estimate(config(schedule=schedule, processors=count, max_vertices=16), 16).built == count
    cycles = [estimate(config(schedule=schedule, processors=1 << k, max_vertices=8), 8).cycles for k in range(24)]
    assert all(later <= earlier for earlier, later in itertools.pairwise(cycles))
    assert cycles[-1] == estimate(config(schedule=schedule, max_vertices=8), 8).cycles


@both
@pytest.mark.parametrize("processors", [1, 7, 300])
def test_cycles_lie_between_the_tiles_steps_and_those_with_every_stall(schedule, processors):
    for size in (4, 8, 14):
        found = estimate(config(schedule=schedule, processors=processors, sets=5), size)
        pool, batches = schedule_of(found.config).pool, -(-5 // schedule_of(found.config).groups)
        tasks = TaskGraph.of(pool.adjugate, size).tasks
        tiles = [task.count * -(-task.rows // pool.rows) * -(-task.columns // pool.columns) for task in tasks]
        steps = sum(count * task.inner for count, task in zip(tiles, tasks, strict=True))
        # At worst each tile waits for the link, and each product for the whole pipeline.
        waits = sum(tiles) * pool.rows + sum(task.count for task in tasks) * (7 + pool.rows) + size * (size + 8)
        fills = (2 if pool.adjugate else 1 + size * (size - 1) // 2) * (size * size + 6)
        assert batches * (steps + fills / 2) < found.cycles < size * size + batches * (steps + waits + fills + 20)


def test_64_processors_run_a_few_sets_in_storage_that_is_reused(cli):
    result = json.loads(cli("estimate --vertices 16 --set schedule=log_depth --set processors=64 --json -").out)
    assert (result["parallel_sets"], result["rtl"], result["extends"]) == (4, "checkable", None)
    results_of_one_set = operations(TaskGraph.of(False, 28))[2]
    assert result["memory_bits"] < 512 * results_of_one_set / 100
    assert result["brams"] < 1000


def test_each_stall_shows_under_its_cause():
    settings = config(schedule="log_depth_adjugate", processors=8, parallel_sets=1, max_vertices=8, sets=1)
    plain = estimate(settings, 8)
    one_port, far = estimate(settings.replace(memory_ports=1), 8), estimate(settings.replace(link_latency=9), 8)
    assert (stalls(plain, "memory_port"), stalls(one_port, "memory_port")) == (0, stalls(plain, "compute"))
    assert stalls(far, "dependency") > stalls(plain, "dependency") > 0
    # A tile of four rows and fewer terms outruns the result link, but not once each term takes four cycles.
    assert stalls(plain, "link") > 0 == stalls(estimate(settings.replace(digit_bits=128), 8), "link")


def test_a_digit_serial_pool_has_one_copy_of_its_banks():
    settings = config(schedule="log_depth", processors=4)
    assert [schedule_of(settings.replace(digit_bits=bits)).pool.read_ports for bits in (511, 512, 600)] == [1, 2, 2]


@both
def test_the_smallest_pool_is_the_smallest_by_enumeration(schedule):
    settings = config(schedule=schedule, max_vertices=6, sets=4)
    arrays = [
        estimate(settings.replace(processors=groups * each, parallel_sets=groups), 6)
        for groups in (1, 2, 3, 4)
        for each in range(1, 37)
    ]
    for deadline in sorted(array.cycles for array in arrays)[10::30]:
        found = architecture_of(settings).smallest_array(6, deadline)
        assert found.cycles <= deadline
        assert found.built == min(array.built for array in arrays if array.cycles <= deadline)


@pytest.mark.parametrize(("width", "loading"), [(1, 120), (7, 18), (120, 1), ("unlimited", 1)])
def test_edges_per_cycle_shortens_only_the_loading(width, loading):
    found = estimate(config(schedule="log_depth", edges_per_cycle=width), 16)
    assert (found.ledger.cycles["input", "transfer"], found.cycles) == (loading, 88 + loading)


@pytest.mark.parametrize(
    ("keys", "remedy", "extended"),
    [
        ({"processors": 4096}, "limited to 512 processors", "the pooled array, which is checked"),
        ({"processors": 8, "max_vertices": 66}, "max_vertices=64", "the pooled array, which is checked"),
        ({"processors": 512}, "Lower digit_bits", "the pooled array, which is checked"),
        ({"processors": 10**6}, "processors=8", "a network that costs no time"),
        ({}, "processors=8", "the log_depth circuit, which is checked"),
        ({"processors": 8, "edges_per_cycle": 4}, "edges_per_cycle=1", "the same design, which has RTL, with a wider"),
    ],
)
def test_a_model_only_point_says_what_it_extends(keys, remedy, extended):
    settings = config(schedule="log_depth", **keys)
    assert remedy in architecture_of(settings).why_no_rtl()
    assert extended in architecture_of(settings).extends()
