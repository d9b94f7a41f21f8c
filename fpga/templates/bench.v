`timescale 1ns/10ps

// Plays stimulus.txt into detmatch_top and prints each result with its cycle count.
// With CHECK set it compares them with expected.txt, and ends with PASS or FAIL.
//
// A stimulus line is "flags idle_cycles word" in hexadecimal. Flag 1 is tlast, flag 2 is tuser, and flag 4
// is a reset in place of a word. With flag 8 the second field is the cycle in which the word is due, and the next
// result counts from that. Flag 10 waits for all results so far, and starts those cycles at 0.
// An expected line is "cycles word".
module detmatch_bench;

parameter CHECK = 1;
parameter STALL = 0;  // of 256 cycles, in how many the output is not taken
parameter CYCLE_CAP = @{cycle_cap};

reg clk = 0, rst = 1;
reg [63:0] s_axis_tdata = 0;
reg s_axis_tvalid = 0, s_axis_tlast = 0, s_axis_tuser = 0, m_axis_tready = 0;
wire s_axis_tready, m_axis_tvalid, m_axis_tlast;
wire [@{result_bits}-1:0] m_axis_tdata;

detmatch_top dut (
@{connections}
);

always #5 clk = ~clk;

integer stimulus, expected, cycle = 0, start = 0, origin = 0, quiet = 0, results = 0, failures = 0;
reg [7:0] flags;
reg [31:0] idle, wanted_cycles;
reg [63:0] word;
reg [@{result_bits}-1:0] wanted;
reg [15:0] dice = 1;
reg holding = 0, in_frame = 0, awaited = 0, exhausted = 0;

initial begin
    stimulus = $fopen("stimulus.txt", "r");
    if (CHECK) expected = $fopen("expected.txt", "r");
    if ($test$plusargs("vcd")) begin
        $dumpfile("wave.vcd");
        $dumpvars(0, dut);
    end
end

always @(posedge clk) begin
    cycle = cycle + 1;
    quiet = quiet + 1;
    dice = dice * 25173 + 13849;
    m_axis_tready <= dice[15:8] >= STALL;
    rst <= 0;

    if (!rst && m_axis_tvalid && m_axis_tready) begin
        $display("result %0d %h", cycle - start, m_axis_tdata);
        if (CHECK) begin
            if ($fscanf(expected, "%h %h", wanted_cycles, wanted) != 2 || m_axis_tdata !== wanted
                    || m_axis_tlast !== 1 || (STALL == 0 && cycle - start != wanted_cycles)) begin
                $display("expected %0d %h", wanted_cycles, wanted);
                failures = failures + 1;
            end
        end
        if (awaited) quiet = 0;
        results = results + 1;
        awaited = 0;
    end
    if (!rst && s_axis_tvalid && s_axis_tready) begin
        if (!in_frame && !flags[3]) start = cycle;
        in_frame = !s_axis_tlast;
        awaited = 1;
        holding = 0;
        quiet = 0;
    end

    if (!holding && !exhausted) begin
        holding = $fscanf(stimulus, "%h %h %h", flags, idle, word) == 3;
        exhausted = !holding;
    end
    s_axis_tvalid <= 0;
    if (holding && flags[4] && !awaited) begin
        origin = cycle + 1;
        flags[4] = 0;
    end
    if (holding && flags[3] && (flags[4] || cycle + 1 < origin + idle)) begin
        if (!flags[4]) quiet = 0;
    end else if (holding && !flags[3] && idle != 0) begin
        idle = idle - 1;
        quiet = 0;
    end else if (holding && flags[2]) begin
        rst <= 1;
        holding = 0;
        in_frame = 0;
        awaited = 0;
    end else if (holding) begin
        if (flags[3]) start = origin + idle;
        s_axis_tvalid <= 1;
        s_axis_tdata <= word;
        s_axis_tlast <= flags[0];
        s_axis_tuser <= flags[1];
    end

    if (quiet > CYCLE_CAP) begin
        $display("hung");
        if (CHECK) $fatal(1, "FAIL: no word moved in %0d cycles", CYCLE_CAP);
        $finish;
    end else if (exhausted && !awaited) begin
        if (CHECK) begin
            if ($fscanf(expected, "%h %h", wanted_cycles, wanted) == 2) failures = failures + 1;
            if (failures != 0 || results == 0) $fatal(1, "FAIL: %0d wrong or missing results", failures);
            else $display("PASS: %0d results", results);
        end
        $finish;
    end
end

endmodule
