"""Conversion to VHDL and Verilog that keeps the hierarchy.

MyHDL flattens whatever it converts. So each distinct block that holds logic is converted on its own, and
each `structure` is written as a module that instantiates its parts.
"""

import collections
import dataclasses
import inspect
import os
import pickle
import re
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import myhdl

from detmatch.fpga.hardware import Hardware
from detmatch.fpga.hdl_text import SUFFIX, Instance, Net, Netlist, mend_verilog, mend_vhdl, structure_text
from detmatch.fpga.memories import keep_distributed, ram_files
from detmatch.fpga.synchronisers import keep_together
from detmatch.fpga.top import Top
from detmatch.rtl.blocks import Call, Pin, WiringError, check_directions, check_pins
from detmatch.rtl.hooks import parts_of
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.lib.synchroniser import synchroniser
from detmatch.rtl.signals import like, named_signals

TOP = Top.name


@dataclass(frozen=True)
class Design:
    """Converted HDL: `files` maps names to texts, in an order in which they compile."""

    hardware: Hardware
    hdl: str
    files: dict[str, str]
    ports: tuple[Net, ...]

    @property
    def sources(self) -> list[str]:
        return [name for name in self.files if name.endswith(SUFFIX[self.hdl])]

    @property
    def memories(self) -> dict[str, str]:
        """The files of initial contents, which a tool must find in the folder that it runs in."""
        return {name: text for name, text in self.files.items() if name.endswith(".mem")}


def _net(pin: Pin) -> Net:
    return Net(pin.name, None if isinstance(pin.signal.val, bool) else len(pin.signal), pin.output)


def _name_parts(instance: Any) -> None:
    """Give the blocks within a leaf short names, which become prefixes of their signals."""
    for index, part in enumerate(parts_of(instance)):
        part.name = f"{part.func.__name__.lstrip('_')}{index}"
        _name_parts(part)


class _Converter:
    def __init__(self, hdl: str, folder: Path, prefix: str) -> None:
        self.hdl, self.folder, self.prefix = hdl, folder, prefix
        self.files: dict[str, str] = {}
        self._modules: dict[object, str] = {}
        self._variants: collections.Counter[str] = collections.Counter()

    def module(self, call: Call, name: str | None = None) -> str:
        """The name of a call's module, which is written the first time it is met."""
        key = (call.block, *map(_net, call.pins), *sorted(call.parameters.items()))
        if key not in self._modules:
            kind = call.block.name
            self._variants[kind] += 1
            count = self._variants[kind]
            self._modules[key] = name = name or f"{self.prefix}_{kind}" + f"_{count}" * (count > 1)
            if call.block is ram:
                self._ram(call, name)
            elif call.block.is_structure:
                self._structure(call, name)
            else:
                self._leaf(call, name)
        return self._modules[key]

    def _ram(self, call: Call, name: str) -> None:
        address_bits, width = len(call.ports["address"]), len(call.ports["data"])
        options: dict[str, Any] = {"style": "auto", "contents": ()} | call.parameters
        self.files |= ram_files(name, self.hdl, address_bits=address_bits, width=width, **options)

    def _leaf(self, call: Call, name: str) -> None:
        code = call.block.func.__code__
        own_names = {*code.co_varnames, *code.co_cellvars} - set(inspect.signature(call.block.func).parameters)
        if clashes := own_names & {pin.name for pin in call.pins}:
            raise WiringError(f"{name}: MyHDL would merge the locals {sorted(clashes)} with ports of those names.")
        alone = call.block(**{port: like(value) for port, value in call.ports.items()}, **call.parameters)
        check_directions(alone)
        _name_parts(alone)
        converter = myhdl.toVerilog if self.hdl == "verilog" else myhdl.toVHDL
        converter.no_myhdl_header = True
        options = {"testbench": False} if self.hdl == "verilog" else {"std_logic_ports": True}
        with warnings.catch_warnings():
            # A block need not read every field of a bundle.
            warnings.simplefilter("error", myhdl.ConversionWarning)
            warnings.filterwarnings("ignore", "Port is not used|Signal is driven but not read")
            alone.convert(hdl=self.hdl, path=str(self.folder), name=name, **options)
        for package in self.folder.glob("pck_myhdl*"):
            self.files.setdefault(package.name, package.read_text())
        text = (self.folder / (name + SUFFIX[self.hdl])).read_text()
        text = mend_vhdl(text) if self.hdl == "vhdl" else mend_verilog(text)
        if call.block is lut_ram:
            text = keep_distributed(text, self.hdl)
        if call.block is synchroniser:
            text = keep_together(text, self.hdl)
        self.files[name + SUFFIX[self.hdl]] = re.sub(r"\n{3,}", "\n\n", text).lstrip()

    def _structure(self, call: Call, name: str) -> None:
        # The caller may have tied two ports to one signal, and the module must serve those that have not.
        call = dataclasses.replace(call, ports={port: like(value) for port, value in call.ports.items()})
        names = {id(pin.signal): pin.name for pin in call.pins}
        # A wire takes the name of the first local variable that holds it.
        local_names: dict[int, str] = {}
        parts, code = call.outline(), call.block.func.__code__
        for variable in dict.fromkeys(code.co_varnames + code.co_cellvars):
            for wire, signal in named_signals(variable, parts[-1].scope.get(variable)):
                local_names.setdefault(id(signal), wire)

        netlist = Netlist(name, inspect.getdoc(call.block.func) or "", ports=[*map(_net, call.pins)])
        labels: collections.Counter[str] = collections.Counter()
        driven: set[int] = set()
        for part in parts:
            connections: list[tuple[Net, str | int]] = []
            for pin in part.pins:
                port, key = _net(pin), id(pin.signal)
                if isinstance(pin.signal, myhdl.Constant):
                    connections.append((port, int(pin.signal.val)))
                    continue
                if key not in names:
                    names[key] = local_names[key]
                    netlist.wires.append(Net(names[key], port.width))
                connections.append((port, names[key]))
                if pin.output and key in driven:
                    raise WiringError(f"{call.block.name}: `{names[key]}` has two drivers.")
                if pin.output:
                    driven.add(key)
            kind = part.block.name
            netlist.instances.append(Instance(f"u_{kind}_{labels[kind]}", self.module(part), connections))
            labels[kind] += 1
        check_pins(call.block.name, call.pins, driven)
        self.files[name + SUFFIX[self.hdl]] = structure_text(netlist, self.hdl)


def ports_of(call: Call) -> list[Net]:
    return [*map(_net, call.pins)]


def convert_block(call: Call, hdl: str, name: str = TOP, prefix: str = Top.prefix) -> tuple[dict[str, str], list[Net]]:
    """The files and ports of any block, converted in this process."""
    with tempfile.TemporaryDirectory() as folder:
        converter = _Converter(hdl, Path(folder), prefix)
        converter.module(call, name)
    files = dict(sorted(converter.files.items(), key=lambda item: not item[0].startswith("pck_")))
    return files, ports_of(call)


def convert_top(top: Top, hdl: str) -> tuple[dict[str, str], list[Net]]:
    """The files and ports of a top. The same arguments give the same bytes.

    MyHDL's names depend on what the process has elaborated before, and its order on string hashes, so the
    work is done in a fresh process with a fixed hash seed.
    """
    done = subprocess.run(
        [sys.executable, "-P", "-m", __name__, hdl],
        input=top.dumps(),
        capture_output=True,
        env=os.environ | {"PYTHONHASHSEED": "0"},
    )
    if done.returncode:
        raise RuntimeError(f"conversion to {hdl} failed:\n{done.stderr.decode(errors='replace')}")
    return pickle.loads(done.stdout)


def convert(hardware: Hardware, hdl: str, tables: Any = None) -> Design:
    files, ports = convert_top(hardware.top(tables), hdl)
    return Design(hardware, hdl, files, tuple(ports))


if __name__ == "__main__":
    given = Top.loads(sys.stdin.buffer.read())
    sys.stdout.buffer.write(pickle.dumps(convert_block(given.call(), sys.argv[1], given.name, given.prefix)))
