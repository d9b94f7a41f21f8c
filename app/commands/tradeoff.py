"""`detmatch tradeoff`: cycles against processors for each schedule, and the fastest design on each device."""

import argparse

from detmatch.arch.registry import SCHEDULES
from detmatch.arguments import add_config, add_json, config_of, whole_number
from detmatch.reports.provenance import provenance
from detmatch.reports.tradeoff import MAX_VERTICES, explore
from detmatch.reports.tradeoff_page import findings, tradeoff_files
from detmatch.terminal import output_of, progress
from detmatch.workloads.output import make_folder, write_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--vertices", type=whole_number(2, MAX_VERTICES), default=16, metavar="N", help="(default 16)")
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write")
    add_config(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    config, folder = config_of(arguments), make_folder(arguments.out)
    with output_of(arguments) as output:
        with progress("schedules", len(SCHEDULES)) as advance:
            found = explore(config, arguments.vertices, advance)
        write_files(folder, tradeoff_files(found, provenance("tradeoff", found.config, None)))
        output.line(f"{arguments.config}: one graph of {found.vertices} vertices (modelled)\n", "bold")
        for sentence in findings(found):
            output.line(sentence)
        keys = ("device", "schedule", "processors", "parallel_sets", "cycles")
        output.table(keys, ([row[key] for key in keys] for row in found.winners.values()))
        output.line(f"The page is {folder / 'index.html'}", "bold")
        output.json(found.as_dict(), found.config)
    return 0
