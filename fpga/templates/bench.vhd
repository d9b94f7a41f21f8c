library IEEE;
use IEEE.std_logic_1164.all;
use IEEE.numeric_std.all;
use std.textio.all;

-- Plays stimulus.txt into detmatch_top and prints each result with its cycle count.
-- With CHECK set it compares them with expected.txt, and ends with PASS or FAIL.
--
-- A stimulus line is "flags idle_cycles word" in hexadecimal. Flag 1 is tlast, flag 2 is tuser, and flag 4
-- is a reset in place of a word. With flag 8 the second field is the cycle in which the word is due, and the next
-- result counts from that. Flag 10 waits for all results so far, and starts those cycles at 0.
-- An expected line is "cycles word".
entity detmatch_bench is
    generic (
        CHECK: natural := 1;
        STALL: natural := 0;  -- of 256 cycles, in how many the output is not taken
        CYCLE_CAP: natural := @{cycle_cap}
    );
end entity detmatch_bench;

architecture bench of detmatch_bench is
    constant DIGITS: string(1 to 16) := "0123456789abcdef";

    signal clk: std_logic := '0';
    signal rst: std_logic := '1';
    signal running: boolean := true;
    signal s_axis_tdata: std_logic_vector(63 downto 0) := (others => '0');
    signal s_axis_tvalid, s_axis_tlast, s_axis_tuser, m_axis_tready: std_logic := '0';
    signal s_axis_tready, m_axis_tvalid, m_axis_tlast: std_logic;
    signal m_axis_tdata: std_logic_vector(@{result_bits}-1 downto 0);

    procedure read_hex(source: inout line; value: out unsigned) is
        variable symbol: character;
        variable total: unsigned(value'length-1 downto 0) := (others => '0');
    begin
        while source'length > 0 loop
            read(source, symbol);
            exit when symbol = ' ';
            for k in DIGITS'range loop
                if DIGITS(k) = symbol then
                    total := shift_left(total, 4) or to_unsigned(k - 1, total'length);
                end if;
            end loop;
        end loop;
        value := total;
    end procedure;

    function hex(value: std_logic_vector(m_axis_tdata'range)) return string is
        variable symbols: string(1 to value'length / 4) := (others => 'x');
        variable nibble: std_logic_vector(3 downto 0);
    begin
        for k in symbols'range loop
            nibble := value(value'length - 4 * k + 3 downto value'length - 4 * k);
            if not is_x(nibble) then
                symbols(k) := DIGITS(to_integer(unsigned(nibble)) + 1);
            end if;
        end loop;
        return symbols;
    end function;

    procedure say(message: string) is
        variable buffered: line;
    begin
        write(buffered, message);
        writeline(output, buffered);
    end procedure;
begin
    dut: entity work.detmatch_top port map (
@{connections}
    );

    clk <= not clk after 5 ns when running else '0';

    play: process is
        file stimulus: text open read_mode is "stimulus.txt";
        file expected: text;
        variable current: line;
        variable cycle, start, origin, quiet, results, failures: natural := 0;
        variable dice: natural := 1;
        variable flags: unsigned(7 downto 0);
        variable idle, wanted_cycles: unsigned(31 downto 0);
        variable word: unsigned(63 downto 0);
        variable wanted: unsigned(m_axis_tdata'range);
        variable holding, in_frame, awaited, exhausted: boolean := false;
    begin
        if CHECK /= 0 then
            file_open(expected, "expected.txt", read_mode);
        end if;
        while quiet <= CYCLE_CAP and (awaited or not exhausted) loop
            wait until rising_edge(clk);
            cycle := cycle + 1;
            quiet := quiet + 1;
            dice := (dice * 25173 + 13849) mod 65536;
            m_axis_tready <= '0';
            if dice / 256 >= STALL then
                m_axis_tready <= '1';
            end if;
            rst <= '0';

            if rst = '0' and m_axis_tvalid = '1' and m_axis_tready = '1' then
                say("result " & integer'image(cycle - start) & " " & hex(m_axis_tdata));
                if CHECK /= 0 then
                    if endfile(expected) then
                        failures := failures + 1;
                    else
                        readline(expected, current);
                        read_hex(current, wanted_cycles);
                        read_hex(current, wanted);
                        if m_axis_tdata /= std_logic_vector(wanted) or m_axis_tlast /= '1'
                                or (STALL = 0 and wanted_cycles /= cycle - start) then
                            say("expected " & integer'image(to_integer(wanted_cycles)) & " "
                                & hex(std_logic_vector(wanted)));
                            failures := failures + 1;
                        end if;
                    end if;
                end if;
                if awaited then
                    quiet := 0;
                end if;
                results := results + 1;
                awaited := false;
            end if;
            if rst = '0' and s_axis_tvalid = '1' and s_axis_tready = '1' then
                if not in_frame and flags(3) = '0' then
                    start := cycle;
                end if;
                in_frame := s_axis_tlast = '0';
                awaited := true;
                holding := false;
                quiet := 0;
            end if;

            if not holding then
                exhausted := endfile(stimulus);
                if not exhausted then
                    readline(stimulus, current);
                    read_hex(current, flags);
                    read_hex(current, idle);
                    read_hex(current, word);
                    holding := true;
                end if;
            end if;
            s_axis_tvalid <= '0';
            if holding and flags(4) = '1' and not awaited then
                origin := cycle + 1;
                flags(4) := '0';
            end if;
            if holding and flags(3) = '1' and (flags(4) = '1' or cycle + 1 < origin + to_integer(idle)) then
                if flags(4) = '0' then
                    quiet := 0;
                end if;
            elsif holding and flags(3) = '0' and idle /= 0 then
                idle := idle - 1;
                quiet := 0;
            elsif holding and flags(2) = '1' then
                rst <= '1';
                holding := false;
                in_frame := false;
                awaited := false;
            elsif holding then
                if flags(3) = '1' then
                    start := origin + to_integer(idle);
                end if;
                s_axis_tvalid <= '1';
                s_axis_tdata <= std_logic_vector(word);
                s_axis_tlast <= flags(0);
                s_axis_tuser <= flags(1);
            end if;
        end loop;

        running <= false;
        if quiet > CYCLE_CAP then
            say("hung");
        end if;
        if CHECK /= 0 then
            assert quiet <= CYCLE_CAP report "FAIL: no word moved for too long" severity failure;
            assert failures = 0 and results > 0 and endfile(expected)
                report "FAIL: wrong or missing results" severity failure;
            say("PASS: " & integer'image(results) & " results");
        end if;
        wait;
    end process;
end architecture bench;
