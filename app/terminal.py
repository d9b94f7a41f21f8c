"""What a command shows and writes: summaries, progress, and the JSON result."""

import argparse
import contextlib
import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, BinaryIO

from numba.core.event import Event, Listener, install_listener
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from detmatch.arch.config import Config
from detmatch.reports.common.provenance import provenance
from detmatch.workloads.output import open_output


def note(message: str) -> None:
    print(f"detmatch: {message}", file=sys.stderr)


class _CompilationNote(Listener):
    """Says once why a command is silent. A kernel that is loaded from disk does not come here."""

    def __init__(self) -> None:
        self._said = False

    def on_start(self, event: Event) -> None:
        if not self._said:
            note("compiling the decoder for this processor. That takes under a minute, and is kept for later runs.")
        self._said = True

    def on_end(self, event: Event) -> None:
        pass


def noting_compilation() -> contextlib.AbstractContextManager[None]:
    """If Numba compiles anything within this, the user is told what the wait is for."""
    return install_listener("numba:compile", _CompilationNote())


class Output:
    """A command's summary, and its JSON file, which is opened before the work so that a bad path fails at once."""

    def __init__(self, arguments: argparse.Namespace, file: BinaryIO | None) -> None:
        self._arguments, self._file = arguments, file
        self._console = Console(stderr=arguments.json == "-", markup=False, highlight=False, emoji=False)

    def line(self, text: str = "", style: str = "") -> None:
        self._console.print(Text(text, style), soft_wrap=True)

    def facts(self, rows: Iterable[tuple[str, str | Text]]) -> None:
        table = Table(box=None, show_header=False, padding=(0, 1, 0, 2))
        table.add_column(style="dim", no_wrap=True)
        table.add_column(overflow="fold")
        for row in rows:
            table.add_row(*row)
        self._console.print(table)

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        table = Table(box=box.SIMPLE_HEAD, padding=(0, 1))
        for position, title in enumerate(header):
            table.add_column(title, justify="right" if position else "left", overflow="fold")
        for row in rows:
            table.add_row(*(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row))
        self._console.print(table)

    def json(self, result: Mapping[str, Any], config: Config | None) -> None:
        """Write a result with where it came from."""
        arguments = self._arguments
        seed = getattr(arguments, "seed", None) if getattr(arguments, "input", None) is None else None
        if self._file is not None:
            self.record({**result, **provenance(arguments.command, config, seed)})

    def record(self, record: Mapping[str, Any], per_shot: Iterable[bytes] | None = None) -> None:
        """`per_shot` is streamed, one encoded entry at a time."""
        if self._file is None:
            return
        entries = ",\n".join(
            f"  {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in record.items()
        )
        self._file.write(f"{{\n{entries}".encode())
        if per_shot is not None:
            self._file.write(b',\n  "per_shot": [')
            for position, entry in enumerate(per_shot):
                self._file.write((b"," if position else b"") + b"\n    " + entry.rstrip())
            self._file.write(b"\n  ]")
        self._file.write(b"\n}\n")


@contextlib.contextmanager
def output_of(arguments: argparse.Namespace) -> Iterator[Output]:
    with open_output(arguments.json) if arguments.json else contextlib.nullcontext() as file:
        yield Output(arguments, file)
