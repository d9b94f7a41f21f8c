"""Large memories in VHDL."""

import random
import re
import subprocess

import pytest
from support import need

from detmatch.fpga.memories import ram_files

BENCH = """library IEEE; use IEEE.std_logic_1164.all; use IEEE.numeric_std.all; use std.textio.all;
entity bench is end;
architecture reading of bench is
    signal clk: std_logic := '0';
    signal address: std_logic_vector(13 downto 0) := (others => '0');
    signal data: std_logic_vector(15 downto 0);
begin
    memory: entity work.memory port map (clk, '0', address, data, address, data);
    process is
        variable said: line;
    begin
        for at in 0 to {depth} - 1 loop
            address <= std_logic_vector(to_unsigned(at, 14));
            clk <= '1' after 1 ns, '0' after 2 ns;
            wait for 3 ns;
            write(said, to_integer(unsigned(data)));
            writeline(output, said);
        end loop;
        wait;
    end process;
end;
"""


@pytest.mark.parametrize(("depth", "filled"), [(4097, 4097), (9000, 3000)])
def test_contents_span_many_short_constants_and_read_back(tmp_path, depth, filled):
    need("ghdl")
    contents = random.Random(1).choices(range(1 << 16), k=filled)
    files = ram_files("memory", "vhdl", address_bits=14, width=16, depth=depth, style="block", contents=contents)
    assert list(files) == ["memory.vhd"]
    assert max(map(len, re.findall(r"constant .*?;", files["memory.vhd"], re.DOTALL))) < 50_000
    (tmp_path / "all.vhd").write_text(files["memory.vhd"] + BENCH.format(depth=depth))
    said = subprocess.check_output(["ghdl", "-c", "--std=93c", "all.vhd", "-r", "bench"], cwd=tmp_path, text=True)
    assert [*map(int, said.split())] == contents + [0] * (depth - filled)
