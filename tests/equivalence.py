"""Proves that a mutant and its core give the same outputs for ever, from power-up and whatever their inputs.

A proof on two whole cores is too hard. So the mutant at first borrows every register from the core, and ABC's PDR
must show that each would take the same next value. Where it cannot, the mutant gets a register of its own, and the
proof starts again. It succeeds when all that is still borrowed is shown equal, by induction on time. It fails when an
output is not.

A large memory may return anything, but the same to both while their addresses agree. Each column of it is borrowed
like a register.
"""

import collections
import subprocess
import sys

from aiger import FALSE, TRUE, Circuit

#: Yosys's steps to a netlist whose registers start at zero. The ports of large memories become the design's own.
TO_GATES = (
    "flatten", "opt_clean", "memory_nordff", "select -set large t:$mem_v2 r:SIZE>8 %i r:RD_PORTS=1 %i r:WR_PORTS=1 %i",
    "memory_map @large %n", "expose -evert @large", "techmap", "opt -fast -nodffe -nosdff", "dffunmap",
    "setundef -zero -undriven -init", "aigmap", "opt_clean", "write_aiger -ascii -zinit -symbols gates.aag",
)  # fmt: skip
#: These outputs mean something only while another is high.
VALID = {
    "m_axis_tdata": "m_axis_tvalid", "m_axis_tlast": "m_axis_tvalid", "s_axil_bresp": "s_axil_bvalid",
    "s_axil_rdata": "s_axil_rvalid", "s_axil_rresp": "s_axil_rvalid",
}  # fmt: skip
OUTPUTS = "outputs"
#: The limit on each proof, and on how many may fail before the mutant is given up.
SECONDS, PATIENCE = 3, 7


class Copy:
    """A netlist built into a circuit, with one mutant selected. It shares all but what it `owns` with `core`."""

    def __init__(self, circuit, netlist, mutant=0, core=None, owns=frozenset()):
        self.circuit, self.netlist, self.core, self.owns = circuit, netlist, core, owns
        self.built, self.columns = {FALSE: FALSE}, {}
        started = circuit.free("started")
        circuit.following[started] = TRUE
        for name, literals in netlist.inputs.items():
            for k, literal in enumerate(literals):
                if name == "mutant":
                    self.built[literal] = mutant >> k & 1
                elif name == "rst":
                    self.built[literal] = circuit.any([circuit.free(literal), started ^ 1])
                elif name.endswith(".RD_DATA"):
                    self.columns[literal] = name.removesuffix(".RD_DATA"), k
        for latch, following in netlist.latches.items():
            if core is None or latch in owns:
                circuit.following[self[latch]] = self[following]

    def __getitem__(self, literal):
        node = literal & ~1
        if node not in self.built:
            self.built[node] = self._build(node)
        return self.built[node] ^ literal & 1

    def _build(self, node):
        circuit = self.circuit
        if gate := self.netlist.gates.get(node):
            return circuit.both(self[gate[0]], self[gate[1]])
        if node in self.owns:
            return circuit.free(("own", node))
        if self.core and node in self.columns:
            address = f"{self.columns[node][0]}.RD_ADDR"
            elsewhere = circuit.differ(self.port(address), self.core.port(address))
            return circuit.choice(elsewhere, circuit.free(("own", node)), circuit.free(node))
        return circuit.free(node)

    def port(self, name):
        return [self[literal] for literal in self.netlist.outputs[name]]

    def _while(self, valid, literals):
        return [valid, *(self.circuit.both(valid, literal) for literal in literals)]

    def effects(self):
        """What it does to its outputs, and to each register and column: by word and node, the literals that say it."""
        netlist = self.netlist
        for name in netlist.outputs:
            if "." not in name:
                yield (
                    (OUTPUTS, name),
                    self._while(self.port(VALID[name])[0] if name in VALID else TRUE, self.port(name)),
                )
        for latch, following in netlist.latches.items():
            yield (netlist.names.get(latch, ""), latch), [self[following]]
        for node, (memory, k) in self.columns.items():
            enable, data = (self[netlist.outputs[f"{memory}.{port}"][k]] for port in ("WR_EN", "WR_DATA"))
            yield (memory, node), self._while(enable, [data, *self.port(f"{memory}.WR_ADDR")])


def _never(circuit, literal, folder):
    """Whether ABC proves that a literal is never high."""
    (folder / "miter.aig").write_bytes(circuit.binary(literal))
    steps = f"read miter.aig; scleanup; pdr -t -T {SECONDS}"
    return "Property proved" in subprocess.check_output(["berkeley-abc", "-c", steps], cwd=folder, text=True)


def equivalent(netlist, mutant, folder):
    """False also where it may be true, but is not proved. `mutant` is the value of that input, which is 0 for none."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 50_000))
    circuit, owned, failures = Circuit(), set(), 0
    core = Copy(circuit, netlist)
    wanted = dict(core.effects())
    while failures < PATIENCE:
        doubts = collections.defaultdict(dict)
        for (word, node), literals in Copy(circuit, netlist, mutant, core, owned).effects():
            if node not in owned and literals != wanted[word, node]:
                doubts[word][node] = circuit.differ(literals, wanted[word, node])
        unproved = [word for word, bits in doubts.items() if not _never(circuit, circuit.any(bits.values()), folder)]
        if not unproved or OUTPUTS in unproved:
            return not unproved
        owned, failures = owned.union(*(doubts[word] for word in unproved)), failures + len(unproved)
    return False
