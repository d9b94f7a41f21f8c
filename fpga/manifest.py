"""What programs read of an export: `manifest.json`, and the C header that says the same."""

from collections.abc import Iterable, Iterator
from importlib import metadata
from typing import Any

from detmatch.fpga.block_design import AXI_TOP, QUEUE_WORDS
from detmatch.fpga.convert import TOP, Design
from detmatch.fpga.hdl_text import fill
from detmatch.rtl.shell.axi.queue_registers import QUEUE_REGISTERS
from detmatch.rtl.shell.axi.result_splitter import short_form
from detmatch.rtl.shell.layouts import ResultLayout

#: Keys may be added within a format, and none changes its meaning.
FORMAT = 1
_SIZES = ("detectors", "observables", "table_signature", "partner_bits", "table_bytes")


def _fields(layout: ResultLayout) -> dict[str, dict[str, int]]:
    return {name: {"lowest_bit": at, "bits": width} for name, at, width in layout.fields}


def _addresses(registers: Iterable[tuple[int, str, str, str]]) -> dict[str, int]:
    return {name: address for address, name, _, _ in registers}


def _axi(result: ResultLayout) -> dict[str, Any]:
    short = short_form(result)
    sizes = {"result_bytes": result.bits // 8, "short_bytes": short.bits // 8, "queue_words": QUEUE_WORDS}
    return {"top": AXI_TOP, **sizes, "registers": _addresses(QUEUE_REGISTERS), "short_fields": _fields(short)}


def manifest_of(design: Design, *, with_axi: bool) -> dict[str, Any]:
    """All but the files' hashes."""
    hardware = design.hardware
    return {
        "format": FORMAT,
        "versions": {package: metadata.version(package) for package in ("detmatch", "myhdl")},
        "top": TOP,
        "hdl": design.hdl,
        "config": hardware.config.as_dict(),
        **hardware.manifest(),
        "result_fields": _fields(hardware.result),
        "partner_bits": hardware.slot_bits if "partners" in hardware.result.widths else None,
        "statuses": list(hardware.status_names),
        "registers": _addresses(hardware.registers if with_axi else ()),
        "axi": _axi(hardware.result) if with_axi else None,
        "vendor_tool_run": False,
    }


def c_header(manifest: dict[str, Any]) -> str:
    axi = manifest["axi"]

    def defines(values: Iterable[tuple[str, object]]) -> str:
        return "\n".join(f"#define DETMATCH_{name.upper()} {value}" for name, value in values)

    def places(form: str, fields: dict[str, dict[str, int]]) -> Iterator[tuple[str, str]]:
        return ((f"{form}_{name}_{key}", f"{n}u") for name, field in fields.items() for key, n in field.items())

    numbers = {key: manifest.get(key) for key in _SIZES} | {key: n for key, n in axi.items() if isinstance(n, int)}
    sizes = defines((key, f"{n}u") for key, n in numbers.items() if n is not None)
    if kinds := manifest.get("round_kinds"):
        lists = ((f"round_{key}", "{" + ", ".join(str(int(kind[key])) for kind in kinds) + "}") for key in kinds[0])
        sizes += "\n\n/* Initialisers, with an entry for each kind of round. */\n" + defines(lists)
        sizes += "\n\n/* A round's frame: the masks of the flags in its first byte, and where its bits start. */\n"
        sizes += defines((f"round_{key}", f"{n}u") for key, n in manifest["round_frame"].items())
    if lengths := manifest.get("run_lengths"):
        sizes += "\n\n/* A run has one of these numbers of rounds, or the last plus any multiple of the step. */\n"
        listed = "{" + ", ".join(map(str, lengths["listed"])) + "}"
        sizes += defines([("run_lengths", listed), ("run_length_step", f"{lengths['step']}u")])
    return fill(
        "detmatch.h",
        sizes=sizes,
        registers=defines(
            (f"reg_{name}", f"0x{at:02X}u") for name, at in (manifest["registers"] | axi["registers"]).items()
        ),
        statuses=defines((f"status_{name}", f"{code}u") for code, name in enumerate(manifest["statuses"])),
        fields=defines([*places("result", manifest["result_fields"]), *places("short", axi["short_fields"])]),
    )
