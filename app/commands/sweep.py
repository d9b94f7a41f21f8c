"""`detmatch sweep`: a what-if study."""

import argparse

from detmatch.arguments import add_json, add_workers
from detmatch.decoder.errors import InputError
from detmatch.reports.page import plain
from detmatch.reports.provenance import provenance
from detmatch.reports.study import read_study
from detmatch.reports.sweep import run_study
from detmatch.reports.sweep_page import findings, study_files
from detmatch.reports.workers import Workers
from detmatch.terminal import note, output_of, progress
from detmatch.workloads.output import make_folder, write_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY.toml")
    add_workers(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    study, folder = read_study(arguments.study), make_folder(arguments.out)
    arguments.seed = study.seed
    with output_of(arguments) as output:
        with (
            Workers(arguments.workers, arguments.scheduler) as workers,
            progress("points", len(study.points)) as advance,
        ):
            rows = run_study(study, workers, advance)
        write_files(folder, study_files(study, rows, provenance("sweep", None, study.seed) | {"device": study.device}))
        for sentence in findings(study, rows):
            output.line(sentence)
        output.line(f"\n{workers.computed:,} tasks were run, and {workers.remembered:,} came from the cache.", "dim")
        output.line(f"The study is {folder / 'index.html'}", "bold")
        output.json({"rows": plain(rows)}, None)
    errors = [row["error"] for row in rows if row["error"]]
    if len(errors) == len(study.points):
        raise InputError(f"{arguments.study}: no point could be run. The first: {errors[0]}")
    if errors:
        note(f"{len(errors):,} of {len(study.points):,} points failed. The first: {errors[0]}")
    if lossy := sum(bool(row.get("failures")) for row in rows):
        note(f"{lossy:,} points had shots that were not ok; see the failures column.")
    return int(any(row.get("rtl") == "mismatch" for row in rows))
