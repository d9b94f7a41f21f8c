"""The routes that ship with the package, so that a core's clock is known without minutes of nextpnr.

An entry of `routed.json` is found by the parameters of the core's top block, and counts only for the very HDL that
it names. `route_fast.py`, `stream_targets.py route` and `pfaffian_targets.py route` in benchmarks/ write the entries.
"""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

from detmatch.cosim.cache import cached_design, digest
from detmatch.fpga.hardware import Hardware
from detmatch.fpga.synthesis import Area

RECORDED = Path(__file__).with_name("routed.json")
_KEYWORDS = {"if", "else", "for", "case", "casez", "default", "posedge", "negedge", "signed", "input", "output"}


class RecordedRoute(NamedTuple):
    """`area` is nextpnr's, or None if the entry has none."""

    fmax_mhz: float
    part: str
    area: Area | None


def _parameters_digest(hardware: Hardware) -> str:
    return digest(hardware.top().parameters)


def _hdl_digest(hardware: Hardware) -> str:
    """Comments are left out, and names are numbered as they appear, since neither changes the circuit."""
    text = re.sub(r"//.*", "", "\n".join(cached_design(hardware, "verilog").files.values()))
    numbers: dict[str, int] = {}

    def anonymous(token: str) -> int | str:
        is_name = token.isidentifier() and token not in _KEYWORDS
        return numbers.setdefault(token, len(numbers)) if is_name else token

    return digest([anonymous(token) for token in re.findall(r"[\w']+|\S", text)])


def _entries() -> dict[str, Any]:
    return json.loads(RECORDED.read_text())["designs"]


def record(hardware: Hardware, name: str, fmax_mhz: float, part: str, area: Area | None = None) -> None:
    """Store a route. It replaces any entry of the same parameters or the same `name`, whichever core that was for."""
    entry: dict[str, Any] = {"name": name, "hdl": _hdl_digest(hardware), "fmax_mhz": round(fmax_mhz, 2), "part": part}
    if area is not None:
        entry["area"] = area._asdict()
    entries = {key: old for key, old in _entries().items() if old["name"] != name}
    entries[_parameters_digest(hardware)] = entry
    RECORDED.write_text(json.dumps({"format": 1, "designs": entries}, indent=1) + "\n")


def recorded_route(hardware: Hardware) -> RecordedRoute | None:
    """The route of exactly this core, or None if there is none or its HDL has changed since."""
    entry = _entries().get(_parameters_digest(hardware))
    # The parameters come first because the HDL takes seconds to convert.
    if entry is None or entry["hdl"] != _hdl_digest(hardware):
        return None
    area = Area(**entry["area"]) if "area" in entry else None
    return RecordedRoute(entry["fmax_mhz"], entry["part"], area)
