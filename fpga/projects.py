"""What other tools build a core from: constraints, Tcl scripts, and FuseSoC's description."""

from importlib import metadata

from detmatch.fpga.block_design import AXI_TOP, bus_clocks, has_two_clocks
from detmatch.fpga.constraints import CROSSING, constraint_files
from detmatch.fpga.convert import TOP, Design
from detmatch.fpga.hdl_text import fill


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


def _packaging_script(wrapped: Design) -> str:
    return fill(
        "package_ip.tcl",
        language="VHDL" if wrapped.hdl == "vhdl" else "Verilog",
        clocks=" ".join(f"{bus} {clock}" for bus, clock in bus_clocks(wrapped.hardware).items()),
        crossings=f"{CROSSING}.xdc" if has_two_clocks(wrapped.hardware) else "",
    )


def project_files(core: Design, wrapped: Design | None, bench: str) -> dict[str, str]:
    """`wrapped` is the `block_design` of the core, if it has one."""
    design = wrapped or core
    vhdl = core.hdl == "vhdl"
    tops = [TOP, AXI_TOP] if wrapped else [TOP]
    files = constraint_files(core, wrapped) | {
        "sources.txt": "".join(f"hdl/{name}\n" for name in design.sources),
        "scripts/bundle.tcl": fill("bundle.tcl", memories=" ".join(design.memories), tops=" ".join(tops)),
        "scripts/vivado.tcl": fill("vivado.tcl", read="read_vhdl" if vhdl else "read_verilog"),
        "scripts/quartus.tcl": fill("quartus.tcl", kind="VHDL_FILE" if vhdl else "VERILOG_FILE"),
        "detmatch.core": _core_file(design, bench, with_axi=bool(wrapped)),
    }
    if wrapped:
        files["scripts/package_ip.tcl"] = _packaging_script(wrapped)
    if not vhdl:
        files["lint.vlt"] = fill("lint.vlt")
    return files
