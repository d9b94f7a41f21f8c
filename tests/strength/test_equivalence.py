"""The prover of equivalence, on a block small enough to know the answers."""

import pytest
from aiger import read_netlist
from equivalence import TO_GATES, equivalent
from support import need

from detmatch.fpga.synthesis import ToolRun

#: The count runs from 0 to 5, and says where to write. A word is read back on request.
BLOCK = """
module top (
    input clk, rst, go, input [3:0] mutant, word, asked, output reg m_axis_tvalid, output reg [3:0] m_axis_tdata
);
    reg [2:0] count;
    reg [3:0] late;
    reg [5:0] age;
    wire [3:0] address = mutant == 4 ? asked & {4{go}} : mutant == 5 ? asked & 7 : asked;
    reg [4:0] wide [0:15];
    wire [4:0] stored = wide[address];
    always @(posedge clk) begin
        count <= rst || count == 5 || mutant == 1 && count == 7 || mutant == 2 && count == 4 ? 0 : count + 1;
        age <= age + 1;
        late <= word ^ (mutant == 3 && !go);
        wide[count] <= {word[0] ^ (mutant == 6), word ^ (mutant == 7 && age == 63)};
        m_axis_tvalid <= go && (mutant != 8 || !m_axis_tvalid);
        m_axis_tdata <= stored[3:0] ^ (m_axis_tvalid ? late : 0);
    end
endmodule
"""
CASES = {
    "a state that is never reached": (1, True),
    "a state that is": (2, False),
    "a register that is wrong only while it is unused": (3, True),
    "an address that is wrong only while the output is not valid": (4, True),
    "a wrong address": (5, False),
    "a column that is never read": (6, True),
    "a write that is rarely wrong": (7, False),
    "a wrong flag": (8, False),
}


@pytest.fixture(scope="module")
def netlist(tmp_path_factory):
    folder, steps = tmp_path_factory.mktemp("gates"), ("read_verilog block.v", "prep -top top", *TO_GATES)
    ToolRun({"block.v": BLOCK}, (("yosys", "-q", "-p", "; ".join(steps)),), ("gates.aag",)).run(folder)
    return read_netlist((folder / "gates.aag").read_text())


def test_only_what_cannot_show_is_proved_equivalent(netlist, tmp_path):
    need("berkeley-abc")
    assert {name: (number, equivalent(netlist, number, tmp_path)) for name, (number, _) in CASES.items()} == CASES
