"""`export --board`, on the least of cores. Routing even that takes a minute, so CI has stand-ins for the tools."""

import hashlib
import json
import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from support import TINY_CORES, flags, need_simulator

import detmatch
from detmatch.fpga.board.bitstream import read_route, retuned, routing_clock
from detmatch.fpga.board.boards import BOARDS, clocks_of, fastest_clock
from detmatch.fpga.board.design import BoardDesign
from detmatch.fpga.board.outline import Outline
from detmatch.fpga.synthesis import ToolRun, nextpnr_step
from detmatch.reports.export import bitstream as export_bitstream

ULX3S = BOARDS["radiona_ulx3s"]
KEYS = TINY_CORES["paper"]
CORE = ["--distance=3", "--rounds=1", "--p=0.02", *flags("paper", KEYS)]
#: The lines of nextpnr's that matter.
CONFIGURATION_AT_100_MHZ = """.device LFE5U-85F
word: CLKI_DIV 0000000
word: CLKFB_DIV 0001111
word: CLKOP_DIV 0000011
word: CLKOP_CPHASE 0000011
"""


def pll_of(board, mhz):
    """As LiteX sets it."""
    from litex.soc.cores.clock import ECP5PLL
    from migen import ClockDomain, Signal

    pll = ECP5PLL()
    pll.logger.disabled = True
    pll.register_clkin(Signal(), board.oscillator_mhz * 1e6)
    pll.create_clkout(ClockDomain("core"), mhz * 1e6, margin=1e-9, with_reset=False)
    pll.do_finalize()
    return {name.removeprefix("p_"): value for name, value in pll.params.items() if name.startswith("p_")}


def pll_words(configuration):
    return dict(re.findall(r"^word: (CLK(?:I|FB|OP|OS)_(?:DIV|CPHASE|FPHASE)) ([01]+)$", configuration, re.MULTILINE))


@pytest.mark.parametrize("board", BOARDS.values(), ids=BOARDS)
def test_litex_makes_each_listed_clock_exactly_by_its_dividers_alone(board):
    routed = pll_of(board, routing_clock(board))
    assert len(clocks_of(board)) > 60
    for mhz in clocks_of(board):
        pll = pll_of(board, mhz)
        assert board.oscillator_mhz * pll["CLKFB_DIV"] * pll["CLKOS_DIV"] == mhz * pll["CLKI_DIV"] * pll["CLKOP_DIV"]
        differing = {name for name in pll | routed if pll[name] != routed[name]}
        assert differing <= {"CLKI_DIV", "CLKFB_DIV", "CLKOP_DIV", "CLKOP_CPHASE"}


def test_the_chosen_clock_keeps_its_margin():
    board = BOARDS["lattice_ecp5_evn"]
    # 12 MHz gives 141 as 47 / 4 and 144 as 48 / 4, and nothing between.
    assert [fastest_clock(board, fmax) for fmax in (144.5, 146.9, 147.0)] == [141, 141, 144]


def test_a_pll_that_is_stored_in_another_way_is_refused():
    routed, wanted = pll_of(ULX3S, 100), pll_of(ULX3S, 90)
    with pytest.raises(detmatch.InputError, match="unknown way"):
        retuned("word: CLKI_DIV 1\n", routed, wanted)


@pytest.mark.parametrize(
    ("bridge_mhz", "log"), [(24, ""), (90, "Warning: Hold/min time violation for clock")], ids=["bridge", "hold"]
)
def test_a_route_that_no_clock_mends_is_refused(tmp_path, bridge_mhz, log):
    clocks = {"bridge": {"constraint": 25, "achieved": bridge_mhz}, "core": {"constraint": 100, "achieved": 120}}
    (tmp_path / "route.json").write_text(json.dumps({"fmax": clocks}))
    (tmp_path / "route.log").write_text(log)
    design = BoardDesign(Outline(ULX3S, 100, None, (), ()), {}, None)
    with pytest.raises(detmatch.InputError, match="misses a hold time or the bridge's clock"):
        read_route(design, tmp_path)


def stand_in_results(job, folder):
    """A route at 21 MHz; and as its bitstream, the configuration that was to be packed."""
    if "detmatch.bit" in job.results:
        (folder / "detmatch.bit").write_text(job.files["board.config"])
        return folder
    clocks = {"bridge": {"constraint": 25, "achieved": 90}, "core": {"constraint": 100, "achieved": 21}}
    cells = {name: {"used": 1} for name in ("TRELLIS_COMB", "TRELLIS_FF", "DP16KD")}
    (folder / "route.json").write_text(json.dumps({"fmax": clocks, "utilization": cells}))
    (folder / "route.log").write_text("")
    (folder / "board.config").write_text(CONFIGURATION_AT_100_MHZ)
    return folder


@pytest.mark.parametrize("tools", ["stand-ins", pytest.param("real", marks=pytest.mark.slow)])
def test_a_bitstream_meets_its_clock_and_its_design_passes_cosim(cli, refusal, monkeypatch, tmp_path, tools):
    need_simulator("verilator")
    if tools == "stand-ins":
        monkeypatch.setattr(export_bitstream, "_results_of", lambda job: stand_in_results(job, tmp_path))
    out = Path("""a "board's" folder""")
    code, printed, _ = cli("export --board radiona_ulx3s --json - --out", out, *CORE)
    result, manifest = json.loads(printed), json.loads((out / "manifest.json").read_text())
    mhz = result["board_clock_mhz"]
    assert (code, result["part"], result["config"]["clock_mhz"]) == (0, "LFE5U-85F-6", mhz)
    assert 0.9 * result["fmax_mhz"] < mhz == manifest["board"]["clock_mhz"] < result["fmax_mhz"]
    bitstream = (out / "board/detmatch.bit").read_bytes()
    assert b"LFE5U-85F" in bitstream[:100]
    if tools == "stand-ins":
        # 20 MHz is 25 times 16 over 20, and the chip stores one less than each divider.
        stored = {name: int(word, 2) for name, word in pll_words(bitstream.decode()).items()}
        assert (mhz, stored) == (20, {"CLKI_DIV": 0, "CLKFB_DIV": 15, "CLKOP_DIV": 19, "CLKOP_CPHASE": 19})
    assert manifest["sha256"]["board/detmatch.bit"] == hashlib.sha256(bitstream).hexdigest()

    command = sys.executable, "-m", "detmatch.cosim.board.simulated", out
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as board:
        try:
            port = board.stdout.readline().strip()
            workload = {"distance": 3, "rounds": 1, "p": 0.02, "shots": 12}
            checked = detmatch.cosimulate(sim="board", port=port, config=out / "config.toml", **workload)
        finally:
            board.terminate()
    assert board.returncode == 0
    assert (checked.shots, checked.mismatches, checked.board_clock_mhz) == (12, [], mhz)
    assert len({shot["rtl_cycles"] for shot in checked.per_shot}) > 1

    missed = refusal("export --board radiona_ulx3s --set clock_mhz=200 --out missed", *CORE)
    assert "misses its clock of 200 MHz" in missed
    assert f"Set clock_mhz={mhz}," in missed
    assert list(Path("missed").iterdir()) == []

    # A bitstream must not outlive the bundle that it was made with.
    assert cli("export --out", out, *CORE).code == 0
    assert [path for path in (out / "board").rglob("*") if path.is_file()] == []


@pytest.mark.slow
def test_the_bitstream_has_the_pll_that_nextpnr_makes_of_its_verilog(tmp_path):
    """The dividers are written in after routing. Here the exported Verilog is routed as it stands, for comparison."""
    keywords = {"distance": 3, "rounds": 1, "p": 0.02, "set": KEYS | {"clock_mhz": 55}}
    folder = detmatch.export(board=ULX3S.name, out=tmp_path / "core", **keywords).folder / "board"
    files = {path.name: path.read_text() for path in (folder / "hdl").iterdir()}
    sources = " ".join(name for name in files if name.endswith(".v"))
    mapping = "yosys", "-q", "-p", f"read_verilog {sources}; synth_ecp5 -top detmatch_board -json net.json"
    routing = nextpnr_step(ULX3S.part, ULX3S.package, "--lpf detmatch_board.lpf --textcfg direct.config")
    ToolRun(files, (mapping, routing), ("direct.config",)).run(folder)
    subprocess.run(["yowasp-ecpunpack", "detmatch.bit", "packed.config"], cwd=folder, check=True)
    direct, packed = (pll_words((folder / f"{name}.config").read_text()) for name in ("direct", "packed"))
    # Unpacking lists only the words that are not at their default.
    assert {"CLKFB_DIV", "CLKOP_DIV", "CLKOP_CPHASE"} <= packed.keys()
    assert packed == {name: word for name, word in direct.items() if name in packed or "1" in word}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--board lattice_ecp5 --distance 3", "Did you mean 'lattice_ecp5_evn'?"),
        ("--board radiona_ulx3s", "Add a workload"),
        ("--board radiona_ulx3s --distance 3 --route", "Leave out --route"),
        (
            "--board lattice_ecp5_evn --distance 3 --set clock_mhz=154",
            "cannot make 154 MHz. Set clock_mhz to 153 or 156",
        ),
        ("--board lattice_ecp5_evn --distance 3", "(modelled), and lattice_ecp5_evn has 83,640 LUTs"),
    ],
)
def test_refusals_come_before_any_tool_runs(refusal, monkeypatch, words, message):
    monkeypatch.delattr(ToolRun, "run")
    assert message in refusal(f"export --out core {words}")
    assert list(Path().glob("core/*")) == []


@pytest.mark.parametrize(
    ("package", "command"),
    [("litex", "export --board radiona_ulx3s --out core"), ("pyserial", "cosim --sim board --port absent")],
)
def test_a_missing_extra_is_named(refusal, monkeypatch, package, command):
    version = metadata.version
    monkeypatch.setattr(metadata, "version", lambda name: version(f"{name}-absent" if name == package else name))
    assert "pip install 'detmatch[board]'" in refusal(command, *CORE)
