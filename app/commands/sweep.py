"""`detmatch sweep`: a what-if study."""

import argparse

from detmatch.arguments import add_json, add_workers
from detmatch.reports.sweep.study import run_sweep
from detmatch.reports.sweep.study_file import read_study
from detmatch.terminal import note, output_of
from detmatch.workloads.output import make_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY.toml")
    add_workers(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    study, folder = read_study(arguments.study), make_folder(arguments.out)
    with output_of(arguments) as output:
        result = run_sweep(study, folder, arguments.workers, arguments.scheduler)
        for sentence in result.findings:
            output.line(sentence)
        output.line(f"\n{result.computed:,} tasks were run, and {result.remembered:,} came from the cache.", "dim")
        output.line(f"The study is {folder / 'index.html'}", "bold")
        output.record(result.as_dict())
    result.require_a_point(arguments.study)
    if errors := [row["error"] for row in result.rows if row["error"]]:
        note(f"{len(errors):,} of {len(study.points):,} points failed. The first: {errors[0]}")
    if lossy := sum(bool(row.get("failures")) for row in result.rows):
        note(f"{lossy:,} points had shots that were not ok; see the failures column.")
    return int(any(row.get("rtl") == "mismatch" for row in result.rows))
