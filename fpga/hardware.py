"""What a core tells the host and the tools: its top block, its layouts, and its data sheet's text."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from detmatch.arch.architecture import Architecture
from detmatch.arch.area import Capacity
from detmatch.arch.config import Config, InputError
from detmatch.fpga.frames import Frame, Result, split
from detmatch.fpga.top import Top
from detmatch.rtl.shell.codes import STATUS_NAMES
from detmatch.rtl.shell.layouts import ResultLayout


class SheetText(NamedTuple):
    """Markdown. `fields` gives the meaning of the result's fields, where the usual ones do not serve."""

    job: str
    limits: str
    frames: str
    fields: Mapping[str, str]
    answers: str = "The core takes one frame at a time, and answers\neach with exactly one word"


@dataclass(frozen=True)
class Hardware(ABC):
    """One build of a core. Without a `capacity` it has no tables, and takes graphs."""

    config: Config
    capacity: Capacity | None = None

    architecture_type: ClassVar[type[Architecture]]
    #: The status of a result, by code.
    status_names: ClassVar[tuple[str, ...]] = STATUS_NAMES
    #: Each register's byte address, which is below 0x80, with its name, access and meaning.
    registers: ClassVar[tuple[tuple[int, str, str, str], ...]] = ()

    def __post_init__(self) -> None:
        self.architecture.require_rtl()
        object.__setattr__(self, "config", self.architecture.on_hardware().config)
        most = self.architecture_type.max_detectors
        if self.capacity and self.capacity.detectors > most:
            raise InputError(
                f"{self.capacity.detectors:,} detectors, and the core's path tables are limited to {most:,}. "
                "Use a smaller distance or fewer rounds."
            )

    @property
    def architecture(self) -> Architecture:
        return self.architecture_type(self.config)

    def defining_modules(self) -> set[str]:
        """Where this design is described, which for a core of a user's own is outside the package."""
        return {type(self).__module__}

    @abstractmethod
    def top(self, tables: Any = None) -> Top:
        """The top block, whose memories start with `tables` if there are any."""

    @property
    def repetitive(self) -> bool:
        """Whether the design is far more code than it has cycles to run, so that a simulator should build it small."""
        return False

    @property
    @abstractmethod
    def result(self) -> ResultLayout:
        """The fields of the output word."""

    @property
    def slot_bits(self) -> int:
        """The width of one partner in a result that has `partners`."""
        raise NotImplementedError

    def table_frame(self, tables: Any) -> Frame:
        """The frame that loads tables, in a core that has any."""
        raise NotImplementedError

    @abstractmethod
    def sheet_text(self) -> SheetText:
        """The parts of the data sheet that are this core's own."""

    def manifest(self) -> dict[str, Any]:
        """What `manifest.json` says of the core's room."""
        room = {name: getattr(self.capacity, name, None) for name in ("detectors", "observables", "nodes")}
        return room | {"table_signature": None}

    def unpack_result(self, word: int) -> Result:
        values: dict[str, Any] = {name: (word >> at) & ((1 << width) - 1) for name, at, width in self.result.fields}
        values["status"] = self.status_names[values["status"]]
        if "partners" in values:
            values["partners"] = split(values["partners"], self.result.widths["partners"], self.slot_bits)
        others = tuple((name, values.pop(name)) for name in list(values) if name not in Result._fields)
        return Result(**values, others=others)

    def pack_result(self, result: Result) -> int:
        """The word that `unpack_result` reads as `result`."""
        values = result._asdict() | dict(result.others)
        values["status"] = self.status_names.index(result.status)
        partners = enumerate(result.partners or ())
        values["partners"] = sum(partner << (vertex * self.slot_bits) for vertex, partner in partners)
        return sum((values[name] or 0) << at for name, at, _ in self.result.fields)
