"""The clock at which to run a `stream` core: the one it was routed at, wherever there is one."""

import contextlib
import json
import math
import re
from pathlib import Path
from typing import Any, NamedTuple

from detmatch.arch.config import Config
from detmatch.cosim.cache import cached_design, digest
from detmatch.cosim.rig import capacity_for
from detmatch.decoder.errors import InputError
from detmatch.fpga.hardware import Hardware, hardware_of
from detmatch.reports.clocks import routed_clock
from detmatch.workloads.detector_graph import DetectorGraph

#: What `benchmarks/stream_targets.py route` has routed. An entry counts only for the very HDL that it names.
RECORDED = Path(__file__).with_name("routed.json")
_KEYWORDS = {"if", "else", "for", "case", "casez", "default", "posedge", "negedge", "signed", "input", "output"}


class StreamClock(NamedTuple):
    """`part` is None if the clock is assumed."""

    mhz: float
    part: str | None = None

    def __str__(self) -> str:
        return f"{self.mhz:g} MHz, routed on an {self.part}" if self.part else f"an assumed {self.mhz:g} MHz"


def _parameters(hardware: Hardware) -> str:
    return digest(hardware.top().parameters)


def _hdl(hardware: Hardware) -> str:
    """Comments are left out, and names are numbered as they appear, since neither changes the circuit."""
    text = re.sub(r"//.*", "", "\n".join(cached_design(hardware, "verilog").files.values()))
    numbers: dict[str, int] = {}
    tokens = re.findall(r"[\w']+|\S", text)
    return digest(
        [numbers.setdefault(t, len(numbers)) if t.isidentifier() and t not in _KEYWORDS else t for t in tokens]
    )


def _recorded() -> dict[str, Any]:
    return json.loads(RECORDED.read_text())["designs"]


def record(hardware: Hardware, name: str, fmax_mhz: float, part: str) -> None:
    entry = {"name": name, "hdl": _hdl(hardware), "fmax_mhz": round(fmax_mhz, 2), "part": part}
    others = {key: old for key, old in _recorded().items() if old["name"] != name}
    RECORDED.write_text(json.dumps({"format": 1, "designs": others | {_parameters(hardware): entry}}, indent=1) + "\n")


def stream_clock(config: Config, graph: DetectorGraph) -> StreamClock:
    """A routed clock is rounded down to whole MHz. One that the user has set is kept, and routed if it is met."""
    routed = [found[:2]] if (found := routed_clock(config, graph)) else []
    with contextlib.suppress(InputError):
        hardware = hardware_of(config, capacity_for(graph, config))
        if (entry := _recorded().get(_parameters(hardware))) and entry["hdl"] == _hdl(hardware):
            routed.append((entry["fmax_mhz"], entry["part"]))
    if not routed:
        return StreamClock(config.clock_mhz)
    fmax_mhz, part = max(routed)
    if config.clock_mhz == Config().clock_mhz:
        return StreamClock(math.floor(fmax_mhz), part)
    return StreamClock(config.clock_mhz, part if config.clock_mhz <= fmax_mhz else None)
