"""`detmatch count_mistakes`: how many predictions are wrong."""

import argparse
import io
import sys
from typing import cast

import numpy as np

from detmatch.decoder.errors import InputError
from detmatch.decoding import Decoding, add_decoding
from detmatch.reports.common.defaults import FORMATS
from detmatch.software.tally import is_mistake
from detmatch.terminal import output_of
from detmatch.workloads.output import open_output
from detmatch.workloads.shot_files import Bits, ShotReader


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_decoding(parser, "01")
    parser.add_argument("--obs_in", metavar="FILE", help="the true observables, unless they are appended to the shots")
    parser.add_argument("--obs_in_format", choices=FORMATS, default="01", help="(default 01)")
    parser.add_argument("--time", action="store_true", help="print the decoding time on standard error")


class _Truth:
    """The true observables, handed out in step with the shots."""

    def __init__(self, arguments: argparse.Namespace, observables: int) -> None:
        self._path, self._taken = arguments.obs_in, 0
        self._chunks = ShotReader(self._path, arguments.obs_in_format, observables=observables).chunks(arguments.shots)
        self._waiting = np.zeros((0, -(-observables // 8)), np.uint8)

    def _fill(self, count: int) -> bool:
        while len(self._waiting) < count and (chunk := next(self._chunks, None)) is not None:
            self._waiting = np.concatenate([self._waiting, chunk])
        return len(self._waiting) >= count

    def take(self, count: int) -> Bits:
        if not self._fill(count):
            raise InputError(
                f"{self._path}, shot {self._taken + len(self._waiting)}: the observables end, and the shots go "
                "on. Check --obs_in_format, and that the two files belong together."
            )
        taken, self._waiting = np.split(self._waiting, [count])
        self._taken += count
        return taken

    def finish(self) -> None:
        if self._fill(1):
            raise InputError(
                f"{self._path}, shot {self._taken}: the shots end, and the observables go on. Check the format "
                "flags, and that the two files belong together."
            )


def run(arguments: argparse.Namespace) -> int:
    appended = arguments.in_includes_appended_observables
    piped = arguments.obs_in is None and not appended and arguments.input != "-" and not sys.stdin.isatty()
    if piped and cast(io.BufferedReader, sys.stdin.buffer).peek(1):
        arguments.obs_in = "-"
    decoding = Decoding(arguments)
    if not appended and (arguments.obs_in is None or arguments.obs_in == arguments.input == "-"):
        raise InputError("the true observables are missing. Add --obs_in FILE or --in_includes_appended_observables.")
    if appended and arguments.obs_in is not None:
        raise InputError("the observables are given twice. Leave out --obs_in or --in_includes_appended_observables.")
    truth = None if appended else _Truth(arguments, decoding.workload.graph.observables)
    mistakes = 0
    with output_of(arguments) as output, open_output(arguments.out) as file:
        with decoding.chunks() as chunks:
            for shots, decoded in chunks:
                actual = truth.take(len(shots.events)) if truth else shots.flips
                assert actual is not None
                mistakes += int(np.count_nonzero(is_mistake(decoded.status, decoded.flips, actual)))
            if truth:
                truth.finish()
        if not arguments.json == arguments.out == "-":
            file.write(f"{mistakes} / {decoding.tally.shots}\n".encode())
        output.json({"mistakes": mistakes} | decoding.summary(), decoding.config)
    if arguments.time:
        total = decoding.seconds * 1e6
        print(f"Total decoding time: {total:.0f}us", file=sys.stderr)
        print(f"Decoding time per shot: {total / max(1, decoding.tally.shots):.4g}us", file=sys.stderr)
    return decoding.exit_code()
