"""The flags that several commands share."""

import argparse
import os
from collections.abc import Callable
from typing import Any

from detmatch.arch.config import PRESETS, Config, parse_overrides
from detmatch.decoder.errors import InputError
from detmatch.registry.configs import load_config
from detmatch.reports.common.defaults import DEFAULT_SHOTS, FORMATS


def whole_number(least: int, most: int = 10**15) -> Callable[[str], int]:
    """A flag's type. It takes 1e6 and 1_000_000 too."""

    def parse(text: str) -> int:
        try:
            value = int(text) if text.isdigit() else float(text)
            if least <= value <= most and value == int(value):
                return int(value)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from {least:,} to {most:,}")

    return parse


def distance_list(text: str) -> list[int]:
    return sorted({whole_number(2, 99)(part.strip()) for part in text.split(",")})


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=whole_number(0, 2**64 - 1), default=0, help="names the sampled shots (default 0)"
    )


def add_config(parser: argparse.ArgumentParser, default: str = "paper") -> None:
    parser.add_argument(
        "--config",
        default=default,
        metavar="NAME|FILE.toml",
        help=f"{', '.join(PRESETS)} or a file (default {default})",
    )
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="override one key; repeatable")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", metavar="FILE", help="write the result as JSON; - is standard output")


def config_of(arguments: argparse.Namespace) -> Config:
    return load_config(arguments.config, parse_overrides(arguments.set))


def add_measurements(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--measurements",
        nargs="?",
        const=True,
        default=False,
        metavar="F.stim",
        help="for stream: take raw measurements, of the workload's circuit or of this one",
    )


def add_sweep(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sweep", metavar="FILE", help="with --measurements: their sweep bits, in the format of --in")


def add_workload(parser: argparse.ArgumentParser) -> argparse._MutuallyExclusiveGroup:
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--distance", type=whole_number(2), metavar="D", help="a rotated surface-code memory")
    source.add_argument("--circuit", metavar="F.stim", help="a Stim circuit")
    source.add_argument("--dem", metavar="F.dem", help="a detector error model")
    parser.add_argument("--rounds", type=whole_number(1), metavar="R", help="with --distance (default D)")
    parser.add_argument("--p", type=float, help="with --distance: every noise parameter (default 0.001)")
    add_measurements(parser)
    return source


def add_shots(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--shots", type=whole_number(1), metavar="N", help=f"how many (default {DEFAULT_SHOTS}, or all of --in)"
    )
    add_shot_source(parser)


def add_shot_source(parser: argparse.ArgumentParser) -> None:
    add_seed(parser)
    parser.add_argument("--in", dest="input", metavar="FILE", help="recorded shots, in place of sampled ones")
    parser.add_argument("--in_format", choices=FORMATS, help="(default: the file's extension)")
    parser.add_argument("--in_includes_appended_observables", action="store_true")
    add_sweep(parser)


def keywords_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags as the keywords of the command's function, without those that only a command has."""
    own = ("run", "command", "json", "strict")
    return {"in_" if name == "input" else name: value for name, value in vars(arguments).items() if name not in own}


def add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write")
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=whole_number(1, 4096), metavar="N", help="local processes (default: all cores)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, in place of local processes")


def refuse_overwriting(arguments: argparse.Namespace) -> None:
    """No output may replace an input or another output."""
    given = {name: path for name, path in vars(arguments).items() if isinstance(path, str) and path != "-"}
    inputs = ("input", "obs_in", "dem", "circuit", "graph", "study", "config", "measurements", "sweep")
    taken = {os.path.realpath(given[name]) for name in inputs if name in given and os.path.isfile(given[name])}
    outputs = [
        name
        for name in ("out", "status_out", "proved_out", "gaps_out", "json", "vcd")
        if getattr(arguments, name, None)
    ]
    if arguments.command == "count_mistakes" and arguments.json == arguments.out == "-":
        outputs.remove("out")
    if sum(getattr(arguments, name) == "-" for name in outputs) > 1:
        raise InputError(f"only one of --{', --'.join(outputs)} can go to standard output. Give the others files.")
    for name in (name for name in outputs if name in given):
        path = os.path.realpath(given[name])
        # A device, such as /dev/null, can take several outputs.
        replaceable = os.path.isfile(path) or not os.path.exists(path)
        if path in taken and replaceable:
            raise InputError(f"--{name} {given[name]} would overwrite another of this command's files. Rename it.")
        taken.add(path)
