// The bit at `index` is set, and none below it.
localparam BITS = $bits(word);
wire [BITS-1:0] asked;
wire known;
earlier #(`LATENCY, BITS) pipeline (clk, word, asked, known);
wire [BITS-1:0] only = 1'b1 << index, below = ~({BITS{1'b1}} << index);
always @* assume (!rst);
always @* if (known) begin
    assert (found == (asked != 0));
    if (found) assert ((asked & only) != 0 && (asked & below) == 0);
end
