"""Self-contained HTML, CSV and JSON. Whatever a user wrote stays text in all three."""

import base64
import csv
import html
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

#: A table's cell of fewer characters than this stays on one line.
_SHORT_CELL = 36
#: A spreadsheet runs a cell that starts with one of these.
_FORMULA_STARTS = tuple("=+-@\t\r\n")


def number(value: object) -> str:
    """A figure for reading. None is a dash, and infinity a percentile that falls among failed shots."""
    if value is None:
        return "\N{EN DASH}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    if math.isinf(value):
        return "failed"
    if abs(value) >= 1e10 or 0 < abs(value) < 0.01:
        return f"{value:.2e}"
    return f"{value:,.0f}" if abs(value) >= 100 or value == int(value) else f"{value:.3g}"


def _cell(value: object) -> str:
    text = number(value)
    opening = '<td class="short">' if len(text) < _SHORT_CELL else "<td>"
    return f"{opening}{html.escape(text)}</td>"


class Page:
    """An HTML page, to which each method adds a part at the end."""

    def __init__(self, title: str) -> None:
        self._title = html.escape(title)
        self._parts: list[str] = []

    def finding(self, paragraphs: Iterable[str]) -> None:
        text = "".join(f"<p>{html.escape(paragraph)}</p>" for paragraph in paragraphs)
        if text:
            self._parts.append(f'<div class="finding" id="finding">{text}</div>')

    def facts(self, rows: Iterable[tuple[str, str]]) -> None:
        left = 'style="text-align: left; white-space: pre-line"'
        body = "".join(
            f"<tr><th {left}>{html.escape(label)}</th><td {left}>{html.escape(text)}</td></tr>" for label, text in rows
        )
        self._parts.append(f"<table><tbody>{body}</tbody></table>")

    def section(self, heading: str, *paragraphs: str) -> None:
        self._parts.append(f"<h2>{html.escape(heading)}</h2>")
        self._parts += [f"<p>{html.escape(paragraph)}</p>" for paragraph in paragraphs]

    def note(self, text: str) -> None:
        self._parts.append(f'<p class="note">{html.escape(text)}</p>')

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        head = "".join(f'<th scope="col">{html.escape(title)}</th>' for title in header)
        body = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
        self._parts.append(
            f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'
        )

    def columns(self, rows: Iterable[Mapping[str, Any]], headings: Mapping[str, str]) -> None:
        """A table of some keys of the rows. `headings` has the keys, each with the heading of its column."""
        self.table(list(headings.values()), ([row.get(key) for key in headings] for row in rows))

    def figure(self, svg: str, caption: str) -> None:
        source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
        text = html.escape(caption)
        self._parts.append(f'<figure><img src="{source}" alt="{text}"><figcaption>{text}</figcaption></figure>')

    def record(self, provenance: Mapping[str, Any]) -> None:
        text = html.escape(json.dumps(provenance, indent=1))
        self._parts.append(f"<details><summary>Configuration, seed and versions</summary><pre>{text}</pre></details>")

    def html(self) -> str:
        style = Path(__file__).with_name("style.css").read_text()
        body = "\n".join(self._parts)
        return (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
            f"<title>{self._title}</title><style>\n{style}</style></head>\n"
            f"<body><main><h1>{self._title}</h1>\n{body}\n</main></body></html>\n"
        )

    def fragment(self) -> str:
        return fragment_of(self.html())


def fragment_of(page: str) -> str:
    """A page's content for a notebook, with smaller headings and no style. MathJax leaves a user's $ alone."""
    _, _, rest = page.partition("<main>")
    content, _, _ = rest.rpartition("</main>")
    content = re.sub(r"<(/?)h1>", r"<\1h3>", content)
    content = re.sub(r"<(/?)h2>", r"<\1h4>", content)
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def columns_of(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row))


def csv_text(rows: Sequence[Mapping[str, Any]]) -> str:
    """A leading apostrophe keeps a spreadsheet from running a text as a formula."""

    def cell(value: object) -> object:
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
            return f"'{value}"
        return value

    text = io.StringIO()
    writer = csv.DictWriter(text, columns_of(rows), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: cell(value) for key, value in row.items()} for row in rows)
    return text.getvalue()


def plain(value: Any) -> Any:
    """JSON has no infinity, so it becomes the string `inf`."""
    if isinstance(value, Mapping):
        return {key: plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [plain(inner) for inner in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def json_text(record: Mapping[str, Any]) -> str:
    return json.dumps(plain(record), indent=1, allow_nan=False) + "\n"
