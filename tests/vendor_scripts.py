"""Runs an export's Tcl scripts against stand-ins for the vendors' commands."""

import collections
import os
import subprocess
from pathlib import Path

STAND_INS = Path(__file__).parent / "fpga/vendor_stand_ins.tcl"


def run(bundle, script, *arguments, **reported):
    """The arguments of each call by command, and any error."""
    environment = os.environ | {"SETUP": "0.1", "HOLD": "0.0", "BUSES": "s_axis m_axis s_axil"} | reported
    command = ["tclsh", STAND_INS, bundle / f"scripts/{script}.tcl", *arguments]
    done, calls = (
        subprocess.run(command, env=environment, capture_output=True, text=True),
        collections.defaultdict(list),
    )
    for name, *words in (line.split("\t") for line in done.stdout.splitlines()):
        calls[name].append(words)
    assert bool(done.returncode) == bool(done.stderr)
    return calls, done.stderr
