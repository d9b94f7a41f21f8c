"""The HDL that MyHDL cannot write: modules that only wire others together."""

import re
import string
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

SUFFIX = {"verilog": ".v", "vhdl": ".vhd"}
COMMENT = {"verilog": "//", "vhdl": "--"}


class _Template(string.Template):
    # `$` and a bare `@` both occur in Verilog, shell and Tcl, so only `@{name}` is a placeholder.
    pattern = r"@\{(?P<braced>\w+)\}|(?P<escaped>(?!))|(?P<named>(?!))|(?P<invalid>(?!))"  # type: ignore[assignment]


def fill(template: str | Path, /, **values: object) -> str:
    """A file, from `templates/` unless its path is absolute, with its placeholders filled in."""
    return _Template((Path(__file__).with_name("templates") / template).read_text(encoding="utf-8")).substitute(values)


class Net(NamedTuple):
    """A port or a wire. A width of None is a single bit rather than a vector."""

    name: str
    width: int | None
    output: bool = False


class Instance(NamedTuple):
    """A part of a module. Each port connects to the name of a net, or to a constant."""

    label: str
    module: str
    connections: list[tuple[Net, str | int]]


@dataclass
class Netlist:
    """A module. `attributes` has those of each port, by name."""

    name: str
    doc: str
    ports: list[Net] = field(default_factory=list)
    wires: list[Net] = field(default_factory=list)
    instances: list[Instance] = field(default_factory=list)
    attributes: dict[str, dict[str, str]] = field(default_factory=dict)


def _comment(text: str, hdl: str) -> str:
    return textwrap.indent(text, f"{COMMENT[hdl]} ", lambda _: True).replace(" \n", "\n")


def _verilog(netlist: Netlist) -> str:
    def declare(net: Net) -> str:
        return net.name if net.width is None else f"[{net.width - 1}:0] {net.name}"

    def marks(port: Net) -> str:
        return "".join(f'    (* {key} = "{value}" *)\n' for key, value in netlist.attributes.get(port.name, {}).items())

    ports = (f"{marks(port)}    {'output' if port.output else 'input'} {declare(port)}" for port in netlist.ports)
    lines = ["`timescale 1ns/10ps", "", _comment(netlist.doc, "verilog"), f"module {netlist.name} ("]
    lines += [",\n".join(ports), ");", "", *(f"wire {declare(wire)};" for wire in netlist.wires)]
    for label, module, connections in netlist.instances:
        actuals = ((port.name, net if isinstance(net, str) else f"{port.width}'d{net}") for port, net in connections)
        lines += ["", f"{module} {label} (", ",\n".join(f"    .{port}({net})" for port, net in actuals), ");"]
    return "\n".join([*lines, "", "endmodule", ""])


def _vhdl(netlist: Netlist) -> str:
    def kind(net: Net) -> str:
        return "std_logic" if net.width is None else f"std_logic_vector({net.width - 1} downto 0)"

    # VHDL-93 cannot read an output port, so each one that a part reads is driven through a wire.
    read = {net for part in netlist.instances for port, net in part.connections if not port.output}
    relays = {port.name: port._replace(name=f"{port.name}_i") for port in netlist.ports if port.output}
    relays = {name: relay for name, relay in relays.items() if name in read}

    def actual(port: Net, net: str | int) -> str:
        if isinstance(net, int):
            return f'"{net:0{port.width}b}"' if net else "(others => '0')"
        return relays[net].name if net in relays else net

    ports = (f"        {port.name}: {'out' if port.output else 'in'} {kind(port)}" for port in netlist.ports)
    lines = ["library IEEE;", "use IEEE.std_logic_1164.all;", "", _comment(netlist.doc, "vhdl")]
    lines += [f"entity {netlist.name} is", "    port (", ";\n".join(ports), "    );"]
    marks = [(key, port, value) for port, own in netlist.attributes.items() for key, value in own.items()]
    lines += [f"    attribute {key}: string;" for key in dict.fromkeys(key for key, _, _ in marks)]
    lines += [f'    attribute {key} of {port}: signal is "{value}";' for key, port, value in marks]
    lines += [f"end entity {netlist.name};", "", f"architecture structure of {netlist.name} is"]
    lines += [f"    signal {wire.name}: {kind(wire)};" for wire in [*netlist.wires, *relays.values()]]
    lines += ["begin", *(f"    {name} <= {relay.name};" for name, relay in relays.items())]
    for label, module, connections in netlist.instances:
        mapping = ",\n".join(f"        {port.name} => {actual(port, net)}" for port, net in connections)
        lines += ["", f"    {label}: entity work.{module} port map (", mapping, "    );"]
    return "\n".join([*lines, "end architecture structure;", ""])


def structure_text(netlist: Netlist, hdl: str) -> str:
    return _verilog(netlist) if hdl == "verilog" else _vhdl(netlist)


def mend_verilog(text: str) -> str:
    """MyHDL lists every word of an array in a sensitivity list, which can run to thousands."""
    return re.sub(r"^always @\((?!posedge)[^)]*\)", "always @*", text, flags=re.MULTILINE)


def mend_vhdl(text: str) -> str:
    """Correct three faults in what MyHDL writes.

    It converts an unused `std_logic` input into a signal that it never declares. It reads one-bit outputs, which
    VHDL-93 forbids, so those are driven through a signal. And it ends the range of a loop or an array with a
    subtraction, where strict VHDL-93 wants a literal.
    """
    text = re.sub(r"(\bfor \w+ in (?:\d+ to )?|array\(0 to )(\d+)-1\b", lambda at: f"{at[1]}{int(at[2]) - 1}", text)
    declarations, body = text.split("\nbegin\n", 1)
    for line, name in re.findall(r"^((\w+_num) <= unsigned\(\w+\);\n)", body, re.MULTILINE):
        body = body if f"signal {name}:" in declarations else body.replace(f"\n{line}", "\n")
    for port in re.findall(r"^ +(\w+): out std_logic\b", declarations, re.MULTILINE):
        if re.search(rf"\b{port}\b(?! <=|:)", re.sub(r"--.*", "", body)):
            declarations += f"signal {port}_i: std_logic;\n"
            body = f"\n{port} <= {port}_i;" + re.sub(rf"\b{port}\b", f"{port}_i", body)
    return f"{declarations}\nbegin\n{body}"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])


def register_table(registers: Iterable[tuple[int, str, str, str]]) -> str:
    return markdown_table(["Address", "Name", "Access", "Meaning"], ((f"0x{at:02X}", *rest) for at, *rest in registers))
