// No round reaches the FIFO of `stream` while that has no place for it, which round_fifo.sv counts on.
(* hierconn *) wire \subject.formed_valid ;
(* hierconn *) wire [4:0] \subject.backlog ;
always @* if (!rst) assert (!\subject.formed_valid || \subject.backlog < 16);
