"""`detmatch reproduce`: the paper's three numerical figures."""

import argparse

from detmatch.arguments import add_json, add_seed, add_workers, distance_list, whole_number
from detmatch.registry.configs import load_config
from detmatch.reports.common.progress import progress
from detmatch.reports.common.provenance import provenance
from detmatch.reports.measuring.workers import Workers
from detmatch.reports.reproduce.measure import PAPER, QUICK, Scale, measure_figures
from detmatch.reports.reproduce.page import figure_files, findings
from detmatch.terminal import output_of
from detmatch.workloads.output import make_folder, write_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--shots", type=whole_number(1, 10**9), metavar="N", help="for each point (default: a quick run)"
    )
    parser.add_argument("--distances", type=distance_list, metavar="3,5,7,9", help="for the first figure")
    parser.add_argument(
        "--paper_scale", action="store_true", help="the paper's shots and distances: weeks of processor time"
    )
    add_seed(parser)
    add_workers(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    default = PAPER if arguments.paper_scale else QUICK
    scale = Scale(
        distances=arguments.distances or default.distances,
        precision_shots=arguments.shots or default.precision_shots,
        bits_shots=arguments.shots or default.bits_shots,
        failure_shots=arguments.shots or default.failure_shots,
    )
    folder, config = make_folder(arguments.out), load_config("paper")
    with output_of(arguments) as output:
        with Workers(arguments.workers, arguments.scheduler) as workers, progress("measuring") as advance:
            figures = measure_figures(scale, arguments.seed, workers, advance)
        write_files(folder, figure_files(figures, provenance("reproduce", config, arguments.seed)))
        for sentence in findings(figures):
            output.line(sentence)
        output.line(f"\nThe figures are in {folder / 'index.html'}", "bold")
        output.json(figures._asdict(), config)
    return 0
