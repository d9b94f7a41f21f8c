// Any one word leaves unchanged, after exactly those that came before it. None is made up, and none waits unoffered.
initial assume (rst);
wire entering = s_axis_tvalid && s_axis_tready, leaving = m_axis_tvalid && m_axis_tready;
(* anyseq *) wire choose;
reg following = 0, was_holding = 0, had_room = 0;
reg [$bits(count):0] held = 0, ahead = 0;
reg [$bits(s_axis_tdata):0] chosen;
always @(posedge clk) begin
    held <= rst ? 0 : held + entering - leaving;
    was_holding <= !rst && held > leaving;
    had_room <= !rst && held < 2 ** $bits(count) - 2;
    if (following && leaving) begin
        following <= ahead != 0;
        ahead <= ahead - 1;
    end else if (!following && entering && choose) begin
        following <= 1;
        ahead <= held - leaving;
        chosen <= {s_axis_tlast, s_axis_tdata};
    end
    if (rst) following <= 0;
end
always @* if (!rst) begin
    assert (count == held);
    assert (m_axis_tvalid == was_holding);
    assert (s_axis_tready == had_room);
    if (following && ahead == 0 && m_axis_tvalid) assert ({m_axis_tlast, m_axis_tdata} == chosen);
end
