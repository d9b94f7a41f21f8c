// Any one round that is let in leaves unchanged, after exactly those before it. None is made up or waits unoffered.
// Only a round that finds LIMIT before it is lost, with those after it, and then the run's last round says so.
localparam OVERRUN = 8, PLACES = 2 ** $bits(address);
initial assume (rst);
always @* assume (!formed_valid || backlog < PLACES);

// One place of the memory is followed. Any other, and one that is being written, may read as anything.
(* anyconst *) wire [$bits(address)-1:0] followed;
wire writing = write_enable && write_address == followed;
reg [6:0] place;
reg read = 0;
always @(posedge clk) begin
    if (writing) place <= write_data;
    read <= address == followed && !writing;
end
always @* if (read) assume (stored == place);

// Rounds that have to wait are numbered as they enter and as they leave.
reg [$bits(address)-1:0] entered, left;
reg [$bits(address):0] held;
reg [1:0] unoffered;
reg losing;
wire spoilt = losing || held >= `LIMIT && !patient;
wire entering = formed_valid && (formed_last || !spoilt), leaving = offered_valid && waiting;
wire [3:0] fault = losing && formed_fault == 0 ? OVERRUN : formed_fault;
wire [6:0] arriving = {formed_stamp, fault, formed_last, formed_nodes};
wire [6:0] on_offer = {offered_stamp, offered_fault, offered_last, offered_nodes};
wire [$bits(address)-1:0] distance = followed - left, gap = entered - left - held;
reg [6:0] chosen;
always @(posedge clk) begin
    held <= held + entering - leaving;
    unoffered <= held != 0 && !offered_valid ? unoffered + 1 : 0;
    if (formed_valid) losing <= spoilt && !formed_last;
    if (entering && held >= leaving) begin
        entered <= entered + 1;
        if (entered == followed) chosen <= arriving;
    end
    if (leaving && held != 0) left <= left + 1;
    if (rst) {held, unoffered, losing, entered, left} <= 0;
end
always @* if (!rst) begin
    assert (backlog == held && lost == losing && unoffered < 3);
    if (held == 0) assert (offered_valid == entering && (!entering || on_offer == arriving));
    else if (offered_valid && left == followed) assert (on_offer == chosen);
    // These are the steps of the argument.
    assert (write_address == entered && address == left && gap == 0 && held <= PLACES);
    if (distance < held) assert (place == chosen);
end
