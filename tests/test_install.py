"""The package as pip installs it."""

import os
import subprocess
import sys

import pytest
from support import ROOT, SMALL_CORES, flags, need

#: Installed copies go before an editable one.
PROGRAM = (
    "import sys, importlib.machinery as m; sys.meta_path.insert(0, m.PathFinder); import detmatch.cli as c; "
    "assert c.__file__.startswith(sys.argv[1]); sys.exit(c.main(sys.argv[2:]))"
)


@pytest.mark.slow
def test_a_wheel_built_from_a_git_url_holds_every_core_and_its_data(tmp_path):
    need("git", "iverilog")
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    site = tmp_path / "site"
    install = "install", "--quiet", "--no-deps", "--target", site, f"git+{ROOT.as_uri()}"
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    environment = os.environ | {"PYTHONPATH": str(site)}
    for design in [
        flags("paper", SMALL_CORES["paper"]),
        *(["--distance=3", *flags(*each)] for each in SMALL_CORES.items()),
    ]:
        command = sys.executable, "-c", PROGRAM, site, "export", "--hdl=verilog", "--out=core", *design
        subprocess.run(command, cwd=tmp_path, env=environment, check=True)
        assert subprocess.check_output([tmp_path / "core/run_sim.sh"], text=True).startswith("PASS")
