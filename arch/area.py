"""LUTs, flip-flops and block RAM of any design on UltraScale+, without synthesis.

Each part of a core has a few terms that follow from its structure. `area_model.json` holds their
coefficients, which `benchmarks/calibrate_area.py` fits to Yosys. Block RAM is counted, not fitted.
"""

import functools
import json
from pathlib import Path
from typing import NamedTuple

from detmatch.arch.config import Config
from detmatch.arch.devices import Resources
from detmatch.arch.paper.log_depth.task_graph import TaskGraph

Terms = dict[str, dict[str, float]]
COEFFICIENTS = Path(__file__).with_name("area_model.json")
#: The shapes of half a block RAM, as depth and width.
_ASPECTS = ((16384, 1), (8192, 2), (4096, 4), (2048, 9), (1024, 18), (512, 36))
#: Yosys prefers up to this many distributed cells of 64 x 7 bits to half a block RAM.
_DISTRIBUTED_CELLS = 8


class _Memory(NamedTuple):
    copies: int
    depth: int
    width: int
    forced_to_block: bool = False

    @property
    def brams(self) -> float:
        halves = min(-(-self.depth // depth) * -(-self.width // width) for depth, width in _ASPECTS)
        distributed = -(-self.depth // 64) * -(-self.width // 7) <= _DISTRIBUTED_CELLS * halves
        return 0 if distributed and not self.forced_to_block else self.copies * halves / 2


def _operations(config: Config, vertices: int) -> tuple[int, int, int]:
    """One set's multiplications, additions and result words in a log-depth schedule."""
    tasks = TaskGraph.of(config.schedule, vertices).tasks
    levels = [task.levels for task in tasks]
    return sum(each[0] for each in levels), sum(sum(each[1:]) for each in levels), sum(each[-1] for each in levels)


def _edge_bits(config: Config) -> int:
    if config.reduce:
        return config.high_precision + 6
    return (
        config.word_bits.bit_length()
        + (config.word_bits + 1 << config.high_precision - config.low_precision).bit_length()
    )


def _array_memories(config: Config) -> list[_Memory]:
    rows, bits = 1 << (config.max_vertices - 1).bit_length(), config.word_bits
    if config.reduce:
        edges = _Memory(1, rows * rows, _edge_bits(config) + bits.bit_length())
        return [edges, _Memory(config.max_vertices, rows, bits.bit_length()), _Memory(1, rows, bits)]
    if config.schedule == "work_saving":
        polynomial = _Memory(config.groups, 1 << config.max_vertices.bit_length(), bits, True)
        return [
            _Memory(config.groups, 2 * rows, bits, True),
            polynomial,
            _Memory(config.lanes + 1, rows * rows, _edge_bits(config)),
        ]
    return [_Memory(config.groups, _operations(config, config.max_vertices)[2], bits)]


def _table_memories(config: Config, detectors: int, observables: int, nodes: int) -> list[_Memory]:
    table = _Memory(1, 1 + nodes * (nodes + 1) // 2, _edge_bits(config) + observables, True)
    return [table, *[_Memory(1, detectors, 49)] * config.reduce]


def memory_bits(config: Config) -> int:
    """What the array stores, path tables aside. For the log-depth schedules, every intermediate result."""
    return sum(memory.copies * memory.depth * memory.width for memory in _array_memories(config.on_hardware()))


def multiplier_terms(count: int, word_bits: int, digit_bits: int, depth: int) -> dict[str, float]:
    gates = digit_bits * word_bits - digit_bits * (digit_bits - 1) / 2
    return {"gates": count * gates, "bits": count * word_bits, "stage_bits": count * word_bits * depth}


def _log_depth_terms(config: Config) -> Terms:
    bits, groups, depth = config.word_bits, config.groups, config.pipeline_depth
    if config.why_no_rtl() is None:
        sizes = range(2, config.max_vertices + 1, 2)
        products, sums, results = (
            groups * sum(counts) for counts in zip(*(_operations(config, n) for n in sizes), strict=True)
        )
        stage_bits = bits * (products * depth + sums + results * config.link_latency)
        edges = groups * sum(n * (n - 1) // 2 for n in sizes)
        return {"circuit": multiplier_terms(products, bits, bits, depth) | {"stage_bits": stage_bits, "edges": edges}}
    # With no RTL to calibrate on, this is the processors alone, without the network between them.
    count = config.processor_budget or groups * _operations(config, config.max_vertices)[0]
    digit = bits if config.digit_bits == "auto" else min(bits, config.digit_bits)
    return {"multipliers": multiplier_terms(count, bits, digit, depth)}


def area_terms(config: Config, detectors: int | None = None, observables: int = 1, nodes: int | None = None) -> Terms:
    """`config` has the limits of the hardware. Without `detectors` there are no path tables."""
    bits, groups, lanes, depth = config.word_bits, config.groups, config.lanes, config.pipeline_depth
    vertex_bits, terms = (config.max_vertices - 1).bit_length(), Terms()
    partner_bits = config.max_vertices * vertex_bits
    if config.reduce:
        lanes, events = config.max_vertices, config.event_limit
        slot_bits, node_bits = (events - 1).bit_length(), (nodes or detectors or 0).bit_length()
        terms["reduction"] = {
            "fixed": 1,
            "slot_bits": events * slot_bits,
            "node_bits": events * node_bits,
            "bits": bits,
            "lanes": lanes,
        }
    elif config.schedule == "work_saving":
        units = groups * (lanes + 1)
        terms["perturbation"] = {
            "units": units,
            "range_bits": units * config.wmax(config.max_vertices).bit_length() ** 2,
        }
        linked: dict[str, float] = {"bits": groups * bits, "link_bits": groups * bits * config.link_latency}
        terms["groups"] = {"groups": groups, "partner_bits": groups * partner_bits} | linked
    else:
        terms |= _log_depth_terms(config)
    if config.schedule == "work_saving":
        shifted = groups * lanes * bits
        terms["processors"] = {
            "levels": shifted * (bits - 1).bit_length(), "bits": shifted, "stage_bits": shifted * depth,
            "levels_a_stage": shifted * (bits - 1).bit_length() / depth,
        }  # fmt: skip
    if not config.reduce:
        lane_bits = lanes * vertex_bits * (config.schedule == "work_saving")
        terms["control"] = {
            "fixed": 1,
            "sequencer": config.schedule == "work_saving",
            "lane_bits": lane_bits,
            "partner_bits": partner_bits,
            "result_bits": bits * (detectors is None),
        }
    if detectors is not None or config.reduce:
        table = _table_memories(config, detectors or 0, observables, (detectors or 0) if nodes is None else nodes)[0]
        terms["front_end"] = {
            "fixed": 1,
            "table_brams": table.brams,
            "partner_bits": partner_bits * (not config.reduce),
        }
    return terms


@functools.cache
def _coefficients() -> dict[str, Terms]:
    return json.loads(COEFFICIENTS.read_text())["coefficients"]


def modelled_area(
    config: Config, detectors: int | None = None, observables: int = 1, nodes: int | None = None
) -> Resources:
    config = config.on_hardware()
    terms = area_terms(config, detectors, observables, nodes)
    luts, ffs = (
        round(sum(_coefficients()[kind][part][name] * value for part in terms for name, value in terms[part].items()))
        for kind in ("luts", "ffs")
    )
    # A processor for every operation keeps its results in its own registers.
    memories = _array_memories(config) if config.processor_budget or config.schedule == "work_saving" else []
    if detectors is not None:
        memories += _table_memories(config, detectors, observables, detectors if nodes is None else nodes)
    return Resources(luts, ffs, sum(memory.brams for memory in memories))
