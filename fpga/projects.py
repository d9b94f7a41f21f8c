"""What other tools build a core from: constraints, Tcl scripts, and FuseSoC's description."""

from importlib import metadata

from detmatch.fpga.block_design import AXI_TOP
from detmatch.fpga.convert import TOP, Design
from detmatch.fpga.hdl_text import fill

#: The share of a cycle that the constraints leave to the logic outside a port.
_OUTSIDE = 0.25


def _constraints(design: Design) -> str:
    (clock, *ports), mhz = design.ports, design.hardware.config.clock_mhz
    inputs, outputs = (
        " ".join(port.name + "[*]" * bool(port.width) for port in ports if port.output == way) for way in (False, True)
    )
    return fill(
        "clock.sdc", mhz=f"{mhz:g}", clock=clock.name, period=f"{1000 / mhz:.3f}",
        outside=f"{_OUTSIDE * 1000 / mhz:.3f}", inputs=inputs, outputs=outputs,
    )  # fmt: skip


def _core_file(design: Design, bench: str, with_axi: bool) -> str:
    """Memory contents and vectors are copied to where the simulator runs."""
    kind = "vhdlSource" if design.hdl == "vhdl" else "verilogSource"
    sources = [f"      - hdl/{name}: {{file_type: {kind}}}" for name in design.sources]
    sources += [f"      - hdl/{name}: {{file_type: mem, copyto: {name}}}" for name in design.memories]
    tool = "ghdl" if design.hdl == "vhdl" else "icarus"
    options = (
        "analyze_options: [--std=08]\n        run_options: [--ieee-asserts=disable]"
        if tool == "ghdl"
        else "iverilog_options: []"
    )
    return fill(
        "detmatch.core", version=metadata.version("detmatch"), sources="\n".join(sources), bench=bench, kind=kind,
        tool=tool, options=options, axi=f"  axi:\n    filesets: [rtl]\n    toplevel: {AXI_TOP}\n" * with_axi,
    )  # fmt: skip


def project_files(core: Design, wrapped: Design | None, bench: str) -> dict[str, str]:
    """`wrapped` is the `block_design` of the core, if it has one."""
    design, vhdl = wrapped or core, core.hdl == "vhdl"
    constrained = {"detmatch": core} | ({AXI_TOP: wrapped} if wrapped else {})
    files = {
        f"constraints/{stem}.{suffix}": _constraints(top)
        for stem, top in constrained.items()
        for suffix in ("xdc", "sdc")
    }
    files |= {
        "sources.txt": "".join(f"hdl/{name}\n" for name in design.sources),
        "scripts/bundle.tcl": fill(
            "bundle.tcl", memories=" ".join(design.memories), tops=f"{TOP} {AXI_TOP}" if wrapped else TOP
        ),
        "scripts/vivado.tcl": fill("vivado.tcl", read="read_vhdl" if vhdl else "read_verilog"),
        "scripts/quartus.tcl": fill("quartus.tcl", kind="VHDL_FILE" if vhdl else "VERILOG_FILE"),
        "detmatch.core": _core_file(design, bench, bool(wrapped)),
    }
    if wrapped:
        files["scripts/package_ip.tcl"] = fill("package_ip.tcl", language="VHDL" if vhdl else "Verilog")
    return files if vhdl else files | {"lint.vlt": fill("lint.vlt")}
