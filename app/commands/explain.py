"""`detmatch explain`: a picture of one shot."""

import argparse
from pathlib import Path

from detmatch.arguments import add_config, add_json, add_shot_source, add_workload, keywords_of, whole_number
from detmatch.reports.explain.study import explain
from detmatch.terminal import output_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workload(parser)
    parser.add_argument("--shot", type=whole_number(0), default=0, metavar="N", help="counted from 0 (default 0)")
    add_shot_source(parser)
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write")
    add_config(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    # The JSON file may lie in the folder, so that comes first.
    result = explain(**keywords_of(arguments))
    with output_of(arguments) as output:
        output.line(f"{result.title}\n", "bold")
        output.facts(result.facts())
        output.line(f"\nThe picture is in {Path(arguments.out) / 'index.html'}", "bold")
        output.record(result.as_dict())
    return 0
