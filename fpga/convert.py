"""Conversion to VHDL and Verilog that keeps the hierarchy.

MyHDL flattens whatever it converts. So each distinct block that holds logic is converted on its own, and
each `structure` is written as a module that instantiates its parts.
"""

import collections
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
from unittest import mock

import myhdl

from detmatch.fpga.hdl_text import SUFFIX, Instance, Net, Netlist, mend_verilog, mend_vhdl, ram_files, structure_text
from detmatch.fpga.top import ports_and_core
from detmatch.rtl.hooks import quick_inspection
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shape import Shape
from detmatch.rtl.shell.tables import Tables
from detmatch.rtl.signals import STRUCTURES, Wire, like, named_signals

TOP = "detmatch_top"


@dataclass(frozen=True)
class Design:
    """Converted HDL: `files` maps names to texts, in an order in which they compile."""

    shape: Shape
    hdl: str
    files: dict[str, str]
    ports: tuple[Net, ...]

    @property
    def sources(self) -> list[str]:
        return [name for name in self.files if name.endswith(SUFFIX[self.hdl])]


def _port_signals(function: Any, arguments: tuple[Any, ...]) -> list[tuple[str, Wire]]:
    names = inspect.signature(function).parameters
    return [pair for name, value in zip(names, arguments, strict=False) for pair in named_signals(name, value)]


def _width(signal: Wire) -> int | None:
    return None if isinstance(signal.val, bool) else len(signal)


def _name_parts(instance: Any) -> None:
    """Give the blocks within a leaf short names, which become prefixes of their signals."""
    for index, part in enumerate(instance.subs):
        if hasattr(part, "subs"):
            part.name = f"{part.func.__name__.lstrip('_')}{index}"
            _name_parts(part)


@dataclass(frozen=True)
class _Call:
    """A block with its arguments, not yet elaborated. `scope` holds its caller's local variables."""

    func: Any
    args: tuple[Any, ...]
    kwargs: dict[str, Any]
    scope: dict[str, Any]


def _outline(structure: _Call) -> list[_Call]:
    """A structure's parts. None is elaborated, so that a part that is repeated costs nothing."""

    def record(block: Any, *args: Any, **kwargs: Any) -> _Call:
        return _Call(block.func, args, kwargs, sys._getframe(1).f_locals)

    with mock.patch.object(type(ram), "__call__", record):
        return structure.func(*structure.args, **structure.kwargs)


class _Converter:
    def __init__(self, hdl: str, folder: Path) -> None:
        self.hdl, self.folder = hdl, folder
        self.files: dict[str, str] = {}
        self._modules: dict[object, tuple[str, list[Net]]] = {}
        self._variants: collections.Counter[str] = collections.Counter()

    def module(self, instance: _Call, name: str | None = None) -> tuple[str, list[Net]]:
        """The name and ports of an instance's module, which is written the first time it is met."""
        signals = _port_signals(instance.func, instance.args)
        key = (instance.func, *((port, _width(s)) for port, s in signals), *sorted(instance.kwargs.items()))
        if key not in self._modules:
            kind = instance.func.__name__
            self._variants[kind] += 1
            name = name or f"detmatch_{kind}" + (f"_{n}" if (n := self._variants[kind]) > 1 else "")
            write = self._structure if instance.func in STRUCTURES else self._leaf
            outputs = self._ram(instance, name) if instance.func is ram.func else write(instance, name)
            self._modules[key] = name, [Net(port, _width(s), port in outputs) for port, s in signals]
        return self._modules[key]

    def _ram(self, instance: _Call, name: str) -> set[str]:
        _, _, address, data = instance.args
        options: dict[str, Any] = {"style": "auto", "contents": ()} | instance.kwargs
        self.files |= ram_files(name, self.hdl, address_bits=len(address), width=len(data), **options)
        return {"data"}

    def _leaf(self, instance: _Call, name: str) -> set[str]:
        code = instance.func.__code__
        own_names = {*code.co_varnames, *code.co_cellvars} - set(inspect.signature(instance.func).parameters)
        if clashes := own_names & {port for port, _ in _port_signals(instance.func, instance.args)}:
            raise ValueError(f"{name}: MyHDL would merge the locals {sorted(clashes)} with ports of those names")
        alone = myhdl.block(instance.func)(*map(like, instance.args), **instance.kwargs)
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
        self.files[name + SUFFIX[self.hdl]] = re.sub(r"\n{3,}", "\n\n", text).lstrip()
        pattern = r"^output (?:\[\d+:0\] )?(\w+);" if self.hdl == "verilog" else r"^ +(\w+): out std_logic"
        return set(re.findall(pattern, text, re.MULTILINE))

    def _structure(self, instance: _Call, name: str) -> set[str]:
        signals = _port_signals(instance.func, instance.args)
        names = {id(signal): port for port, signal in signals}
        # A wire takes the name of the first local variable that holds it.
        local_names: dict[int, str] = {}
        parts = _outline(instance)
        scope = parts[-1].scope
        for variable in dict.fromkeys(instance.func.__code__.co_varnames + instance.func.__code__.co_cellvars):
            for wire, signal in named_signals(variable, scope.get(variable)):
                local_names.setdefault(id(signal), wire)

        netlist = Netlist(name, inspect.getdoc(instance.func) or "")
        labels: collections.Counter[str] = collections.Counter()
        driven = set()
        for part in parts:
            module, ports = self.module(part)
            kind = part.func.__name__
            connections: list[tuple[Net, str | int]] = []
            for port, (_, signal) in zip(ports, _port_signals(part.func, part.args), strict=True):
                if isinstance(signal, myhdl.Constant) and id(signal) not in names:
                    connections.append((port, int(signal.val)))
                    continue
                if id(signal) not in names:
                    names[id(signal)] = local_names[id(signal)]
                    netlist.wires.append(Net(names[id(signal)], port.width))
                connections.append((port, names[id(signal)]))
                if port.output:
                    driven.add(names[id(signal)])
            netlist.instances.append(Instance(f"u_{kind}_{labels[kind]}", module, connections))
            labels[kind] += 1
        netlist.ports = [Net(port, _width(signal), port in driven) for port, signal in signals]
        self.files[name + SUFFIX[self.hdl]] = structure_text(netlist, self.hdl)
        return driven


def _convert_here(shape: Shape, hdl: str, tables: Tables | None) -> tuple[dict[str, str], list[Net]]:
    with tempfile.TemporaryDirectory() as folder, quick_inspection():
        converter = _Converter(hdl, Path(folder))
        signals, core, parameters = ports_and_core(shape, tables)
        _, ports = converter.module(_Call(core.func, signals, parameters, {}), TOP)
    return dict(sorted(converter.files.items(), key=lambda item: not item[0].startswith("pck_"))), ports


def convert(shape: Shape, hdl: str, tables: Tables | None = None) -> Design:
    """Convert a core. The same arguments give the same bytes.

    MyHDL's names depend on what the process has elaborated before, and its order on string hashes, so the
    work is done in a fresh process with a fixed hash seed.
    """
    done = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        input=pickle.dumps((shape, hdl, tables)),
        capture_output=True,
        env=os.environ | {"PYTHONHASHSEED": "0"},
    )
    if done.returncode:
        raise RuntimeError(f"conversion to {hdl} failed:\n{done.stderr.decode(errors='replace')}")
    files, ports = pickle.loads(done.stdout)
    return Design(shape, hdl, files, tuple(ports))


if __name__ == "__main__":
    sys.stdout.buffer.write(pickle.dumps(_convert_here(*pickle.load(sys.stdin.buffer))))
