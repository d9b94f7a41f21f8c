"""Each schedule's array, with the parameters that a configuration gives it."""

import dataclasses

from detmatch.arch.config import Config
from detmatch.arch.paper.log_depth.schedule import LogDepth
from detmatch.arch.registry import schedule_of
from detmatch.rtl.paper.log_depth.determinant_tree import Stages
from detmatch.rtl.paper.log_depth.log_depth_array import log_depth_array
from detmatch.rtl.paper.log_depth.pool.pool_array import pool_array
from detmatch.rtl.paper.log_depth.pool.sizes import MeshSizes
from detmatch.rtl.paper.sizes import ArrayChoice
from detmatch.rtl.paper.work_saving.set_group import Grid
from detmatch.rtl.paper.work_saving.work_saving_array import work_saving_array


def work_saving(config: Config) -> ArrayChoice:
    return ArrayChoice(work_saving_array, config.groups, Grid(config.lanes, config.pipeline_depth, config.link_latency))


def log_depth(config: Config) -> ArrayChoice:
    schedule = schedule_of(config)
    assert isinstance(schedule, LogDepth)
    if (pool := schedule.pool) is None:
        stages = Stages(config.pipeline_depth, config.link_latency)
        return ArrayChoice(log_depth_array, config.groups, stages, repetitive=True)
    mesh = MeshSizes(**{field.name: getattr(pool, field.name) for field in dataclasses.fields(MeshSizes)})
    return ArrayChoice(pool_array, pool.groups, mesh)
