// detmatch_axi keeps the rules, towards the block design and towards any core whose registers keep them.
wire clk = aclk, rst = !aresetn;
initial assume (rst);
always @* assert (core_rst == rst);
channel_rules #(0, 73) outer_in (clk, rst, s_axis_tvalid, s_axis_tready, {s_axis_tlast, s_axis_tkeep, s_axis_tdata});
channel_rules #(1, 73) outer_out (clk, rst, m_axis_tvalid, m_axis_tready, {m_axis_tlast, m_axis_tkeep, m_axis_tdata});
channel_rules #(1, 66) inner_in (
    clk, rst, core_s_axis_tvalid, core_s_axis_tready, {core_s_axis_tlast, core_s_axis_tuser, core_s_axis_tdata}
);
lite_rules #(1, 5) outer_registers (clk, rst, `LITE(s_axil));
lite_rules #(0, 3) inner_registers (clk, rst, `LITE(core_s_axil));
always @* if (!rst && m_axis_tvalid) assert (m_axis_tkeep == 8'hFF || m_axis_tlast && m_axis_tkeep == 8'h0F);
