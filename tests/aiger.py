"""And-inverter graphs, as Yosys writes them and ABC reads them. A literal is twice a node, plus 1 if inverted."""

import collections
import itertools
import re
from typing import NamedTuple

FALSE, TRUE = 0, 1


class Netlist(NamedTuple):
    """`inputs` and `outputs` give each port's literals. `latches` and `names` give a latch's next value and word."""

    inputs: dict[str, list[int]]
    outputs: dict[str, list[int]]
    latches: dict[int, int]
    names: dict[int, str]
    gates: dict[int, tuple[int, int]]


def read_netlist(text):
    """Of `write_aiger -ascii -zinit -symbols`."""
    lines = iter(text.splitlines())
    counts = map(int, next(lines).split()[2:6])
    inputs, latches, outputs, gates = ([[*map(int, next(lines).split())] for _ in range(n)] for n in counts)
    rows, ports, names = {"i": inputs, "l": latches, "o": outputs}, collections.defaultdict(dict), {}
    for line in itertools.takewhile("c".__ne__, lines):
        symbol, *aliases = line.split()
        kind, literal = symbol[0], rows[symbol[0]][int(symbol[1:])][0]
        for alias in aliases:
            word, index = re.fullmatch(r"!?(.*?)(?:\[(\d+)\])?", alias).groups("0")
            if kind == "l":
                names.setdefault(literal, word.partition("[")[0])
            else:
                ports[kind, word][int(index)] = literal

    def of(kind):
        return {word: [bits[k] for k in range(len(bits))] for (side, word), bits in ports.items() if side == kind}

    return Netlist(of("i"), of("o"), {row[0]: row[1] for row in latches}, names, {y: (a, b) for y, a, b in gates})


class Circuit:
    """A graph under construction, in which equal gates are one. Latches start at 0."""

    def __init__(self):
        self.nodes, self.known, self.following = [None], {}, {}

    def _node(self, key):
        if key not in self.known:
            self.known[key] = 2 * len(self.nodes)
            self.nodes.append(key)
        return self.known[key]

    def free(self, name):
        """An input, or a latch once `following` has its next value."""
        return self._node(("free", name))

    def both(self, a, b):
        a, b = (a, b) if a < b else (b, a)
        if a == FALSE or a ^ b == 1:
            return FALSE
        return b if a in (TRUE, b) else self._node((a, b))

    def any(self, literals):
        none = TRUE
        for literal in literals:
            none = self.both(none, literal ^ 1)
        return none ^ 1

    def choice(self, condition, a, b):
        return a if a == b else self.any([self.both(condition, a), self.both(condition ^ 1, b)])

    def differ(self, firsts, seconds):
        return self.any(self.choice(a, b ^ 1, b) for a, b in zip(firsts, seconds, strict=True) if a != b)

    def binary(self, output):
        """The AIGER file of all that a literal depends on."""
        seen, pending = {FALSE}, [output]
        while pending:
            if (node := pending.pop() & ~1) not in seen:
                seen.add(node)
                key = self.nodes[node // 2]
                pending += [self.following.get(node, FALSE)] if key[0] == "free" else key
        nodes = sorted(seen - {FALSE})
        latches = [node for node in nodes if node in self.following]
        inputs = [node for node in nodes if self.nodes[node // 2][0] == "free" and node not in self.following]
        gates = [node for node in nodes if self.nodes[node // 2][0] != "free"]
        places = {node: 2 * k for k, node in enumerate([FALSE, *inputs, *latches, *gates])}

        def placed(literal):
            return places[literal & ~1] | literal & 1

        header = f"aig {len(nodes)} {len(inputs)} {len(latches)} 1 {len(gates)}"
        lines = [header, *(str(placed(literal)) for literal in [*map(self.following.get, latches), output]), ""]
        data = bytearray("\n".join(lines), "ascii")
        for gate in gates:
            low, high = sorted(map(placed, self.nodes[gate // 2]))
            for step in (places[gate] - high, high - low):
                groups = [step >> at & 127 for at in range(0, max(1, step.bit_length()), 7)]
                data += bytes([*(group | 128 for group in groups[:-1]), groups[-1]])
        return bytes(data)
