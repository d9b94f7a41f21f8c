"""Each schedule's array, with the parameters that a configuration gives it."""

from detmatch.arch.config import Config
from detmatch.rtl.paper.log_depth.determinant_tree import Stages
from detmatch.rtl.paper.log_depth.log_depth_array import log_depth_array
from detmatch.rtl.paper.sizes import ArrayChoice
from detmatch.rtl.paper.work_saving.set_group import Grid
from detmatch.rtl.paper.work_saving.work_saving_array import work_saving_array


def work_saving(config: Config) -> ArrayChoice:
    return ArrayChoice(work_saving_array, config.groups, Grid(config.lanes, config.pipeline_depth, config.link_latency))


def log_depth(config: Config) -> ArrayChoice:
    return ArrayChoice(
        log_depth_array, config.groups, Stages(config.pipeline_depth, config.link_latency), repetitive=True
    )
