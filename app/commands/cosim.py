"""`detmatch cosim`: the reference decoder, the SimPy model and the RTL on the same shots."""

import argparse
import json
import tempfile
from typing import Any

from rich.text import Text

from detmatch.arguments import add_config, add_json, add_shots, add_workload, keywords_of
from detmatch.reports.cosimulate.study import (
    DIFFERENCES_HEADER,
    MAX_WAVEFORM_SHOTS,
    SIM_CHOICES,
    choose_simulator,
    cosimulate,
)
from detmatch.terminal import note, output_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workload(parser).add_argument("--graph", metavar="GRAPH.json", help="one graph, in place of a workload")
    add_shots(parser)
    parser.add_argument("--no_perturb", action="store_true", help="with --graph: one pass on the weights as given")
    parser.add_argument("--sim", choices=SIM_CHOICES, help="(default verilator, or myhdl without a C++ compiler)")
    parser.add_argument("--port", metavar="DEVICE", help="with --sim board: its serial port")
    parser.add_argument("--exact", action="store_true", help="run the very files that export writes")
    parser.add_argument("--vcd", metavar="FILE", help=f"write a waveform, of at most {MAX_WAVEFORM_SHOTS} shots")
    parser.add_argument("--strict", action="store_true", help="exit 3 if any shot is not ok")
    add_config(parser)
    add_json(parser)


def _coloured(fact: str) -> Text:
    text = Text(fact)
    text.highlight_regex(r"^pass\b", "bold green")
    text.highlight_regex(r"^FAIL\b.*", "bold red")
    return text


def run(arguments: argparse.Namespace) -> int:
    arguments.sim = choose_simulator(arguments.sim, note)
    with output_of(arguments) as output, tempfile.TemporaryFile() as entries:

        def spool(entry: dict[str, Any]) -> None:
            entries.write(json.dumps(entry).encode() + b"\n")

        result = cosimulate(**keywords_of(arguments), per_shot=spool if arguments.json else False)
        output.line(result.title, "bold")
        how = f"{result.simulator} as exported" if result.exact else result.simulator
        output.line(f"{arguments.config} on {how}, {result.shots:,} run in {result.seconds:.1f} s\n", "dim")
        output.facts((label, _coloured(fact)) for label, fact in result.facts())
        for mismatch in result.mismatches:
            output.line(f"\n{mismatch.heading}", "bold red")
            output.table(DIFFERENCES_HEADER, mismatch.differences)
            output.line(f"Saved in {mismatch.folder}. Replay it with a waveform:\n  {mismatch.command}")
        entries.seek(0)
        output.record(result.as_dict(), entries)
    for sentence in result.notes():
        note(sentence)
    if result.mismatches:
        return 1
    return 3 if arguments.strict and result.failures else 0
