// Coefficient k of a product is the parity of the pairs of coefficients whose degrees add up to k.
localparam BITS = $bits(product);
reg [BITS-1:0] plain, wanted;
reg known = 0;
integer k, i;
always @* for (k = 0; k < BITS; k = k + 1) begin
    plain[k] = 0;
    for (i = 0; i <= k; i = i + 1) plain[k] = plain[k] ^ (left[i] & right[k - i]);
end
always @(posedge clk) if (tick) {known, wanted} <= {1'b1, plain};
always @* if (known) assert (product == wanted);
