"""What an export says of the experiment that its tables were made for."""

import hashlib
import json
import os
from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol


class InputNotes(Protocol):
    """What one core has to add about its input."""

    def manifest(self) -> dict[str, Any]: ...

    def markdown(self) -> str: ...


def _as_text(name: str) -> str:
    """A user's file name as a Markdown code span, whatever it holds."""
    return "`" + json.dumps(name)[1:-1].replace("`", "\\u0060") + "`"


class BuiltFor(NamedTuple):
    """`source` has the arguments that named the workload, and `model` is the text of its error model."""

    source: Mapping[str, Any]
    model: str
    detectors: int
    observables: int
    measurements: bool
    notes: InputNotes | None

    @property
    def workload(self) -> dict[str, Any]:
        """Files go by their names alone, so that an export does not depend on the folder."""
        files = {key: os.path.basename(self.source[key]) for key in ("circuit", "dem") if key in self.source}
        return {key: files.get(key, value) for key, value in self.source.items() if key != "measurements"}

    @property
    def model_sha256(self) -> str:
        return hashlib.sha256(self.model.encode()).hexdigest()

    def manifest(self) -> dict[str, Any]:
        built_for = {
            "workload": self.workload,
            "model_sha256": self.model_sha256,
            "detectors": self.detectors,
            "observables": self.observables,
            "input": "measurements" if self.measurements else "detection_events",
        }
        return {"built_for": built_for} | (self.notes.manifest() if self.notes else {})

    def _experiment(self) -> str:
        workload = self.workload
        if "circuit" in workload:
            return f"the circuit {_as_text(workload['circuit'])}"
        if "dem" in workload:
            return f"the error model {_as_text(workload['dem'])}"
        code = "a rotated surface code of distance {distance}, with {rounds} rounds of checks and noise p = {p:g}"
        return code.format(**workload)

    def markdown(self) -> str:
        taken = "raw measurements" if self.measurements else "detection events"
        text = (
            f"The tables are those of {self._experiment()}.\n"
            f"It has {self.detectors:,} detectors and {self.observables} observable(s), and the SHA-256 of its error "
            f"model starts with {self.model_sha256[:16]}.\nThe core takes **{taken}**."
        )
        return text if self.notes is None else f"{text}\n\n{self.notes.markdown()}"
