"""`detmatch solve`: one graph through the software decoder."""

import argparse
from typing import Any

from detmatch.arch.config import Config
from detmatch.arguments import add_config, add_json, config_of
from detmatch.decoder.errors import InputError
from detmatch.decoder.fast.reference import solve_reduced
from detmatch.decoder.graph import PathGraph, Solution, Status
from detmatch.decoder.paper import reference
from detmatch.terminal import note, output_of, progress
from detmatch.workloads.graph_file import read_graph

#: Above this size the compiled twin is worth its loading time.
_READABLE_VERTICES = 12
_MAX_PLAIN_VERTICES = 128


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("graph", metavar="GRAPH.json")
    parser.add_argument("--no_perturb", action="store_true", help="one pass on the weights as given")
    parser.add_argument("--strict", action="store_true", help="exit 3 unless the status is ok")
    add_config(parser)
    add_json(parser)


def _solve(graph: PathGraph, config: Config, perturb: bool) -> Solution:
    if config.reduce and not perturb:
        raise InputError("--no_perturb is one pass of the paper's decoder. Use it with --config paper.")
    if config.reduce:
        fits = graph.vertices <= config.event_limit
        return solve_reduced(graph.distances(), config) if fits else Solution(Status.TOO_LARGE)
    if not perturb and _MAX_PLAIN_VERTICES < graph.vertices <= config.max_vertices:
        raise InputError(f"--no_perturb is limited to {_MAX_PLAIN_VERTICES} vertices. Leave it out.")
    if not perturb or graph.vertices <= _READABLE_VERTICES:
        return reference.solve(graph, config, perturb=perturb)
    from detmatch.decoder.paper.kernel import solve_compiled

    return solve_compiled(graph, config)


def run(arguments: argparse.Namespace) -> int:
    config, graph = config_of(arguments), read_graph(arguments.graph)
    arguments.json = arguments.json or "-"
    with output_of(arguments) as output:
        with progress("solving"):
            solution = _solve(graph, config, not arguments.no_perturb)
        result: dict[str, Any] = {
            "status": str(solution.status),
            "weight": solution.weight,
            "matching": solution.matching,
        }
        if arguments.no_perturb:
            result["determinant"] = None if solution.determinant is None else hex(solution.determinant)
        if config.reduce:
            result["proved"] = bool(solution.proved)
        output.json(result, config)
    if solution.status == Status.TOO_LARGE:
        note(f"the status is too_large, with {graph.vertices:,} vertices. {config.too_large_remedy()}")
    elif solution.status != Status.OK:
        note(f"the status is {solution.status}" + "; an odd graph has no perfect matching" * (graph.vertices % 2) + ".")
    return 3 if arguments.strict and solution.status != Status.OK else 0
