// The rest of `paper` keeps the other side of the rules of a batch, and may count on the array for its own.
(* hierconn *) wire \subject.u_matcher_0.batch_launch , \subject.u_matcher_0.checked ,
    \subject.u_matcher_0.determinant_valid ;
(* hierconn *) wire [2:0] \subject.u_matcher_0.job_vertices ;
batch_rules #(0) batches (
    clk, rst, \subject.u_matcher_0.batch_launch , \subject.u_matcher_0.job_vertices , \subject.u_matcher_0.checked ,
    \subject.u_matcher_0.determinant_valid
);
