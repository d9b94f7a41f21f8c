"""Each library block against a plain Python model."""

import functools
import operator
import random

import pytest
from block_driver import Driver

from detmatch.decoder.isolation import perturbation
from detmatch.rtl.lib import exponent_unit
from detmatch.rtl.lib.delay import delay
from detmatch.rtl.lib.first_flag import first_flag
from detmatch.rtl.lib.first_valid import first_valid
from detmatch.rtl.lib.lowest_bit import lowest_bit
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Job, Pair, Write
from detmatch.rtl.lib.processor import processor
from detmatch.rtl.lib.ram import ram
from detmatch.rtl.shell.ports import Beat
from detmatch.rtl.signals import bit, bits


def noise(count, **widths):
    dice = random.Random(1)
    return [{name: dice.getrandbits(width) for name, width in widths.items()} for _ in range(count)]


@pytest.mark.parametrize("cycles", [0, 1, 3])
def test_delay(cycles):
    inputs = noise(30, source_enable=1, source_address=2, source_data=8)
    seen = Driver(delay, source=Write(4, 8), sink=Write(4, 8), cycles=cycles).run(inputs)
    assert [list(out.values()) for out in seen[cycles:]] == [list(each.values()) for each in inputs[: 30 - cycles]]


def test_a_reset_empties_a_delay_of_its_flags():
    inputs = [{"source": 1}, {}, {}, {"rst": 1}, {"rst": 0}, {}, {}]
    seen = Driver(delay, source=bit(), sink=bit(), cycles=2).run(inputs)
    assert [out["sink"] for out in seen] == [0, 0, 1, 1, 0, 0, 1]


@pytest.mark.parametrize("index_bits", [1, 4, 7])
def test_first_flag(index_bits):
    dice, count = random.Random(index_bits), 1 << index_bits
    words = [(dice.getrandbits(count) | 1) << place & (1 << count) - 1 for place in range(count)]
    driver = Driver(first_flag, flags=bits(count), index=bits(index_bits), found=bit())
    *answers, zero = driver.run([{"flags": word} for word in [*words, 0, 0]])[1:]
    assert (answers, zero["found"]) == ([{"index": place, "found": 1} for place in range(count)], 0)


@pytest.mark.parametrize("count", [2, 3, 6])
def test_first_valid(count):
    fields = {"valid": 1, "last": 1, "data": 8}
    inputs = noise(200, **{f"sources{k}_{name}": width for k in range(count) for name, width in fields.items()})
    seen = Driver(first_valid, sources=[Beat(8) for _ in range(count)], chosen=Beat(8)).run(inputs)
    for given, out in zip(inputs, seen, strict=True):
        first = next((k for k in range(count) if given[f"sources{k}_valid"]), count - 1)
        assert list(out.values()) == [given[f"sources{first}_{name}"] for name in fields]


@pytest.mark.parametrize(("width", "latency"), [(2, 1), (37, 1), (64, 2), (200, 3), (512, 6)])
def test_lowest_bit(width, latency):
    dice = random.Random(width)
    places = [0, width - 1, *dice.choices(range(width), k=30)]
    words = [(dice.getrandbits(width) | 1) << place & (1 << width) - 1 for place in places]
    driver = Driver(lowest_bit, word=bits(width), index=bits((width - 1).bit_length()), found=bit(), latency=latency)
    *answers, zero = driver.run([{"word": word} for word in [*words, 0]] + [{}] * latency)[latency:]
    assert answers == [{"index": place, "found": 1} for place in places]
    assert not zero["found"]


@pytest.mark.parametrize(
    ("memory", "latency", "parameters"),
    [(ram, 1, {"depth": 4, "contents": (7, 9)}), (lut_ram, 0, {})],
    ids=["ram", "lut_ram"],
)
def test_memories(memory, latency, parameters):
    inputs = noise(80, write_enable=1, write_address=2, write_data=8, address=2)
    seen = Driver(memory, write=Write(4, 8), address=bits(2), data=bits(8), **parameters).run([*inputs, {}])
    words = dict(enumerate(parameters.get("contents", ())))
    for now, out in zip(inputs, seen[latency:], strict=False):
        assert out["data"] == words.get(now["address"], 0)
        if now["write_enable"]:
            words[now["write_address"]] = now["write_data"]


@pytest.mark.parametrize("depth", [1, 2, 4])
def test_processor(depth):
    width, row, count = 24, 5, 40
    inputs = noise(count + depth + 3, enable=1, exponent=5, operand=width, link_in=width)
    terms = [each["enable"] * each["operand"] << each["exponent"] & (1 << width) - 1 for each in inputs]
    for cycle, each in enumerate(inputs):
        each["first"] = each["unload"] = (cycle - depth + 1) % row == 0
    words = {name: bits(width) for name in ("operand", "link_in", "link_out")}
    seen = Driver(processor, enable=bit(), exponent=bits(5), first=bit(), unload=bit(), **words, depth=depth).run(
        inputs
    )
    for stop in range(row, count + 1, row):
        assert seen[stop + depth]["link_out"] == functools.reduce(operator.xor, terms[stop - row : stop])
        assert seen[stop + depth + 1]["link_out"] == inputs[stop + depth]["link_in"]


@pytest.mark.parametrize(("wmax", "least"), [(12, 1), (4, 0), (0, 1)])
def test_exponent_unit(wmax, least):
    inputs, seed = noise(60, set_index=7, pair_i=5, pair_j=5, low=5), 0xC0FFEE42
    ports = {"job": Job(size_bits=5, wmax_bits=4, set_bits=7), "set_index": bits(7), "pair": Pair(5)}
    driver = Driver(exponent_unit.exponent_unit, **ports, low=bits(5), exponent=bits(5), least=least)
    seen = driver.run([each | {"job_seed": seed, "job_wmax": wmax} for each in inputs])
    for edge, late, out in zip(inputs, inputs[exponent_unit.WEIGHT_LAG :], seen[exponent_unit.LATENCY :], strict=False):
        added = perturbation(seed, edge["set_index"], edge["pair_i"], edge["pair_j"], wmax) - 1 + least if wmax else 0
        assert out["exponent"] == min(31, late["low"] + added)
