// From any state, and so in all 32 bits, each count reads as what it last read plus what has happened since.
localparam SHOTS = 6, WORST = 7, STATUSES = 8, BAD_FRAME = 5;
`ifdef MUTANT
always @* assume (mutant == `MUTANT);
`endif
(* anyconst *) wire [5:0] watched;
always @* assume (watched >= SHOTS && watched < STATUSES + 8);
(* hierconn *) wire [31:0] \subject.elapsed ;

// A read shows the count of one cycle ago, which had taken in the results and writes of two cycles ago.
wire was_read, was_reset, was_opened, was_waiting, answered, cleared, warm;
wire [2:0] status;
wire [31:0] latency;
wire asking = s_axil_arvalid && s_axil_arready && s_axil_araddr[7:2] == watched && !rst;
wire clearing = s_axil_awready && s_axil_awaddr[7:2] == 5 && s_axil_wstrb[0] && s_axil_wdata[0];
earlier #(1, 36) once (
    clk, {asking, rst, opened, m_axis_tvalid, \subject.elapsed },
    {was_read, was_reset, was_opened, was_waiting, latency},
);
earlier #(2, 5) twice (
    clk, {m_axis_tvalid && m_axis_tready && !rst, clearing, m_axis_tdata[2:0]}, {answered, cleared, status}, warm
);

reg known = 0;
reg [31:0] tally;
wire [31:0] count = known ? tally : s_axil_rdata;
wire counts = answered && (watched < STATUSES ? status < BAD_FRAME : status == watched - STATUSES);
always @(posedge clk) begin
    known <= known || warm && was_read;
    if (was_reset || cleared) tally <= 0;
    else if (watched == WORST) tally <= counts && latency > count ? latency : count;
    else tally <= count + counts;
end
always @* if (known && was_read) assert (s_axil_rdata == tally);
always @* if (warm) assert (\subject.elapsed == (was_opened ? 32'd2 : latency + !was_waiting));
