"""What other tools build a core from: constraints, Tcl scripts, and FuseSoC's description."""

from collections.abc import Iterable
from importlib import metadata

from detmatch.fpga.block_design import AXI_TOP
from detmatch.fpga.convert import TOP, Design
from detmatch.fpga.hdl_text import Net, fill

#: The share of a cycle that the constraints leave to the logic outside a port.
_OUTSIDE = 0.25


def _port_patterns(ports: Iterable[Net]) -> str:
    return " ".join(f"{port.name}[*]" if port.width else port.name for port in ports)


def _constraints(design: Design) -> str:
    clock, *ports = design.ports
    mhz = design.hardware.config.clock_mhz
    return fill(
        "clock.sdc",
        mhz=f"{mhz:g}",
        clock=clock.name,
        period=f"{1000 / mhz:.3f}",
        outside=f"{_OUTSIDE * 1000 / mhz:.3f}",
        inputs=_port_patterns(port for port in ports if not port.output),
        outputs=_port_patterns(port for port in ports if port.output),
    )


def _core_file(design: Design, bench: str, with_axi: bool) -> str:
    """Memory contents and vectors are copied to where the simulator runs."""
    if design.hdl == "vhdl":
        kind, tool = "vhdlSource", "ghdl"
        options = "analyze_options: [--std=08]\n        run_options: [--ieee-asserts=disable]"
    else:
        kind, tool = "verilogSource", "icarus"
        options = "iverilog_options: []"
    sources = [f"      - hdl/{name}: {{file_type: {kind}}}" for name in design.sources]
    sources += [f"      - hdl/{name}: {{file_type: mem, copyto: {name}}}" for name in design.memories]
    return fill(
        "detmatch.core",
        version=metadata.version("detmatch"),
        sources="\n".join(sources),
        bench=bench,
        kind=kind,
        tool=tool,
        options=options,
        axi=f"  axi:\n    filesets: [rtl]\n    toplevel: {AXI_TOP}\n" if with_axi else "",
    )


def project_files(core: Design, wrapped: Design | None, bench: str) -> dict[str, str]:
    """`wrapped` is the `block_design` of the core, if it has one."""
    design = wrapped or core
    vhdl = core.hdl == "vhdl"
    constrained = {"detmatch": core}
    tops = [TOP]
    if wrapped:
        constrained[AXI_TOP] = wrapped
        tops.append(AXI_TOP)
    files = {
        f"constraints/{stem}.{suffix}": _constraints(top)
        for stem, top in constrained.items()
        for suffix in ("xdc", "sdc")
    }
    files |= {
        "sources.txt": "".join(f"hdl/{name}\n" for name in design.sources),
        "scripts/bundle.tcl": fill("bundle.tcl", memories=" ".join(design.memories), tops=" ".join(tops)),
        "scripts/vivado.tcl": fill("vivado.tcl", read="read_vhdl" if vhdl else "read_verilog"),
        "scripts/quartus.tcl": fill("quartus.tcl", kind="VHDL_FILE" if vhdl else "VERILOG_FILE"),
        "detmatch.core": _core_file(design, bench, with_axi=bool(wrapped)),
    }
    if wrapped:
        files["scripts/package_ip.tcl"] = fill("package_ip.tcl", language="VHDL" if vhdl else "Verilog")
    if not vhdl:
        files["lint.vlt"] = fill("lint.vlt")
    return files
