"""`detmatch tradeoff`: cycles against processors for each schedule, and the fastest design on each device."""

import argparse

from detmatch.arguments import add_config, add_json, config_of, keywords_of, whole_number
from detmatch.reports.tradeoff.measure import MAX_VERTICES, variants_of
from detmatch.reports.tradeoff.study import tradeoff
from detmatch.terminal import output_of
from detmatch.workloads.output import make_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--vertices", type=whole_number(2, MAX_VERTICES), default=16, metavar="N", help="(default 16)")
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write")
    add_config(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    # The JSON file may lie in the folder, which a bad configuration should not leave behind.
    variants_of(config_of(arguments), arguments.vertices)
    folder = make_folder(arguments.out)
    with output_of(arguments) as output:
        result = tradeoff(**keywords_of(arguments))
        output.line(f"{result.title} (modelled)\n", "bold")
        for sentence in result.findings:
            output.line(sentence)
        output.table(*result.table())
        output.line(f"The page is {folder / 'index.html'}", "bold")
        output.record(result.as_dict())
    return 0
