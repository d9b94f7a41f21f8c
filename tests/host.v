// A host as a user would have written it for the first release, against the ports of a whole core.
// It sends words.hex, whose lines are tuser, tlast and tdata, and prints each result.
module host;

parameter WORDS = 1, FRAMES = 1, RESULT_BITS = 64;

reg clk = 0, rst = 1;
reg [65:0] words [0:WORDS-1];
integer sent = 0, answered = 0, cycle = 0;
wire offered = !rst && sent < WORDS;
wire [65:0] word = offered ? words[sent] : 66'd0;
wire taken, valid;
wire [RESULT_BITS-1:0] result;

detmatch_top core (
    .clk(clk), .rst(rst),
    .s_axis_tdata(word[63:0]), .s_axis_tlast(word[64]), .s_axis_tuser(word[65]),
    .s_axis_tvalid(offered), .s_axis_tready(taken),
    .m_axis_tdata(result), .m_axis_tvalid(valid), .m_axis_tready(1'd1), .m_axis_tlast(),
    .s_axil_awaddr(8'd0), .s_axil_awvalid(1'd0), .s_axil_awready(),
    .s_axil_wdata(32'd0), .s_axil_wstrb(4'd0), .s_axil_wvalid(1'd0), .s_axil_wready(),
    .s_axil_bresp(), .s_axil_bvalid(), .s_axil_bready(1'd0),
    .s_axil_araddr(8'd0), .s_axil_arvalid(1'd0), .s_axil_arready(),
    .s_axil_rdata(), .s_axil_rresp(), .s_axil_rvalid(), .s_axil_rready(1'd0)
);

initial $readmemh("words.hex", words);
always #5 clk = ~clk;

always @(posedge clk) begin
    rst <= 0;
    cycle <= cycle + 1;
    if (offered && taken) sent <= sent + 1;
    if (!rst && valid) begin
        $display("result %h", result);
        answered <= answered + 1;
    end
    if (answered == FRAMES || cycle == 50000) $finish;
end

endmodule
