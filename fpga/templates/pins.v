// Holds detmatch_top between two shift registers, so that it needs four pins and every port is timed.
module detmatch_pins (
    input clk,
    input serial_in,
    input capture,
    output serial_out
);

reg [@{inputs}-1:0] inputs;
reg [@{outputs}-1:0] captured;
reg capturing;
wire [@{outputs}-1:0] outputs;

always @(posedge clk) begin
    inputs <= {inputs, serial_in};
    capturing <= capture;
    captured <= capturing ? outputs : captured >> 1;
end
assign serial_out = captured[0];

detmatch_top core (
    .clk(clk),
@{connections}
);

endmodule
