"""Formal proofs. Each must hold of its block, and fail once a bug is planted there."""

import pytest
from prover import COUNTER_CYCLES, on_unrelated_clocks, planted, verdict
from support import TINY_CORES, config, graph_of

from detmatch.cosim.cache import cached_design
from detmatch.fpga.block_design import AdapterTop
from detmatch.fpga.convert import convert_block
from detmatch.registry.cores import CORES, hardware_of, rig_of
from detmatch.rtl.blocks import Call, block
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.lowest_bit import lowest_bit
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.lib.processor import processor
from detmatch.rtl.paper.log_depth.word_arrays import multiply_terms
from detmatch.rtl.shell.axi.crossing.stream_crossing import stream_crossing
from detmatch.rtl.shell.axi.word_queue import word_queue
from detmatch.rtl.shell.layouts import ResultLayout
from detmatch.rtl.shell.ports import Stream
from detmatch.rtl.signals import In, Out, bit, bits, like, width_for
from detmatch.rtl.stream.ports import Round
from detmatch.rtl.stream.round_fifo import fifo_control, fifo_places

slow = pytest.mark.slow


@pytest.fixture
def prove(tmp_path):
    def run(files, properties, *bugs, **options):
        assert verdict(tmp_path / "sound", files, properties, **options) == "PASS"
        for number, bug in enumerate(bugs):
            assert verdict(tmp_path / str(number), planted(files, *bug), properties, **options) == "FAIL"

    return run


def converted(subject, **arguments):
    """Its files. Ports that are not given are single bits."""
    ports = {name: arguments.pop(name) if name in arguments else bit() for name in subject.directions}
    return convert_block(Call(subject, ports, arguments, {}), "verilog")[0]


@pytest.mark.parametrize("count_bits", [2, pytest.param(3, marks=slow)])
def test_the_queue_loses_and_doubles_no_word(prove, count_bits):
    design = converted(word_queue, s_axis=Stream(2), m_axis=Stream(2), count=bits(count_bits))
    prove(design, "word_queue", ("pointers", "address = following", "address = head"))


@slow
def test_the_crossing_loses_and_doubles_no_word_on_any_clocks_and_through_any_resets(prove):
    streams = {name: Stream(8, keep=True) for name in ("s_axis", "m_axis", "arrived", "departing")}
    design = on_unrelated_clocks(converted(stream_crossing, count=bits(2), **streams))
    bugs = [
        ("writer", "(used < ", "(used <= "),
        ("handshake", "owed <= (owed || rst)", "asking <= rst"),
        # The end of a reset then races the cleared counts, which does harm only if a synchroniser is uncertain.
        ("delay", "@($global_clock) if (clk)", "@*"),
    ]
    prove(design, "stream_crossing", *bugs, engine="pdr")


@slow
@pytest.mark.parametrize("limit", [1, 4])
def test_the_fifo_of_rounds_loses_only_what_it_reports(prove, limit):
    formed, offered = Round(1), Round(1)
    formed.stamp, offered.stamp = bits(1), bits(1)
    write = Write(fifo_places(limit), 7)
    memory = {"write": write, "address": like(write.address), "stored": like(write.data)}
    backlog = bits(len(write.address) + 1)
    design = converted(fifo_control, formed=formed, offered=offered, backlog=backlog, limit=limit, **memory)
    bugs = ("top", "(fetched && (!leaving))", "((!none) && (!leaving))"), ("top", f"(backlog > {limit})", "0")
    prove(design, "round_fifo", *bugs, engine="pdr", LIMIT=limit)


@slow
def test_the_adapter_keeps_the_rules_with_any_core_that_does(prove):
    top = AdapterTop.of(ResultLayout.of({}, {"flips": 3}), queue_bits=2)
    bugs = [
        ("pointers", "(m_axis_tvalid && m_axis_tready)", "m_axis_tvalid"),
        ("registers", "(s_axil_rvalid && s_axil_rready)", "s_axil_rvalid"),
    ]
    prove(convert_block(top.call(), "verilog")[0], "adapter", *bugs)


@slow
@pytest.mark.parametrize(("width", "depth"), [(12, 1), (12, 3), (64, 2)])
def test_the_shifter(prove, width, depth):
    words = {name: bits(width) for name in ("operand", "link_in", "link_out")}
    design = converted(processor, exponent=bits(width_for(width) + 1), depth=depth, **words)
    prove(design, "processor", ("top", f"exponent < {width}", f"exponent < {width - 1}"), DEPTH=depth)


@block
def multiplier(clk: In, tick: In, left: In, right: In, product: Out):
    """MyHDL converts no port that is a list, nor one that is in a list."""
    lists = {name: [like(product)] for name in ("left", "right", "terms")}
    copies = (left, lists["left"][0]), (right, lists["right"][0]), (lists["terms"][0], product)
    wires = [delay(clk=clk, rst=tick, source=source, sink=sink, cycles=0) for source, sink in copies]
    return wires, multiply_terms(clk=clk, tick=tick, rows=1, inner=1, columns=1, **lists)


@slow
def test_the_multiplier(prove):
    design = converted(multiplier, **{name: bits(32) for name in ("left", "right", "product")})
    prove(design, "multiplier", ("top", "product ^ shifted", "product | shifted"))


@pytest.mark.parametrize(("width", "latency"), [(72, 2), pytest.param(512, 3, marks=slow)])
def test_the_lowest_bit(prove, width, latency):
    design = converted(lowest_bit, word=bits(width), index=bits(width_for(width - 1)), latency=latency)
    prove(design, "lowest_bit", ("top", " - 1)", " - 2)"), LATENCY=latency)


def tiny(name):
    """The files of a whole core, or without a name of the one that takes graphs."""
    if name is None:
        return cached_design(hardware_of(config(**TINY_CORES["paper"])), "verilog").files
    edges = ("D0 L0", "D0 D1", "D1", "D0 D2", "D1 D3", "D2 L0", "D2 D3", "D3")
    places = (f"detector({d % 2}, {d // 2}) D{d}" for d in range(4))
    model = "\n".join([*(f"error(0.1) {edge}" for edge in edges), *places])
    rig = rig_of(graph_of(model), config(name, **TINY_CORES[name]))
    return cached_design(rig.hardware, "verilog", rig.tables).files


@slow
def test_the_counters_count_in_every_bit(prove):
    bugs = ("registers", "(shots + 1)", "(shots[30:0] + 1)"), ("registers", "> worst)", "> worst[30:0])")
    prove(tiny("paper"), "counters", *bugs, block="registers", cycles=COUNTER_CYCLES)


@slow
@pytest.mark.parametrize("name", CORES)
def test_a_top_keeps_the_rules_of_its_handshakes_and_registers(prove, name):
    bugs = [
        ("sender", "m_axis_tlast = ", "m_axis_tlast = m_axis_tready && "),
        ("detmatch_registers", "(!s_axil_rready)", "0"),
    ]
    prove(tiny(name), "top", *bugs, engine="pdr", WHOLE=1)


#: A whole core is too much for ABC. So one block is left out, and rules that are proved apart stand in for it.
PARTS = {
    "paper": ("any_array", "work_saving_array", ("flip_sender", "(outcome_valid && (!started))", "outcome_valid")),
    None: ("any_array", "work_saving_array", ("graph_receiver", "s_axis_tvalid && (!busy)", "s_axis_tvalid")),
    "fast": ("any_engine", "engine", ("match_sender", "if ((!looked))", "if (1)")),
    "stream": ("fifo_room", "engine", ("run_sender", "if ((!sending))", "if (1)")),
}


@slow
@pytest.mark.parametrize("name", PARTS)
def test_a_top_holds_a_waiting_result(prove, name):
    rules, block, bug = PARTS[name]
    shaky = (
        ("sender", "m_axis_tlast = ", "m_axis_tlast = m_axis_tready && "),
        ("sender", "m_axis_tdata = ", "m_axis_tdata = m_axis_tready ^ "),
    )
    prove(tiny(name), f"top {rules}", bug, *shaky, engine="pdr -t", loose=[block], DATA=1)


@slow
def test_the_array_is_silent_between_batches(prove):
    bug = "drain_control", "(active && closing && ending && minor", "(active && closing && minor"
    prove(tiny("paper"), "array", bug, block="work_saving_array", engine="pdr", loose=["set_group", "edge_store*"])


@slow
def test_the_engine_is_silent_after_every_short_shot(prove):
    """For all time, this needs each of its state machines to be shown idle, which ABC does not manage."""
    bug = "shot_control", "quiet && drained", "drained"
    prove(tiny("fast"), "engine", bug, block="engine", cycles=50)
