"""The command line: picks a command, and turns what goes wrong into a message and an exit code."""

import argparse
import importlib
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import metadata
from typing import NoReturn

from detmatch.arguments import refuse_overwriting
from detmatch.decoder.errors import InputError

COMMANDS = {
    "cosim": "run shots through the reference, the model and the RTL, and compare them",
    "explain": "draw one shot's events, matching and timeline",
    "solve": "match one graph",
    "predict": "predict observables from detection events",
    "count_mistakes": "count the shots whose prediction is wrong",
    "estimate": "model the depth, work, processors, cycles and area of a design",
    "tradeoff": "plot cycles against processors for each schedule, and find the fastest design on each device",
    "report": "write a latency report by code distance",
    "sweep": "run a what-if study",
    "reproduce": "regenerate the paper's numerical figures",
    "export": "write a core as VHDL or Verilog, with its bench and project files",
    "synth": "synthesise a core with Yosys, and route it with nextpnr",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _say(kind: str, message: object) -> None:
    text = "".join(c if c.isprintable() else " " for c in str(message))
    print(f"detmatch: {kind}: {text}", file=sys.stderr)


def _run(argv: Sequence[str]) -> int:
    description = "Surface-code matching decoders, primal-dual and by determinants."
    parser = _Parser(prog="detmatch", description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"detmatch {metadata.version('detmatch')}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".", allow_abbrev=False)
        # Only the chosen command is imported, as the others' libraries take long to load.
        if name in argv[:1]:
            module = importlib.import_module(f"detmatch.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run, command=name)
    arguments = parser.parse_args(argv or ["--help"])
    refuse_overwriting(arguments)
    return arguments.run(arguments)


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        # Clean up scratch files and simulators after `kill` as after Ctrl-C.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: _say("warning", message)
        try:
            return _run(sys.argv[1:] if argv is None else argv)
        except InputError as error:
            _say("error", error)
        except BrokenPipeError:
            # Python flushes standard output at exit, which would fail again. 13 is SIGPIPE.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 128 + 13
        except OSError as error:
            _say("error", f"{error.filename or 'a file'}: {error.strerror or error}. Check the path and the disk.")
        except MemoryError:
            _say("error", "out of memory. Use a smaller model or configuration.")
        except KeyboardInterrupt:
            _say("interrupted", "unfinished outputs were not written.")
            return 128 + signal.SIGINT
    return 2
