// Here `clk` and `axis_clk` say which clocks have an edge in this step, so every ratio and phase is covered.
wire stop = clk && rst, flush = axis_clk && axis_rst;
crossing_rules #(2 ** ($bits(count) - 1)) to_core (
    flush, stop, axis_clk && s_axis_tvalid && s_axis_tready, arrived_tvalid, clk && arrived_tready,
    {s_axis_tlast, s_axis_tdata[0]}, {arrived_tlast, arrived_tdata[0]}
);
crossing_rules #(2 ** ($bits(count) - 1)) from_core (
    flush, flush, clk && departing_tvalid && departing_tready, m_axis_tvalid, axis_clk && m_axis_tready,
    {departing_tlast, departing_tdata[0]}, {m_axis_tlast, m_axis_tdata[0]}
);

// After any reset, the core's side moves no word until the other side has been cleared.
reg unflushed = 0;
always @($global_clock) unflushed <= stop || unflushed && !flush;
always @* if (unflushed) assert (!arrived_tvalid && !departing_tready);
