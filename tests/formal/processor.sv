// The pipelined shifter adds up `operand << exponent` over a row.
localparam BITS = $bits(operand);
wire [BITS-1:0] term, product = enable ? operand << exponent : 0;
wire flowing;
earlier #(`DEPTH - 1, BITS) pipeline (clk, product, term, flowing);
reg [BITS-1:0] sum, wanted;
reg summing = 0, known = 0;
always @(posedge clk) begin
    sum <= (first ? 0 : sum) ^ term;
    summing <= summing || first && flowing;
    wanted <= unload ? sum : link_in;
    known <= summing || !unload;
end
always @* if (known) assert (link_out == wanted);
