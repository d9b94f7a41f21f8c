"""`detmatch predict`: detection events in, observables out."""

import argparse

from detmatch.decoding import Decoding, add_decoding
from detmatch.reports.common.defaults import FORMATS
from detmatch.terminal import output_of
from detmatch.workloads.output import open_output
from detmatch.workloads.shot_files import ObservableWriter


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_decoding(parser, "b8")
    parser.add_argument("--out_format", choices=FORMATS, default="01", help="(default 01)")


def run(arguments: argparse.Namespace) -> int:
    decoding = Decoding(arguments)
    with output_of(arguments) as output, open_output(arguments.out) as file, decoding.chunks() as chunks:
        writer = ObservableWriter(file, arguments.out_format, decoding.workload.graph.observables)
        for _, decoded in chunks:
            writer.write(decoded.flips)
        writer.finish()
        output.json(decoding.summary(), decoding.config)
    return decoding.exit_code()
