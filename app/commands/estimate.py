"""`detmatch estimate`: the modelled cost of a design on a graph of a given size."""

import argparse

from detmatch.arguments import add_config, add_json, keywords_of, whole_number
from detmatch.decoder.settings import MAX_VERTICES
from detmatch.reports.estimate.study import estimate
from detmatch.terminal import note, output_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--vertices", type=whole_number(2, MAX_VERTICES), required=True, metavar="N")
    deadline = parser.add_mutually_exclusive_group()
    deadline.add_argument(
        "--deadline_cycles", type=whole_number(1), metavar="C", help="find the smallest array that meets it"
    )
    deadline.add_argument("--deadline_ns", type=whole_number(1), metavar="T", help="the same, at the assumed clock_mhz")
    parser.add_argument("--check", action="store_true", help="run a graph of this size through the RTL as well")
    add_config(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    with output_of(arguments) as output:
        result = estimate(**keywords_of(arguments))
        output.line(result.title, "bold")
        for sentence in result.verdict():
            output.line(sentence)
        output.line()
        output.facts(result.facts())
        output.table(*result.table())
        output.record(result.as_dict())
    if result.rtl == "mismatch":
        note("the RTL disagrees with the model. Run cosim with this configuration to see where.")
    return int(result.rtl == "mismatch")
