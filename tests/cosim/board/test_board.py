"""`cosim --sim board`, on a board's very Verilog in Verilator behind a pseudo-terminal. No board has run it."""

import contextlib
import functools
import json
import os
import re
import signal
import threading
from pathlib import Path

import pytest
from support import SMALL_FAST, SMALL_STREAM, flags, need_simulator

import detmatch
from detmatch.cosim.board import link
from detmatch.cosim.board.connection import connect
from detmatch.cosim.board.plays import ShotRecord, compare_record
from detmatch.cosim.board.simulated import simulated_board
from detmatch.cosim.cache import cached_design
from detmatch.fpga.board import bus
from detmatch.fpga.board.boards import BOARDS
from detmatch.fpga.board.design import BoardDesign
from detmatch.registry.cores import core_of, rig_of
from detmatch.rtl.board.layout import OFFER_LATENCY, RECORD_WORDS, record_words

BOARD = BOARDS["lattice_ecp5_evn"]
#: The simulation takes time for each of the core's cycles. This clock is slow, and no multiple of the oscillator's.
MHZ = 7
KEYS = {"fast": SMALL_FAST | {"processors": 4}, "stream": SMALL_STREAM | {"processors": 4}}
WORKLOAD = {"distance": 3, "p": 0.008}


@functools.cache
def rig_named(name):
    config = detmatch.load_config(name, KEYS[name])
    return rig_of(core_of(config).software.workloads.generated(**WORKLOAD).graph, config)


@functools.cache
def files_of(name):
    rig = rig_named(name)
    core = cached_design(rig.hardware, "verilog", rig.tables)
    return BoardDesign.of(core, rig.tables, BOARD, clock_mhz=MHZ, label=f"{name} under test").files


def board_with(name, *faults):
    """Each fault is a module, a text in it, and what replaces that."""
    need_simulator("verilator")
    files = dict(files_of(name))
    for module, text, replacement in faults:
        source = files[f"detmatch_{module}.v"]
        assert text in source
        files[f"detmatch_{module}.v"] = source.replace(text, replacement)
    return simulated_board(BOARD, files)


@pytest.fixture
def stream():
    with board_with("stream") as running:
        yield running


def arguments(name, port):
    return ["--distance=3", "--p=0.008", "--sim=board", f"--port={port}", *flags(name, KEYS[name])]


def check(name, port, keys=(), **keywords):
    keywords = WORKLOAD | {"shots": 10} | keywords
    return detmatch.cosimulate(sim="board", port=port, config=name, set=KEYS[name] | dict(keys), **keywords)


def test_the_command_passes_on_more_shots_than_the_board_holds(cli):
    with board_with("fast") as running:
        code, out, _ = cli("cosim --shots 160 --json r.json", *arguments("fast", running.port))
    result = json.loads(Path("r.json").read_text())
    assert (code, result["shots"], result["output_mismatches"], result["cycle_mismatches"]) == (0, 160, 0, 0)
    assert (result["simulator"], result["port"], result["board_clock_mhz"]) == ("board", running.port, MHZ)
    assert result["config"]["clock_mhz"] == MHZ
    assert len({shot["rtl_cycles"] for shot in result["per_shot"]}) > 10
    assert f"ns mean at the board's {MHZ} MHz (counted by the core at {running.port}" in out
    assert 160 * record_words(rig_named("fast").hardware.result.bits) > RECORD_WORDS


def test_rounds_come_on_time_however_slow_the_line(stream):
    """At 7 cycles a round this core falls behind, so every round's timing shows in the response."""
    hurried = check("stream", stream.port, shots=15)
    relaxed = check("stream", stream.port, {"round_ns": 8000}, shots=15)
    for result in (hurried, relaxed):
        assert (result.shots, result.output_mismatches, result.cycle_mismatches) == (15, 0, 0)
    cycles = [sum(shot["rtl_cycles"] for shot in result.per_shot) for result in (hurried, relaxed)]
    assert cycles[0] > cycles[1]


def test_a_run_that_overruns_is_counted(stream):
    result = check("stream", stream.port, {"round_ns": 100}, shots=3, rounds=40)
    assert (result.output_mismatches, result.cycle_mismatches) == (0, 0)
    assert result.failures["overrun"] > 0


def test_a_planted_fault_fails(cli):
    Path("s.hits").write_text("\n0,1,2\n")
    with board_with("stream", ("run_sender", "(total + conclusion_weight)", "(total + conclusion_weight + 1)")) as bad:
        code, out, _ = cli("cosim --in s.hits --json r.json", *arguments("stream", bad.port))
    result = json.loads(Path("r.json").read_text())
    assert (code, result["shots"], result["output_mismatches"], result["cycle_mismatches"]) == (1, 2, 1, 0)
    assert "Mismatch on shot 1" in out
    assert "--sim verilator --exact --vcd" in out.splitlines()[-1]


def test_a_wrong_count_of_the_core_and_a_hang_each_fail(cli):
    miscount = "run_words", "worst <= response;", "worst <= response + 1;"
    # A run with any event goes unanswered.
    hang = "run_sender", "m_axis_tvalid = sending;", "m_axis_tvalid = sending && sent_events == 0;"
    with board_with("stream", miscount, hang) as bad:
        Path("s.hits").write_text("\n0,1,2\n\n")
        result = check("stream", bad.port, in_="s.hits")
    first, last = result.per_shot
    assert first["rtl_cycles"] == first["model_cycles"] + 1
    assert (last["status"], result.output_mismatches, result.cycle_mismatches) == ("no_answer", 1, 2)


@pytest.mark.parametrize(("late", "miscount"), [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_the_cores_count_and_the_players_must_both_be_the_models(late, miscount):
    rig = rig_named("stream")
    trial = rig.trial(bytes(3))
    accepted = trial.frames[-1].due + OFFER_LATENCY
    result = rig.hardware.pack_result(trial.reference)
    record = ShotRecord(accepted + trial.cycles + late, accepted, result, trial.cycles + miscount)
    comparison = compare_record(rig.hardware, trial, record, cap=10_000)
    assert comparison.outputs_agree
    assert comparison.rtl_cycles == trial.cycles + max(late, miscount)


@pytest.mark.parametrize(
    ("name", "more", "message"),
    [
        ("fast", [], r"holds another core \(stream under test\)"),
        ("stream", ["--p=0.0081"], "holds this core with other tables"),
        ("stream", ["--set=clock_mhz=200"], "runs at 7 MHz, and clock_mhz is 200"),
        ("stream", ["--rounds=2100", "--shots=1"], "2,101 words, and a board holds 2,048"),
        ("stream", ["--set=round_ns=1e9"], "Lower round_ns"),
    ],
)
def test_what_the_board_does_not_hold_is_refused(cli, stream, name, more, message):
    code, _, err = cli("cosim", *arguments(name, stream.port), *more)
    assert code == 2
    assert re.search(message, err.splitlines()[-1])


def test_a_pulled_cable(stream):
    def pull(_):
        stream.process.kill()
        stream.process.wait()

    with pytest.raises(detmatch.InputError, match=f"{stream.port}: the connection to the board was lost"):
        check("stream", stream.port, shots=200, per_shot=pull)


def test_a_board_that_falls_silent(stream, monkeypatch):
    with connect(stream.port) as board:
        monkeypatch.setattr(link, "SILENCE_SECONDS", 0.3)
        stream.process.send_signal(signal.SIGSTOP)
        with pytest.raises(detmatch.InputError, match=r"stopped answering for 0\.3 s.*Check the cable"):
            board._link.read(bus.FINISHED)


@pytest.mark.parametrize("position", [5, -1], ids=["address", "data"])
def test_damage_on_the_line_is_not_blamed_on_the_core(stream, monkeypatch, position):
    send = link.SerialLink._send

    def noisy(self, data):
        damaged = bytearray(data)
        # Only the stimulus comes in such long commands.
        damaged[position] ^= len(data) > 50
        send(self, bytes(damaged))

    monkeypatch.setattr(link.SerialLink, "_send", noisy)
    with pytest.raises(detmatch.InputError, match="damaged on the serial line"):
        check("stream", stream.port)


def test_a_board_serves_the_next_host_after_an_interrupted_one(stream):
    with link.open_link(stream.port) as first:
        with pytest.raises(detmatch.InputError, match="Close the program"):
            check("stream", stream.port)
        first.write(bus.RUN, [1])
        # The host goes before it has read this long reply.
        first._send(bytes([2, 255, 0, 0, 0, 0]))
    assert check("stream", stream.port, shots=3).mismatches == []


@contextlib.contextmanager
def device(reply):
    """The port of something that answers the first command with these bytes."""
    master, slave = os.openpty()
    answering = threading.Thread(target=lambda: os.read(master, 6) and os.write(master, reply), daemon=True)
    answering.start()
    yield os.ttyname(slave)
    answering.join()
    os.close(slave)
    os.close(master)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (b"", "no answer in 0.5 s. Check --port and the cable"),
        (b"OK\r\n", "no detmatch board"),
        (b"login: ...", "no detmatch board"),
        (b"DMCB\0\0\0\x63", "has format 99, and this detmatch reads 1"),
    ],
)
def test_a_port_with_no_board_behind_it(refusal, monkeypatch, reply, message):
    monkeypatch.setattr(link, "GREETING_SECONDS", 0.5)
    with device(reply) as port:
        assert message in refusal("cosim", *arguments("fast", port))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--distance 3 --sim board", "Add --port DEVICE"),
        ("--distance 3 --port absent", "Add --sim board"),
        ("--distance 3 --sim board --port absent", "absent: cannot be opened (No such file or directory)"),
        ("--distance 3 --sim board --port plain", "plain: cannot be opened (it is no serial port)"),
        ("--distance 3 --sim board --port plain --vcd w.vcd", "gives no waveform"),
        ("--graph g.json --sim board --port plain", "takes no graph"),
        ("--distance 3 --rounds 1e9 --config stream --sim board --port plain", "Use fewer rounds"),
    ],
)
def test_refusals(refusal, words, message):
    Path("plain").write_text("kept")
    assert message in refusal(f"cosim {words}")
    assert Path("plain").read_text() == "kept"
