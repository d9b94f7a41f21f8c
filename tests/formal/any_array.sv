// The rest of `paper` keeps the other side of the rules of a volley, and may count on the array for its own.
(* hierconn *) wire \subject.u_matcher_0.volley_launch , \subject.u_matcher_0.checked ,
    \subject.u_matcher_0.determinant_valid ;
(* hierconn *) wire [2:0] \subject.u_matcher_0.job_vertices ;
volley_rules #(0) volleys (
    clk, rst, \subject.u_matcher_0.volley_launch , \subject.u_matcher_0.job_vertices , \subject.u_matcher_0.checked ,
    \subject.u_matcher_0.determinant_valid
);
