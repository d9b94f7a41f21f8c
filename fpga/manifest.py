"""What programs read of an export: `manifest.json`, and the C header that says the same."""

from collections.abc import Iterable, Mapping
from importlib import metadata
from typing import Any

from detmatch.fpga.block_design import AXI_TOP, bus_clocks, least_queue_words
from detmatch.fpga.convert import TOP, Design
from detmatch.fpga.hardware import Hardware
from detmatch.fpga.hdl_text import fill
from detmatch.rtl.shell.axi.adapter_registers import ADAPTER_REGISTERS
from detmatch.rtl.shell.axi.batch_splitter import BATCH_MARK, COUNT_BITS, FRAMES_AT, WORDS_AT
from detmatch.rtl.shell.axi.interrupt_latch import CAUSES
from detmatch.rtl.shell.axi.result_splitter import short_form
from detmatch.rtl.shell.layouts import ResultLayout

#: Keys may be added within a format, and none changes its meaning.
FORMAT = 1
_SIZES = ("detectors", "observables", "table_signature", "partner_bits", "table_bytes")


def _fields(layout: ResultLayout) -> dict[str, dict[str, int]]:
    return {name: {"lowest_bit": at, "bits": width} for name, at, width in layout.fields}


def _addresses(registers: Iterable[tuple[int, str, str, str]]) -> dict[str, int]:
    return {name: address for address, name, _, _ in registers}


def _axi(hardware: Hardware) -> dict[str, Any]:
    short = short_form(hardware.result)
    return {
        "top": AXI_TOP,
        "result_bytes": hardware.result.bits // 8,
        "short_bytes": short.bits // 8,
        "queue_words": least_queue_words(hardware),
        "registers": _addresses(ADAPTER_REGISTERS),
        "short_fields": _fields(short),
        "clocks": bus_clocks(hardware),
        "interrupts": {name: 1 << position for position, (name, _) in enumerate(CAUSES)},
        "batch": {"mark": BATCH_MARK, "words_bit": WORDS_AT, "frames_bit": FRAMES_AT, "max_frames": 2**COUNT_BITS - 1},
    }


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
        "axi": _axi(hardware) if with_axi else None,
        "vendor_tool_run": False,
    }


def _defines(values: Mapping[str, str]) -> str:
    return "\n".join(f"#define DETMATCH_{name.upper()} {value}" for name, value in values.items())


def _initialiser(numbers: Iterable[int]) -> str:
    return "{" + ", ".join(str(int(number)) for number in numbers) + "}"


def _size_defines(manifest: dict[str, Any]) -> str:
    sizes = {key: manifest[key] for key in _SIZES if manifest.get(key) is not None}
    sizes |= {key: value for key, value in manifest["axi"].items() if isinstance(value, int)}
    return _defines({key: f"{size}u" for key, size in sizes.items()})


def _round_defines(kinds: list[dict[str, int]], frame: dict[str, int]) -> str:
    by_kind = {f"round_{key}": _initialiser(kind[key] for kind in kinds) for key in kinds[0]}
    in_frame = {f"round_{key}": f"{value}u" for key, value in frame.items()}
    return (
        "/* Initialisers, with an entry for each kind of round. */\n"
        f"{_defines(by_kind)}\n\n"
        "/* A round's frame: the masks of the flags in its first byte, and where its bits start. */\n"
        f"{_defines(in_frame)}"
    )


def _run_length_defines(lengths: dict[str, Any]) -> str:
    values = {"run_lengths": _initialiser(lengths["listed"]), "run_length_step": f"{lengths['step']}u"}
    comment = "/* A run has one of these numbers of rounds, or the last plus any multiple of the step. */"
    return f"{comment}\n{_defines(values)}"


def _field_places(form: str, fields: dict[str, dict[str, int]]) -> dict[str, str]:
    """The lowest bit and the width of each field, in one form of a result."""
    return {f"{form}_{name}_{key}": f"{value}u" for name, field in fields.items() for key, value in field.items()}


def c_header(manifest: dict[str, Any]) -> str:
    axi = manifest["axi"]
    sizes = [_size_defines(manifest)]
    if kinds := manifest.get("round_kinds"):
        sizes.append(_round_defines(kinds, manifest["round_frame"]))
    if lengths := manifest.get("run_lengths"):
        sizes.append(_run_length_defines(lengths))
    registers = manifest["registers"] | axi["registers"]
    fields = _field_places("result", manifest["result_fields"]) | _field_places("short", axi["short_fields"])
    return fill(
        "detmatch.h",
        sizes="\n\n".join(sizes),
        registers=_defines({f"reg_{name}": f"0x{address:02X}u" for name, address in registers.items()}),
        statuses=_defines({f"status_{name}": f"{code}u" for code, name in enumerate(manifest["statuses"])}),
        fields=_defines(fields),
        interrupts=_defines({f"interrupt_{name}": f"{mask}u" for name, mask in axi["interrupts"].items()}),
        batch=_defines({f"batch_{key}": f"{value}u" for key, value in axi["batch"].items()}),
    )
