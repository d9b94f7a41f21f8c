"""`detmatch solve`: one graph through the software decoder."""

import argparse
from typing import Any

from detmatch.arguments import add_config, add_json, config_of
from detmatch.decoder.graph import Status
from detmatch.registry.cores import architecture_of, core_of
from detmatch.reports.common.progress import progress
from detmatch.terminal import note, output_of
from detmatch.workloads.graph_file import read_graph


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("graph", metavar="GRAPH.json")
    parser.add_argument("--no_perturb", action="store_true", help="one pass on the weights as given")
    parser.add_argument("--strict", action="store_true", help="exit 3 unless the status is ok")
    add_config(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    config, graph = config_of(arguments), read_graph(arguments.graph)
    software = core_of(config).software
    arguments.json = arguments.json or "-"
    with output_of(arguments) as output:
        with progress("solving"):
            solution = software.solve_graph(graph, config, perturb=not arguments.no_perturb)
        result: dict[str, Any] = {
            "status": str(solution.status),
            "weight": solution.weight,
            "matching": solution.matching,
        }
        if arguments.no_perturb:
            result["determinant"] = None if solution.determinant is None else hex(solution.determinant)
        if software.proves:
            result["proved"] = bool(solution.proved)
        output.json(result, config)
    if solution.status == Status.TOO_LARGE:
        remedy = architecture_of(config).too_large_remedy()
        note(f"the status is too_large, with {graph.vertices:,} vertices. {remedy}")
    elif solution.status != Status.OK:
        reason = "; an odd graph has no perfect matching" if graph.vertices % 2 else ""
        note(f"the status is {solution.status}{reason}.")
    return 3 if arguments.strict and solution.status != Status.OK else 0
