// What stands round a board's design in Verilator, and the one cell of the chip that it names.
`timescale 1ns/1ps

module detmatch_simulated (
    input oscillator,
    // The bench gives `pll_clock` so many cycles for each `pll_divider` of the oscillator.
    input pll_clock,
    output [31:0] pll_multiplier,
    output [31:0] pll_divider,
    input serial_rx,
    output serial_tx,
    output playing
);

detmatch_board board (.oscillator(oscillator), .serial_rx(serial_rx), .serial_tx(serial_tx));
assign playing = board.playing;

endmodule

// The ECP5's PLL, as LiteX uses it: CLKOS is fed back, and CLKOP is the clock. It locks in eight cycles.
module EHXPLLL #(
    parameter CLKI_DIV = 1, CLKFB_DIV = 1, FEEDBK_PATH = "INT_OS",
    parameter CLKOP_ENABLE = "ENABLED", CLKOP_DIV = 1, CLKOP_CPHASE = 0, CLKOP_FPHASE = 0,
    parameter CLKOS_ENABLE = "ENABLED", CLKOS_DIV = 1, CLKOS_CPHASE = 0, CLKOS_FPHASE = 0
) (
    input CLKI,
    input RST,
    input STDBY,
    output CLKOP,
    output CLKOS,
    output LOCK
);

reg [7:0] settled = 0;
always @(posedge CLKI) settled <= RST || STDBY || FEEDBK_PATH != "INT_OS" ? 0 : {settled[6:0], 1'b1};

assign LOCK = settled[7];
assign CLKOP = detmatch_simulated.pll_clock;
assign CLKOS = 0;
assign detmatch_simulated.pll_multiplier = CLKFB_DIV * CLKOS_DIV;
assign detmatch_simulated.pll_divider = CLKI_DIV * CLKOP_DIV;

endmodule
