// The rest of `fast` keeps the other side of the rules of a shot, and may count on the engine for its own.
(* hierconn *) wire \subject.scan_opened , \subject.spans_enable , \subject.shot_ready , \subject.partnering_valid ,
    \subject.lookup_valid , \subject.conclusion_done , \subject.conclusion_proved , \subject.conclusion_flips ;
(* hierconn *) wire [2:0] \subject.conclusion_status ;
(* hierconn *) wire [10:0] \subject.conclusion_weight ;
shot_rules #(0) shots (
    clk, rst, \subject.scan_opened , \subject.spans_enable , \subject.shot_ready ,
    \subject.partnering_valid || \subject.lookup_valid , \subject.conclusion_done ,
    {\subject.conclusion_status , \subject.conclusion_proved , \subject.conclusion_weight , \subject.conclusion_flips }
);
