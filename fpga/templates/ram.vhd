library IEEE;
use IEEE.std_logic_1164.all;
use IEEE.numeric_std.all;

-- A memory of @{depth} words of @{width} bits, with one write port and one registered read port.
-- A word read in the cycle of its writing is undefined.
entity @{name} is
    port (
        clk: in std_logic;
        write_enable: in std_logic;
        write_address: in std_logic_vector(@{address_top} downto 0);
        write_data: in std_logic_vector(@{data_top} downto 0);
        address: in std_logic_vector(@{address_top} downto 0);
        data: out std_logic_vector(@{data_top} downto 0)
    );
end entity @{name};

architecture rtl of @{name} is
    type word_array is array (natural range <>) of std_logic_vector(@{data_top} downto 0);
@{pages}    signal words: word_array(0 to @{depth}-1)@{contents};
    attribute ramstyle: string;
    attribute ramstyle of words: signal is "no_rw_check";
@{style}begin
    process (clk) is
    begin
        if rising_edge(clk) then
            if write_enable = '1' then
                words(to_integer(unsigned(write_address))) <= write_data;
            end if;
            -- synthesis translate_off
            if to_integer(unsigned(address)) < @{depth} then
            -- synthesis translate_on
                data <= words(to_integer(unsigned(address)));
            -- synthesis translate_off
            end if;
            -- synthesis translate_on
        end if;
    end process;
end architecture rtl;
