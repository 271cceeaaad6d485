// A word for each path, which every pass reads and writes anew. A path reads its parent's word
// from one bank and writes its own to the other, so a fork copies nothing.
// The same row's next read must come more than CYCLES cycles after this one.
`default_nettype none

module tascl_rows #(
    parameter WIDTH     = 4,
    parameter PATH_BITS = 1,  // of a row's number: at least 1
    parameter CYCLES    = 1   // from the read to the write
) (
    input  wire                   clk,
    input  wire [2*PATH_BITS+1:0] path,        // {valid, bank, parent, row}; see tascl_passes
    output reg  [WIDTH-1:0]       inherited,   // the parent's word, a cycle later
    input  wire [WIDTH-1:0]       word         // the row's own, CYCLES cycles later
);

    wire                 valid, bank, write;
    wire [PATH_BITS-1:0] parent, row;
    wire [PATH_BITS:0]   address;

    assign {valid, bank, parent, row} = path;

    tascl_delay #(.WIDTH(PATH_BITS + 2), .CYCLES(CYCLES)) u_write (
        .clk(clk), .early({valid, bank, row}), .late({write, address})
    );

    // So few words need no block RAM, whose output would come late in the cycle.
    (* no_rw_check, ram_style = "distributed" *) reg [WIDTH-1:0] words [0:(2 << PATH_BITS)-1];

    always @(posedge clk) begin
        inherited <= words[{!bank, parent}];
        if (write) words[address] <= word;
    end

endmodule

`default_nettype wire
