"""The conventions of `detmatch.rtl`."""

import importlib
import inspect
import pkgutil
import re
import runpy

import myhdl
import pytest
from myhdl import always_comb
from support import ROOT

import detmatch.rtl
from detmatch.fpga.convert import convert_block
from detmatch.rtl.blocks import Block, Call, WiringError, block, structure
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Out, Watch, bit

MODULES = [
    importlib.import_module(found.name) for found in pkgutil.walk_packages(detmatch.rtl.__path__, "detmatch.rtl.")
]
BLOCKS = {value for module in MODULES for value in vars(module).values() if isinstance(value, Block)}


def test_every_block_documents_its_ports_latency_and_throughput():
    public = [each for each in BLOCKS if not each.name.startswith("_")]
    assert len(public) > 50
    for each in public:
        assert all(word in inspect.getdoc(each.func) for word in ("Ports:", "Latency:", "Throughput:")), each.name


def test_no_module_sees_the_configuration_or_goes_round_the_decorators():
    for module in MODULES:
        assert "Config" not in vars(module), module.__name__
        assert vars(module).get("block") is not myhdl.block, module.__name__


def test_ports_are_connected_by_keyword():
    with pytest.raises(WiringError, match="by keyword: clk, rst, source, sink"):
        delay(bit(), bit(), bit(), bit(), cycles=1)
    with pytest.raises(WiringError, match="its ports sink too"):
        delay(clk=bit(), rst=bit(), source=bit(), cycles=1)


def test_a_port_needs_a_direction():
    def vague(a, b: Out):
        return []

    with pytest.raises(WiringError, match="`a` is misdeclared"):
        block(vague)


@block
def sink(stream: In[Stream], seen: Out):
    @always_comb
    def take():
        stream.tready.next = stream.tlast
        seen.next = stream.tvalid

    return take


@block
def meddler(stream: Watch[Stream]):
    @always_comb
    def take():
        stream.tready.next = stream.tlast

    return take


@block
def hiding(stream: In[Stream]):
    return meddler(stream=stream)


@structure
def idle(stream: In[Stream], seen: Out, forgotten: Out):
    return [sink(stream=stream, seen=seen)]


@structure
def doubled(stream: In[Stream], seen: Out):
    return [sink(stream=stream, seen=seen), sink(stream=stream, seen=seen)]


def converted(top):
    ports = {name: Stream(8) if name == "stream" else bit() for name in top.directions}
    return convert_block(Call(top, ports, {}, {}), "verilog")


def test_a_reversed_field_runs_against_its_port():
    assert [port.name for port in converted(sink)[1] if port.output] == ["stream_tready", "seen"]


@pytest.mark.parametrize(
    ("top", "message"),
    [
        (meddler, "meddler: `stream_tready` is declared an input"),
        (hiding, "meddler: `stream_tready` is declared an input"),
        (idle, "idle: `forgotten` is declared an output"),
        (doubled, "doubled: `stream_tready` has two drivers"),
    ],
)
def test_the_converter_refuses_logic_that_contradicts_the_directions(top, message):
    with pytest.raises(WiringError, match=message):
        converted(top)


def test_the_example_in_the_contributors_guide_runs(tmp_path):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "CONTRIBUTING.md").read_text(), re.DOTALL)
    (path := tmp_path / "example.py").write_text("\n".join(examples))
    assert len(runpy.run_path(str(path))["seen"]) == 4
