"""The pooled array's multiplier, crossbar and program, against plain Python."""

import random

import pytest
from block_driver import Driver
from support import config

from detmatch.arch.paper.log_depth.area import multiplier_parts, operations
from detmatch.arch.paper.log_depth.task_graph import TaskGraph
from detmatch.arch.paper.schedules import schedule_of
from detmatch.decoder.ring import PolynomialRing
from detmatch.fpga.paper.arrays import log_depth
from detmatch.rtl.blocks import Call
from detmatch.rtl.paper.log_depth.pool.crossbar import crossbar_output
from detmatch.rtl.paper.log_depth.pool.multiplier import leaf_product, multiplier
from detmatch.rtl.paper.log_depth.pool.program import END, FACTORS, TREE, compile_program
from detmatch.rtl.signals import bit, bits


@pytest.mark.parametrize(
    ("digit_bits", "word_bits"), [(1, 4), (3, 3), (4, 19), (5, 9), (13, 14), (16, 32), (17, 37), (33, 33), (32, 32)]
)
def test_the_multiplier_gives_the_truncated_product(digit_bits, word_bits):
    dice, ring = random.Random(word_bits), PolynomialRing(word_bits)
    pairs = [(dice.getrandbits(digit_bits), dice.getrandbits(word_bits)) for _ in range(20)]
    pairs += [((1 << digit_bits) - 1, ring.mask), (0, 1), (1, 0), (0, 0)]
    driver = Driver(multiplier, a=bits(digit_bits), b=bits(word_bits), product=bits(word_bits), leaf_bits=4)
    seen = driver.run([{"a": a, "b": b} for a, b in pairs])
    assert [cycle["product"] for cycle in seen[1:]] == [ring.multiply(a, b) for a, b in pairs[:-1]]


@pytest.mark.parametrize(
    ("digit_bits", "word_bits", "leaves"), [(512, 512, 81), (128, 512, 36), (8, 512, 16), (70, 70, 5), (100, 300, None)]
)
def test_the_area_model_counts_the_leaves_that_the_multiplier_has(digit_bits, word_bits, leaves):
    ports = {"clk": bit(), "a": bits(digit_bits), "b": bits(word_bits), "product": bits(word_bits)}
    built = [part for part in Call(multiplier, ports, {"leaf_bits": 32}, {}).outline() if part.block is leaf_product]
    counted = multiplier_parts(digit_bits, word_bits, word_bits)
    assert counted.leaves == len(built) == (leaves or len(built))
    assert counted.outputs == sum(len(part.ports["product"]) for part in built)


@pytest.mark.parametrize("inputs", [1, 2, 3, 5, 18])
def test_a_crossbar_output_reaches_every_input(inputs):
    driver = Driver(crossbar_output, choice=bits(5), word=[bits(8) for _ in range(inputs)], chosen=bits(8))
    words = {f"word{number}": 100 + number for number in range(inputs)}
    seen = driver.run([words | {"choice": number} for number in range(inputs)])
    assert [cycle["chosen"] for cycle in seen] == list(words.values())


def executed(program, size):
    """The products that one matrix of this size runs."""
    counter = 0
    while True:
        instruction = program.instructions[counter]
        if not instruction.fill:
            yield instruction
        if instruction.flow == END:
            return
        counter = {FACTORS: program.factors[size], TREE: program.trees[size]}.get(instruction.flow, counter + 1)


@pytest.mark.parametrize("schedule", ["log_depth", "log_depth_adjugate"])
def test_every_program_fits_its_banks_and_does_the_work_of_the_task_graph(schedule):
    for most in range(4, 66, 2):
        design = config(schedule=schedule, max_vertices=most, processors=most, digit_bits=8)
        mesh = log_depth(schedule_of(design)).parameters
        program = compile_program(mesh)
        ends = (i.result + (i.columns - 1) * mesh.stride + i.rows for i in program.instructions)
        assert max(ends) <= mesh.banks * mesh.bank_depth

    for size in (4, 6, 14, 28):
        work = [sum(i.rows * i.inner * i.columns for i in executed(program, size))]
        if not mesh.adjugate:
            work += [i.rows * i.inner * i.columns * size * (size - 1) // 2 for i in executed(program, size - 1)]
        assert sum(work) == operations(TaskGraph.of(mesh.adjugate, size))[0]
