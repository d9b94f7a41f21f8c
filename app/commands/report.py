"""`detmatch report`: latency, accuracy and area by code distance."""

import argparse

from detmatch.arguments import add_config, add_json, add_seed, add_workers, config_of, distance_list, whole_number
from detmatch.reports.latency import measure_latencies
from detmatch.reports.latency_page import findings, report_files
from detmatch.reports.page import plain
from detmatch.reports.provenance import provenance
from detmatch.reports.workers import Workers
from detmatch.terminal import note, output_of, progress
from detmatch.workloads.output import make_folder, write_files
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
    config = config_of(arguments)
    config.require_model()
    folder = make_folder(arguments.out)
    with output_of(arguments) as output:
        with Workers(arguments.workers, arguments.scheduler) as workers, progress("measuring") as advance:
            report = measure_latencies(
                config, arguments.distances, arguments.p, arguments.shots, arguments.seed, workers, advance,
                check=not arguments.no_check,
            )  # fmt: skip
        name = " ".join([arguments.config, *arguments.set])
        write_files(folder, report_files(report, name, provenance("report", report.config, arguments.seed)))
        for sentence in findings(report):
            output.line(sentence)
        output.line(f"\nThe report is {folder / 'index.html'}", "bold")
        output.json({"rows": plain(report.rows)}, report.config)
    for row, totals in zip(report.rows, report.totals, strict=True):
        if totals.failures:
            note(f"d = {row['distance']}: {totals.tally.failures_in_words(report.config, on_core=True)}")
    return int(any(row["rtl_mismatches"] for row in report.rows))
