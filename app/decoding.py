"""What `predict` and `count_mistakes` share: PyMatching's flags, and the stream of decoded shots."""

import argparse
import contextlib
import os
import sys
import time
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from detmatch.arguments import add_config, add_json, add_measurements, add_sweep, config_of, whole_number
from detmatch.decoder.errors import InputError
from detmatch.decoder.graph import Status
from detmatch.decoder.kernels.batch import Decoded
from detmatch.registry.configs import load_config
from detmatch.registry.cores import architecture_of, core_of, software_of
from detmatch.reports.common.defaults import FORMATS
from detmatch.reports.common.progress import progress
from detmatch.software.base import Software
from detmatch.software.exact.software import exact_software
from detmatch.software.tally import Tally
from detmatch.terminal import note, noting_compilation
from detmatch.workloads.output import open_output
from detmatch.workloads.workload import Shots

_LINES = np.array([f"{status}\n".encode() for status in Status], object)


def _gap_lines(gaps: NDArray[np.float64]) -> bytes:
    shots, observables = gaps.shape
    line = " ".join(["%.6g"] * observables) + "\n"
    return (line * shots % tuple(gaps.ravel().tolist())).encode()


def add_decoding(parser: argparse.ArgumentParser, default_format: str) -> None:
    model = parser.add_mutually_exclusive_group(required=True)
    model.add_argument("--dem", metavar="F.dem", help="the detector error model")
    model.add_argument("--circuit", metavar="F.stim", help="or the circuit")
    parser.add_argument("--in", dest="input", default="-", metavar="FILE", help="(default: standard input)")
    parser.add_argument("--in_format", choices=FORMATS, help=f"(default {default_format})")
    parser.set_defaults(default_format=default_format)
    parser.add_argument("--in_includes_appended_observables", action="store_true")
    add_measurements(parser)
    add_sweep(parser)
    parser.add_argument("--out", default="-", metavar="FILE", help="(default: standard output)")
    parser.add_argument("--status_out", metavar="FILE", help="write each shot's status, one a line")
    parser.add_argument("--proved_out", metavar="FILE", help="write 1 for each shot proved optimal and 0 for the rest")
    parser.add_argument("--gaps_out", metavar="FILE", help="write each shot's complementary gaps, one an observable")
    parser.add_argument("--strict", action="store_true", help="exit 3 if any shot is not ok")
    parser.add_argument("--shots", type=whole_number(1), metavar="N", help="stop after the first N")
    parser.add_argument("--threads", type=whole_number(0, 4096), default=1, help="cores to use; 0 is all (default 1)")
    parser.add_argument("--enable_correlations", action="store_true", help="match twice, as --set correlated=true")
    add_config(parser, "fast")
    add_json(parser)


class Decoding:
    """One run over a stream of shots."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        self.config = config_of(arguments)
        if arguments.enable_correlations:
            self.config = load_config(self.config, {"correlated": True})
        self.workload = core_of(self.config).software.workloads.from_source(vars(arguments))
        self.workload = self.workload.taking(arguments.measurements, arguments.sweep)
        if arguments.input == "-" and sys.stdin.isatty():
            raise InputError("no shots were given. Add --in FILE, or pipe them to standard input.")
        self.tally = Tally()
        self.proved = 0
        self.seconds = 0.0

    def _recorded_shots(self) -> Iterator[Shots]:
        arguments = self._arguments
        return self.workload.recorded(
            arguments.input,
            arguments.in_format or arguments.default_format,
            limit=arguments.shots,
            appended=arguments.in_includes_appended_observables,
            assumed=not arguments.in_format,
        )

    def _decode(self, software: Software, shots: Shots, threads: int) -> Decoded:
        """Decode one chunk, and add it to the counts and the time."""
        if not self.tally.shots:
            # Loading the kernels is not decoding time.
            software.decode(shots.events[:1])
        start = time.perf_counter()
        decoded = software.decode(shots.events, threads=threads)
        self.seconds += time.perf_counter() - start
        self.tally.add(Tally.of(decoded.status))
        self.proved += int(np.count_nonzero(decoded.proved))
        return decoded

    @contextlib.contextmanager
    def chunks(self) -> Iterator[Iterator[tuple[Shots, Decoded]]]:
        """The side files appear only if the block ends normally."""
        arguments = self._arguments
        software = software_of(self.workload.graph, self.config)
        threads = arguments.threads or os.cpu_count() or 1
        exact = exact_software(software, "--gaps_out") if arguments.gaps_out else None
        if exact:
            exact.require_gaps()
        with contextlib.ExitStack() as stack:
            statuses = stack.enter_context(open_output(arguments.status_out)) if arguments.status_out else None
            proofs = stack.enter_context(open_output(arguments.proved_out)) if arguments.proved_out else None
            gaps = stack.enter_context(open_output(arguments.gaps_out)) if exact else None
            stack.enter_context(noting_compilation())
            advance = stack.enter_context(progress("decoding", arguments.shots))

            def decode() -> Iterator[tuple[Shots, Decoded]]:
                for shots in self._recorded_shots():
                    decoded = self._decode(software, shots, threads)
                    if statuses:
                        statuses.write(b"".join(_LINES[decoded.status]))
                    if proofs:
                        proofs.write(np.where(decoded.proved, b"1\n", b"0\n").tobytes())
                    if exact and gaps:
                        gaps.write(_gap_lines(exact.gaps(shots.events, decoded, threads=threads)))
                    yield shots, decoded
                    advance(len(shots.events))

            yield decode()

    def summary(self) -> dict[str, object]:
        return {
            "workload": self.workload.source,
            "shots": self.tally.shots,
            "failures": self.tally.failures,
            "proved": self.proved,
        }

    def exit_code(self) -> int:
        """Sum up the failed shots on standard error."""
        if not self.tally.shots:
            note("the input holds no shot.")
        if self.tally.failures:
            failures = self.tally.failures_in_words(architecture_of(self.config))
            note(f"{failures} Failed shots count as logical errors; --status_out lists them.")
        return 3 if self._arguments.strict and self.tally.failures else 0
