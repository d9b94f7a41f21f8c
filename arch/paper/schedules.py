"""The schedules of the paper's core, by the names that the key `schedule` takes."""

from detmatch.arch.config import Config
from detmatch.arch.paper.log_depth.schedule import LogDepth, LogDepthAdjugate
from detmatch.arch.paper.pfaffian.schedule import PfaffianSchedule
from detmatch.arch.paper.schedule import ScheduleModel
from detmatch.arch.paper.work_saving.schedule import WorkSaving
from detmatch.decoder.errors import InputError, suggest

SCHEDULES: dict[str, type[ScheduleModel]] = {
    "work_saving": WorkSaving,
    "log_depth": LogDepth,
    "log_depth_adjugate": LogDepthAdjugate,
    "pfaffian": PfaffianSchedule,
}


def schedule_of(config: Config) -> ScheduleModel:
    if config.schedule not in SCHEDULES:
        raise InputError(f"schedule = {config.schedule!r} is unknown. {suggest(config.schedule, SCHEDULES)}")
    return SCHEDULES[config.schedule](config)
