// The engine keeps its side of the rules of a shot.
initial assume (rst);
shot_rules #(1) shots (
    clk, rst, opened, spans_enable, shot_ready, partnering_valid || lookup_valid, conclusion_done,
    {conclusion_status, conclusion_proved, conclusion_weight, conclusion_flips}
);
