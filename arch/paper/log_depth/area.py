"""The area terms and the memories of the log-depth arrays."""

import functools
from typing import NamedTuple

from detmatch.arch.area import Memory, Terms
from detmatch.arch.config import Config
from detmatch.arch.paper.log_depth.pool import LEAF_BITS, Pool
from detmatch.arch.paper.log_depth.task_graph import TaskGraph
from detmatch.arch.paper.schedule import edge_bits

#: From this length on, a chain of registers becomes one LUT a bit.
_SHIFT_REGISTER_STAGES = 3
#: The words of a block RAM at its widest. A deeper bank needs a multiplexer.
_BLOCK_DEPTH = 512


class MultiplierParts(NamedTuple):
    """Its leaves with their AND gates and output bits, and the bits of the adders around them."""

    leaves: int
    gates: int
    outputs: int
    adder_bits: int


@functools.cache
def multiplier_parts(a_bits: int, b_bits: int, kept: int) -> MultiplierParts:
    """Count through Karatsuba's recursion, for the low `kept` bits of a product."""
    short, long = sorted((min(a_bits, kept), min(b_bits, kept)))
    kept = min(kept, short + long - 1)
    if long <= LEAF_BITS:
        gates = sum(min(long, kept - place) for place in range(short))
        return MultiplierParts(leaves=1, gates=gates, outputs=kept, adder_bits=0)
    half = LEAF_BITS * -(-long // (2 * LEAF_BITS))
    # Beside the product of the low parts there are one or two more, as in the RTL's three ways to halve.
    if short <= half:
        others = [(short, long - half)]
        adder_bits = short - 1
    elif kept <= 2 * half:
        others = [(short - half, half), (half, long - half)]
        adder_bits = kept - half
    else:
        others = [(half, half), (short - half, long - half)]
        adder_bits = short + long - 1
    parts = [multiplier_parts(min(short, half), half, kept)]
    parts += [multiplier_parts(a, b, kept - half) for a, b in others]
    return MultiplierParts(
        leaves=sum(part.leaves for part in parts),
        gates=sum(part.gates for part in parts),
        outputs=sum(part.outputs for part in parts),
        adder_bits=adder_bits + sum(part.adder_bits for part in parts),
    )


def processor_terms(count: int, word_bits: int, digit_bits: int, depth: int) -> Terms:
    """Multiply-add processors alone."""
    _, gates, outputs, adder_bits = multiplier_parts(digit_bits, word_bits, word_bits)
    return {
        "multipliers": {"gates": count * gates, "outputs": count * outputs, "adder_bits": count * adder_bits},
        "accumulators": {"bits": count * word_bits},
        "stages": _stage_terms((count * word_bits, depth - 1)),
    }


def _stage_terms(*delays: tuple[int, int]) -> dict[str, float]:
    """Delay lines, each given as its bits and its cycles."""
    return {
        "register_bits": sum(bits * cycles for bits, cycles in delays if cycles < _SHIFT_REGISTER_STAGES),
        "shift_bits": sum(bits * -(-cycles // 32) for bits, cycles in delays if cycles >= _SHIFT_REGISTER_STAGES),
    }


def _four_way_nodes(inputs: int) -> int:
    """The LUTs of a multiplexer's tree, for each bit."""
    return 0 if inputs == 1 else (inputs + 2) // 4 + _four_way_nodes(-(-inputs // 4))


def pool_terms(pool: Pool) -> Terms:
    bits = pool.word_bits
    groups = pool.groups
    most = pool.max_vertices
    links = pool.rows + pool.columns
    copies = pool.banks * pool.read_ports
    nodes = links * _four_way_nodes(pool.banks) + pool.banks * _four_way_nodes(pool.columns)
    # The delay lines, each as its bits and its cycles.
    products = pool.processors * bits, pool.pipeline_depth - 1
    operand_links = groups * (pool.rows * pool.digit_bits + pool.columns * bits), pool.link_latency - 1
    waiting_columns = groups * pool.columns * bits, 2 - pool.read_ports
    return processor_terms(pool.processors, bits, pool.digit_bits, pool.pipeline_depth) | {
        "stages": {"fixed": 1} | _stage_terms(products, operand_links, waiting_columns),
        "network": {
            "crossbar_bits": groups * bits * nodes,
            "feed_bits": groups * bits * links,
            "shifting_bits": groups * (bits - pool.digit_bits) * links,
            "deep_bank_bits": groups * bits * copies * _four_way_nodes(-(-pool.bank_depth // _BLOCK_DEPTH)),
        },
        "meshes": {"groups": groups, "bits": groups * bits, "partner_bits": groups * most * (most - 1).bit_length()},
        "addressing": {"fixed": 1, "bank_ports": copies + pool.banks},
    }


def pool_memories(pool: Pool, config: Config) -> list[Memory]:
    """The banks, the edges, and about the size of the program."""
    most = pool.max_vertices
    vertex_bits = (pool.max_vertices - 1).bit_length()
    instruction_bits = 4 * (pool.banks * pool.bank_depth).bit_length() + 3 * vertex_bits + 12
    banks = Memory(pool.groups * pool.banks * pool.read_ports, pool.bank_depth, pool.word_bits, forced_to_block=True)
    edges = Memory(1, 1 << 2 * vertex_bits, edge_bits(config))
    program = Memory(1, most * (most // 2 + 2 * vertex_bits), instruction_bits)
    return [banks, edges, program]


class OperationCounts(NamedTuple):
    """The ring operations of one set."""

    multiplications: int
    additions: int
    result_words: int


def operations(graph: TaskGraph) -> OperationCounts:
    levels = [task.levels for task in graph.tasks]
    return OperationCounts(
        multiplications=sum(each[0] for each in levels),
        additions=sum(sum(each[1:]) for each in levels),
        result_words=sum(each[-1] for each in levels),
    )


def circuit_terms(config: Config, groups: int) -> Terms:
    """The feed-forward circuits, one for each size, whose multipliers are schoolbook ones."""
    bits = config.word_bits
    sizes = range(2, config.max_vertices + 1, 2)
    counts = [operations(TaskGraph.of(adjugate=False, size=size)) for size in sizes]
    products = groups * sum(count.multiplications for count in counts)
    sums = groups * sum(count.additions for count in counts)
    results = groups * sum(count.result_words for count in counts)
    return {
        "circuit": {
            "gates": products * bits * (bits + 1) / 2,
            "bits": products * bits,
            "stage_bits": bits * (products * config.pipeline_depth + sums + results * config.link_latency),
            "edges": groups * sum(n * (n - 1) // 2 for n in sizes),
        }
    }
