// The rules of AXI. With OURS set they are asserted of the side that drives, and else they are assumed of it.

// A source offers nothing after a reset, and keeps what it offers until that is taken.
module channel_rules #(parameter OURS = 1, WIDTH = 1) (input clk, rst, valid, ready, input [WIDTH-1:0] payload);
    reg stalled = 0, was_reset = 0;
    reg [WIDTH-1:0] held;
    always @(posedge clk) begin
        stalled <= valid && !ready && !rst;
        was_reset <= rst;
        held <= payload;
    end
    wire kept = (!stalled || rst || valid && payload == held) && !(was_reset && valid);
    always @* if (OURS) assert (kept); else assume (kept);
endmodule

// OURS is the slave. It answers only what was asked, once, within PATIENCE cycles, and never with EXOKAY.
module lite_rules #(parameter OURS = 1, PATIENCE = 3) (
    input clk, rst,
    input [7:0] awaddr, input awvalid, awready,
    input [31:0] wdata, input [3:0] wstrb, input wvalid, wready,
    input [1:0] bresp, input bvalid, bready,
    input [7:0] araddr, input arvalid, arready,
    input [31:0] rdata, input [1:0] rresp, input rvalid, rready
);
    channel_rules #(!OURS, 8) aw (clk, rst, awvalid, awready, awaddr);
    channel_rules #(!OURS, 36) w (clk, rst, wvalid, wready, {wstrb, wdata});
    channel_rules #(OURS, 2) b (clk, rst, bvalid, bready, bresp);
    channel_rules #(!OURS, 8) ar (clk, rst, arvalid, arready, araddr);
    channel_rules #(OURS, 34) r (clk, rst, rvalid, rready, {rresp, rdata});

    reg [1:0] addresses = 0, words = 0, reads = 0;
    reg [3:0] write_wait = 0, read_wait = 0;
    always @(posedge clk) begin
        addresses <= rst ? 0 : addresses + (awvalid && awready) - (bvalid && bready);
        words <= rst ? 0 : words + (wvalid && wready) - (bvalid && bready);
        reads <= rst ? 0 : reads + (arvalid && arready) - (rvalid && rready);
        write_wait <= !rst && !bvalid && (awvalid || addresses) && (wvalid || words) ? write_wait + 1 : 0;
        read_wait <= !rst && !rvalid && (arvalid || reads) ? read_wait + 1 : 0;
    end
    wire orderly = rst || (!bvalid || addresses && words && bresp != 1) && (!rvalid || reads && rresp != 1)
        && addresses < 2 && words < 2 && reads < 2 && write_wait <= PATIENCE && read_wait <= PATIENCE;
    always @* if (OURS) assert (orderly); else assume (orderly);
endmodule

`define LITE(p) p``_awaddr, p``_awvalid, p``_awready, p``_wdata, p``_wstrb, p``_wvalid, p``_wready, p``_bresp, \
    p``_bvalid, p``_bready, p``_araddr, p``_arvalid, p``_arready, p``_rdata, p``_rresp, p``_rvalid, p``_rready

// OURS is the array of `paper`. Launched only when idle, on a size that then stands, it is silent between batches.
module batch_rules #(parameter OURS = 1) (input clk, rst, launch, input [2:0] vertices, input checked, determinant);
    reg busy = 0;
    reg [2:0] launched;
    always @(posedge clk) begin
        busy <= !rst && (launch || busy && !checked);
        if (launch) launched <= vertices;
    end
    wire used_well = rst || (launch ? !busy && (vertices == 2 || vertices == 4) : !busy || vertices == launched);
    wire silent = rst || busy || !checked && !determinant;
    always @* if (OURS) assume (used_well); else assert (used_well);
    always @* if (OURS) assert (silent); else assume (silent);
endmodule

// OURS is the engine of `fast`. Given one shot at a time, it concludes once, and then leaves its answer alone.
module shot_rules #(parameter OURS = 1) (input clk, rst, opened, filed, ready, acting, done, input [15:0] answer);
    reg open = 0, stirred = 0, solving = 0, answered = 0, standing = 0;
    reg [15:0] held;
    always @(posedge clk) begin
        open <= !rst && (opened || open && !ready);
        stirred <= !rst && (filed || ready || stirred && !done);
        solving <= !rst && (ready || solving && !done);
        answered <= !rst && !opened && (answered || done);
        standing <= !rst && !opened && answered;
        held <= answer;
    end
    wire in_turn = opened ? !stirred && !filed && !ready : open || !filed && !ready;
    // The status, which is the top of the answer, stands from `done`, and the rest from the cycle after.
    wire still = (!answered || answer[15:13] == held[15:13]) && (!standing || answer == held);
    wire silent = rst || (solving || !done) && (stirred || !acting) && still;
    always @* if (OURS) assume (rst || in_turn); else assert (rst || in_turn);
    always @* if (OURS) assert (silent); else assume (silent);
endmodule

// What `in` was CYCLES ago, and whether that many cycles have passed.
module earlier #(parameter CYCLES = 1, WIDTH = 1) (input clk, input [WIDTH-1:0] in, output [WIDTH-1:0] out, output known);
    reg [(WIDTH+1)*(CYCLES+1)-1:0] line = 0;
    wire [(WIDTH+1)*(CYCLES+2)-1:0] taps = {line, 1'b1, in};
    always @(posedge clk) line <= taps;
    assign {known, out} = taps >> (WIDTH + 1) * CYCLES;
endmodule

// One direction of a crossing, a step of either clock at a time. Any one word leaves unchanged, after exactly those
// that came before it. None is made up, and one that is offered stays so unless its reader is stopped.
module crossing_rules #(parameter DEPTH = 2) (
    input flush, stop, entering, offered, taking, input [1:0] word_in, word_out
);
    (* anyseq *) wire choose;
    wire leaving = offered && taking;
    reg following = 0, stalled = 0;
    reg [$clog2(DEPTH):0] held = 0, ahead = 0;
    reg [1:0] chosen = 0;
    always @($global_clock) begin
        held <= flush ? 0 : held + entering - leaving;
        stalled <= offered && !taking && !stop;
        if (following && leaving) begin
            following <= ahead != 0;
            ahead <= ahead - 1;
        end else if (!following && entering && choose) begin
            following <= 1;
            ahead <= held - leaving;
            chosen <= word_in;
        end
        if (flush) following <= 0;
    end
    always @* begin
        assert (held <= DEPTH);
        if (offered) assert (held != 0);
        if (stalled) assert (offered);
        if (following && ahead == 0 && offered) assert (word_out == chosen);
    end
endmodule
