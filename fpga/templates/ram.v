`timescale 1ns/10ps

// A memory of @{depth} words of @{width} bits, with one write port and one registered read port.
// A word read in the cycle of its writing is undefined.
module @{name} (
    input clk,
    input write_enable,
    input [@{address_top}:0] write_address,
    input [@{data_top}:0] write_data,
    input [@{address_top}:0] address,
    output reg [@{data_top}:0] data
);

(* @{style}no_rw_check, ramstyle = "no_rw_check" *) reg [@{data_top}:0] words [0:@{depth}-1];
@{contents}
always @(posedge clk) begin
    if (write_enable) words[write_address] <= write_data;
    data <= words[address];
end

endmodule
