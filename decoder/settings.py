"""The parameters that decide what the decoder outputs."""

import dataclasses
import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal

from detmatch.decoder.errors import InputError, check_format, suggest

Auto = Literal["auto"]
_PICKLE_FORMAT = 1
MAX_VERTICES = 1024
MAX_SETS = 4096
#: A Pfaffian's word holds clusters up to this size. Larger ones get a word four times as long.
SHORT_WORD_VERTICES = 32
MAX_SHIFT = 31
#: Towards `patience`, a set that finds no better matching counts 1, and one that finds none at all this.
VANISHING_WORTH = 4
#: After this many searches for a link, an odd set takes what it can get and leaves its dual as it is.
MAX_BIDS = 4
#: How often a cluster's reach may be halved to make it fit.
MAX_NARROWING = 16
#: The most rounds in the history, the stride or the band of `stream`.
MAX_SPAN = 128
#: The steps that lead to a matching before any Pfaffian.
MATCHING_STEPS = ("potentials", "assignment", "walks")
#: The keys that switch a step of the reduction off. The hardware has every step.
STEPS = (*MATCHING_STEPS, "split", "fold", "rescale", "early_stop")


def setting(default: Any, *, span: tuple[float, float] | None = None, words: Collection[str] = ()) -> Any:
    """Declare a key that takes a number within `span`, one of `words`, or else true or false."""
    return dataclasses.field(default=default, metadata={"span": span, "words": words})


def name_setting(default: str) -> Any:
    """Declare a key that takes the name of a part, which whoever has the parts looks up."""
    return dataclasses.field(default=default, metadata={"names": True})


def _check_number(field: dataclasses.Field[Any], value: Any) -> None:
    least, most = field.metadata["span"]
    takes_fractions = isinstance(field.default, float)
    is_number = type(value) is int or (type(value) is float and takes_fractions)
    if is_number and least <= value <= most:
        return
    kind = "a number" if takes_fractions else "a whole number"
    choices = [f"{kind} from {least:,} to {most:,}", *map(repr, field.metadata["words"])]
    raise InputError(f"{field.name} = {value!r} is not allowed. Use {' or '.join(choices)}.")


def _check(field: dataclasses.Field[Any], value: object) -> None:
    """Refuse a value that the key's declaration does not allow."""
    if field.metadata.get("names"):
        if not isinstance(value, str):
            raise InputError(f"{field.name} = {value!r} is not allowed. Use a name, such as {field.default!r}.")
        return
    words = field.metadata["words"]
    if isinstance(value, str) and value in words:
        return
    if field.metadata["span"] is not None:
        _check_number(field, value)
    elif words:
        raise InputError(f"{field.name} = {value!r} is unknown. {suggest(str(value), words)}")
    elif not isinstance(value, bool):
        raise InputError(f"{field.name} = {value!r} is not allowed. Use true or false.")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Algorithm parameters; the defaults are the paper's. `docs/configuration.md` explains each."""

    arithmetic: str = setting("ring", words=("ring", "integer"))
    amplify: bool = setting(False)
    word_bits: int = setting(512, span=(4, 1 << 22))
    max_vertices: int = setting(28, span=(2, MAX_VERTICES))
    low_precision: int = setting(4, span=(1, 12))
    high_precision: int = setting(8, span=(1, 12))
    perturbation_range: int | Auto = setting("auto", span=(1, 1024), words=("auto",))
    set_factor: int = setting(8, span=(1, MAX_SETS))
    sets: int | Auto = setting("auto", span=(1, MAX_SETS), words=("auto",))
    perturbation_seed: int = setting(1, span=(0, (1 << 32) - 1))

    reduce: bool = setting(False)
    finish: str = setting("auto", words=("auto", "exact", "pfaffian", "none"))
    correlated: bool = setting(False)
    max_events: int | Auto = setting("auto", span=(2, 1 << 14), words=("auto",))
    patience: int = setting(12, span=(1, MAX_SETS))
    drop: bool = setting(True)
    potentials: bool = setting(True)
    assignment: bool = setting(True)
    walks: bool = setting(True)
    split: bool = setting(True)
    fold: bool = setting(True)
    rescale: bool = setting(True)
    early_stop: bool = setting(True)

    history: int | Auto = setting("auto", span=(1, MAX_SPAN), words=("auto",))
    stride: int | Auto = setting("auto", span=(1, MAX_SPAN), words=("auto",))
    band: int | Auto = setting("auto", span=(1, MAX_SPAN), words=("auto",))
    time_axis: int | Auto = setting("auto", span=(-16, 15), words=("auto",))
    table_version: int = setting(2, span=(1, 2))

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            # A NumPy scalar becomes Python's, which cannot wrap round and can be written as JSON.
            if getattr(value, "shape", None) == ():
                value = value.item()
                object.__setattr__(self, field.name, value)
            _check(field, value)
        if self.max_vertices % 2:
            raise InputError(
                f"max_vertices = {self.max_vertices} is odd, and a perfect matching needs an even number. "
                f"Use {self.max_vertices + 1}."
            )
        if self.low_precision > self.high_precision:
            raise InputError(
                f"low_precision = {self.low_precision} is above high_precision = {self.high_precision}. "
                "Lower the first or raise the second."
            )
        if self.set_count(self.max_vertices) > MAX_SETS:
            raise InputError(
                f"set_factor = {self.set_factor} gives {self.set_count(self.max_vertices):,} sets, over the "
                f"limit of {MAX_SETS:,}. Lower set_factor or perturbation_range."
            )

    def __getstate__(self) -> dict[str, Any]:
        return {"format": _PICKLE_FORMAT} | dataclasses.asdict(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Keys that are newer than the pickle take their defaults."""
        keys = dict(state)
        check_format(keys.pop("format", 1), _PICKLE_FORMAT)
        type(self).__init__(self, **keys)

    @property
    def exact(self) -> bool:
        """Whether `fast` and `stream` use the exact matcher. For a core, `auto` has been replaced by `pfaffian`."""
        return self.finish in ("auto", "exact")

    def wmax(self, vertices: int) -> int:
        """The largest perturbation of an edge in a graph of this size."""
        if self.perturbation_range != "auto":
            return self.perturbation_range
        return max(1, math.ceil(0.8 * vertices**0.8))

    def set_count(self, vertices: int) -> int:
        """The number of perturbation sets tried on a graph of this size."""
        return self.set_factor * self.wmax(vertices) if self.sets == "auto" else self.sets

    def gain(self, vertices: int) -> int:
        """The factor on each weight. Amplified, no sum of perturbations can outweigh one unit."""
        return vertices // 2 * (self.wmax(vertices) - 1) + 1 if self.amplify else 1

    @property
    def first_potential(self) -> int:
        """No potential starts higher, so paths this long can wait until potentials are raised."""
        return (5 << self.high_precision) // 4

    @property
    def first_shift(self) -> int:
        """The scale of a cluster's first set: a word then spans a gap of about 1.3 typical edges."""
        return max(0, self.high_precision + 2 - self.word_bits.bit_length())

    def cluster_bits(self, vertices: int) -> int:
        """The length of the Pfaffian of a cluster of this size."""
        return self.word_bits * (1 if vertices <= SHORT_WORD_VERTICES else 4)
