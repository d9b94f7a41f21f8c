"""What the results of all studies share: their JSON, and how they show in a notebook."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from detmatch.reports.drawing.page import Page, plain

Facts = list[tuple[str, str]]
#: These keys end the JSON, in this order, so that a study's own figures come first.
_LAST = ("format", "command", "config", "seed", "versions", "per_shot")


def beside_json() -> Any:
    """A field that is no key of the JSON."""
    return field(repr=False, compare=False, metadata={"json": False})


@dataclass(frozen=True, kw_only=True)
class StudyResult:
    """Each key of the command's JSON is an attribute. One that defaults to None is in the JSON only if it is set."""

    title: str = beside_json()
    format: int = field(repr=False)
    command: str = field(repr=False)
    config: dict[str, Any] | None = field(repr=False)
    seed: int | None = field(repr=False)
    versions: dict[str, str | None] = field(repr=False)

    def _is_in_json(self, attribute: dataclasses.Field[Any]) -> bool:
        unset = attribute.default is None and getattr(self, attribute.name) is None
        return attribute.metadata.get("json", True) and not unset

    def as_dict(self) -> dict[str, Any]:
        """What the command's `--json` writes."""
        names = [attribute.name for attribute in dataclasses.fields(self) if self._is_in_json(attribute)]
        first = [name for name in names if name not in _LAST]
        last = [name for name in _LAST if name in names]
        return {name: plain(getattr(self, name)) for name in first + last}

    def facts(self) -> Facts:
        """The summary, as labels with their texts."""
        return []

    def _show(self, page: Page) -> None:
        page.facts(self.facts())

    def _repr_html_(self) -> str:
        page = Page(self.title)
        self._show(page)
        return page.fragment()
