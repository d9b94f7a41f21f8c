"""Each schedule's array, with the parameters that a configuration gives it."""

import dataclasses
from collections.abc import Callable

from detmatch.arch.paper.log_depth.schedule import LogDepth
from detmatch.arch.paper.pfaffian.schedule import PfaffianSchedule
from detmatch.arch.paper.schedule import ScheduleModel
from detmatch.rtl.paper.log_depth.log_depth_array import log_depth_array
from detmatch.rtl.paper.log_depth.pool.pool_array import pool_array
from detmatch.rtl.paper.log_depth.pool.sizes import MeshSizes
from detmatch.rtl.paper.pfaffian.pfaffian_array import pfaffian_array
from detmatch.rtl.paper.pfaffian.sizes import SolverGrid
from detmatch.rtl.paper.sizes import ArrayChoice, Stages
from detmatch.rtl.paper.work_saving.set_group import Grid
from detmatch.rtl.paper.work_saving.work_saving_array import work_saving_array


def work_saving(schedule: ScheduleModel) -> ArrayChoice:
    config = schedule.config
    grid = Grid(lanes=schedule.lanes, pipeline_depth=config.pipeline_depth, link_latency=config.link_latency)
    return ArrayChoice(work_saving_array, schedule.groups, grid)


def log_depth(schedule: ScheduleModel) -> ArrayChoice:
    assert isinstance(schedule, LogDepth)
    pool = schedule.pool
    if pool is None:
        stages = Stages(schedule.config.pipeline_depth, schedule.config.link_latency)
        return ArrayChoice(log_depth_array, schedule.groups, stages, repetitive=True)
    mesh = MeshSizes(**{field.name: getattr(pool, field.name) for field in dataclasses.fields(MeshSizes)})
    return ArrayChoice(pool_array, pool.groups, mesh)


def pfaffian(schedule: ScheduleModel) -> ArrayChoice:
    assert isinstance(schedule, PfaffianSchedule)
    config = schedule.config
    grid = SolverGrid(
        pipeline_depth=config.pipeline_depth,
        link_latency=config.link_latency,
        groups=schedule.groups,
        lanes=schedule.lanes,
        digit_bits=schedule.digit_bits,
        early_stop=config.early_stop,
        proof_search=config.proof_search,
    )
    return ArrayChoice(pfaffian_array, 1, grid, batch_sets=config.set_count(config.max_vertices))


#: By the names of `arch.paper.schedules.SCHEDULES`.
ARRAYS: dict[str, Callable[[ScheduleModel], ArrayChoice]] = {
    "work_saving": work_saving,
    "log_depth": log_depth,
    "log_depth_adjugate": log_depth,
    "pfaffian": pfaffian,
}
