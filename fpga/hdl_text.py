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
    path = Path(__file__).with_name("templates") / template
    return _Template(path.read_text(encoding="utf-8")).substitute(values)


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


def _verilog_net(net: Net) -> str:
    return net.name if net.width is None else f"[{net.width - 1}:0] {net.name}"


def _verilog_port(port: Net, attributes: dict[str, str]) -> str:
    marks = "".join(f'    (* {key} = "{value}" *)\n' for key, value in attributes.items())
    direction = "output" if port.output else "input"
    return f"{marks}    {direction} {_verilog_net(port)}"


def _verilog_instance(instance: Instance) -> list[str]:
    connections = []
    for port, net in instance.connections:
        actual = net if isinstance(net, str) else f"{port.width or 1}'d{net}"
        connections.append(f"    .{port.name}({actual})")
    return [f"{instance.module} {instance.label} (", ",\n".join(connections), ");"]


def _verilog(netlist: Netlist) -> str:
    ports = (_verilog_port(port, netlist.attributes.get(port.name, {})) for port in netlist.ports)
    lines = ["`timescale 1ns/10ps", "", _comment(netlist.doc, "verilog")]
    lines += [f"module {netlist.name} (", ",\n".join(ports), ");", ""]
    lines += [f"wire {_verilog_net(wire)};" for wire in netlist.wires]
    for instance in netlist.instances:
        lines += ["", *_verilog_instance(instance)]
    return "\n".join([*lines, "", "endmodule", ""])


def _vhdl_type(net: Net) -> str:
    return "std_logic" if net.width is None else f"std_logic_vector({net.width - 1} downto 0)"


def _vhdl_entity(netlist: Netlist) -> list[str]:
    ports = (f"        {port.name}: {'out' if port.output else 'in'} {_vhdl_type(port)}" for port in netlist.ports)
    marks = [(key, port, value) for port, own in netlist.attributes.items() for key, value in own.items()]
    lines = [f"entity {netlist.name} is", "    port (", ";\n".join(ports), "    );"]
    lines += [f"    attribute {key}: string;" for key in dict.fromkeys(key for key, _, _ in marks)]
    lines += [f'    attribute {key} of {port}: signal is "{value}";' for key, port, value in marks]
    return [*lines, f"end entity {netlist.name};"]


def _relays(netlist: Netlist) -> dict[str, Net]:
    """VHDL-93 cannot read an output port, so each one that a part reads is driven through a wire: these, by port."""
    read = {net for part in netlist.instances for port, net in part.connections if not port.output}
    read_outputs = (port for port in netlist.ports if port.output and port.name in read)
    return {port.name: port._replace(name=f"{port.name}_i") for port in read_outputs}


def _vhdl_instance(instance: Instance, relays: dict[str, Net]) -> list[str]:
    def actual(port: Net, net: str | int) -> str:
        if isinstance(net, int) and port.width is None:
            return f"'{net}'"
        if isinstance(net, int):
            return f'"{net:0{port.width}b}"' if net else "(others => '0')"
        return relays[net].name if net in relays else net

    mapping = ",\n".join(f"        {port.name} => {actual(port, net)}" for port, net in instance.connections)
    return [f"    {instance.label}: entity work.{instance.module} port map (", mapping, "    );"]


def _vhdl(netlist: Netlist) -> str:
    relays = _relays(netlist)
    lines = ["library IEEE;", "use IEEE.std_logic_1164.all;", "", _comment(netlist.doc, "vhdl")]
    lines += _vhdl_entity(netlist)
    lines += ["", f"architecture structure of {netlist.name} is"]
    lines += [f"    signal {wire.name}: {_vhdl_type(wire)};" for wire in [*netlist.wires, *relays.values()]]
    lines += ["begin", *(f"    {name} <= {relay.name};" for name, relay in relays.items())]
    for instance in netlist.instances:
        lines += ["", *_vhdl_instance(instance, relays)]
    return "\n".join([*lines, "end architecture structure;", ""])


def structure_text(netlist: Netlist, hdl: str) -> str:
    return _verilog(netlist) if hdl == "verilog" else _vhdl(netlist)


def mend_verilog(text: str) -> str:
    """MyHDL lists every word of an array in a sensitivity list, which can run to thousands."""
    return re.sub(r"^always @\((?!posedge)[^)]*\)", "always @*", text, flags=re.MULTILINE)


def _with_literal_ranges(text: str) -> str:
    """MyHDL ends the range of a loop or an array with a subtraction, where strict VHDL-93 wants a literal."""

    def subtracted(found: re.Match[str]) -> str:
        opening, count = found.groups()
        if count == "0" and opening.startswith("for"):
            # An empty loop would end at -1, which is no literal either.
            return f"{opening.partition(' in ')[0]} in 1 to 0"
        return f"{opening}{int(count) - 1}"

    return re.sub(r"(\bfor \w+ in (?:\d+ to )?|array\(0 to )(\d+)-1\b", subtracted, text)


def _without_undeclared_signals(declarations: str, body: str) -> str:
    """MyHDL converts an unused `std_logic` input into a signal that it never declares. Returns the body."""
    for line, name in re.findall(r"^((\w+_num) <= unsigned\(\w+\);\n)", body, re.MULTILINE):
        if f"signal {name}:" not in declarations:
            body = body.replace(f"\n{line}", "\n")
    return body


def _with_relayed_outputs(declarations: str, body: str) -> tuple[str, str]:
    """MyHDL reads one-bit outputs, which VHDL-93 forbids, so those are driven through a signal."""
    for port in re.findall(r"^ +(\w+): out std_logic\b", declarations, re.MULTILINE):
        without_comments = re.sub(r"--.*", "", body)
        is_read = re.search(rf"\b{port}\b(?! <=|:)", without_comments)
        if is_read:
            declarations += f"signal {port}_i: std_logic;\n"
            body = f"\n{port} <= {port}_i;" + re.sub(rf"\b{port}\b", f"{port}_i", body)
    return declarations, body


def mend_vhdl(text: str) -> str:
    """Correct three faults in what MyHDL writes."""
    declarations, body = _with_literal_ranges(text).split("\nbegin\n", 1)
    body = _without_undeclared_signals(declarations, body)
    declarations, body = _with_relayed_outputs(declarations, body)
    return f"{declarations}\nbegin\n{body}"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])


def register_table(registers: Iterable[tuple[int, str, str, str]]) -> str:
    return markdown_table(["Address", "Name", "Access", "Meaning"], ((f"0x{at:02X}", *rest) for at, *rest in registers))
