// detmatch_top keeps the rules of its streams and registers, whatever frames and tables it is sent.
initial assume (rst);
channel_rules #(0, 65) frames (clk, rst, s_axis_tvalid, s_axis_tready, {s_axis_tlast, s_axis_tdata});
`ifdef DATA
channel_rules #(1, $bits(m_axis_tdata)) results (clk, rst, m_axis_tvalid, m_axis_tready, m_axis_tdata);
`else
channel_rules #(1, 1) results (clk, rst, m_axis_tvalid, m_axis_tready, m_axis_tlast);
`endif
always @* if (!rst && m_axis_tvalid) assert (m_axis_tlast);
`ifdef WHOLE
channel_rules #(0, 1) marks (clk, rst, s_axis_tvalid, s_axis_tready, s_axis_tuser);
lite_rules #(1, 3) registers (clk, rst, `LITE(s_axil));
`endif
