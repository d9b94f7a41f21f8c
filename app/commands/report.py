"""`detmatch report`: latency, accuracy and area by code distance."""

import argparse

from detmatch.arguments import (
    add_config,
    add_json,
    add_seed,
    add_workers,
    config_of,
    distance_list,
    keywords_of,
    whole_number,
)
from detmatch.registry.cores import architecture_of
from detmatch.reports.latency.study import latency_report
from detmatch.terminal import note, output_of
from detmatch.workloads.output import make_folder
from detmatch.workloads.workload import DEFAULT_P


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--distances", type=distance_list, default=[3, 5, 7], metavar="3,5,7")
    parser.add_argument("--p", type=float, default=DEFAULT_P, help=f"every noise parameter (default {DEFAULT_P})")
    parser.add_argument(
        "--shots", type=whole_number(1, 10**9), default=10_000, metavar="N", help="at each distance (default 10000)"
    )
    parser.add_argument("--no_check", action="store_true", help="leave out the spot check against the RTL")
    add_seed(parser)
    add_workers(parser)
    add_config(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    # The JSON file may lie in the folder, which a bad configuration should not leave behind.
    architecture_of(config_of(arguments)).require_model()
    folder = make_folder(arguments.out)
    with output_of(arguments) as output:
        result = latency_report(**keywords_of(arguments))
        for sentence in result.findings:
            output.line(sentence)
        output.line(f"\nThe report is {folder / 'index.html'}", "bold")
        output.record(result.as_dict())
    for sentence in result.notes():
        note(sentence)
    return int(any(row["rtl_mismatches"] for row in result.rows))
