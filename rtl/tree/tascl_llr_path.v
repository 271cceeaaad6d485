// One path's processing elements, and the LLRs that they have written.
//
// Stage s holds the 2**s LLRs of the current node at that depth, its halves in `low` and `high`.
// Stages wider than LANES are in RAM. The others are packed into two registers, halves of h LLRs at
// lanes [h +: h], so that a fused cycle can write two of them: the result, and the f of its halves.
// The narrower of the two also goes to `leaf_llrs`. See docs/walkthrough.md#packed-stages.
//
// Reading is combinational: it offers this row's LLRs to the crossbar, which hands some row's back
// as `holder_*`. What `compute` makes of them is stored at the edge. LLRs are sign and magnitude, as
// bit planes.
`default_nettype none

module tascl_llr_path #(
    parameter LANES     = 4,   // LLRs that are worked on at once
    parameter LEAF_SIZE = 4,   // bits in the largest leaf
    parameter LLR_BITS  = 7,
    parameter CAN_FUSE  = 1,   // 0 leaves out the second f
    parameter CHANNEL   = 1,   // 1: this row holds the channel for all
    parameter DEPTH     = 3,   // words in each RAM
    parameter ADDR_BITS = 2    // at least 1
) (
    input  wire                          clk,
    input  wire                          read,           // without it, `read_*` are don't-cares
    input  wire [$clog2(LANES)-1:0]      read_half,      // bit s: packed halves of 2**s
    input  wire                          read_whole,     // or with no bit of that: a word of the RAM
    input  wire [ADDR_BITS-1:0]          read_address,
    input  wire                          from_channel,   // read the channel in place of the RAM
    input  wire [LANES*LLR_BITS-1:0]     channel_low,    // a chunk of the frame's first half
    input  wire [LANES*LLR_BITS-1:0]     channel_high,   // and of its second
    output wire [LANES*LLR_BITS-1:0]     read_low,       // the first half of this row's node
    output wire [LANES*LLR_BITS-1:0]     read_high,      // and its second

    input  wire                          compute,       // an f or a g
    input  wire                          do_g,          // else f
    input  wire                          fused,         // and an f of its result
    input  wire [LANES*LLR_BITS-1:0]     holder_low,    // the `read_low` of the row that has the node
    input  wire [LANES*LLR_BITS-1:0]     holder_high,   // and its `read_high`
    input  wire [LANES-1:0]              sums,          // for g: the left child's codeword

    input  wire [$clog2(LANES)-1:0]      write_half,   // as `read_half`, for the result
    input  wire [ADDR_BITS-1:0]          write_address,
    input  wire                          write_low,    // into the RAM of first halves
    input  wire                          write_high,   // or that of second halves
    output reg  [LEAF_SIZE*LLR_BITS-1:0] leaf_llrs     // the first lanes of the latest node
);

    localparam WORD       = LANES * LLR_BITS;
    localparam LANE_STAGE = $clog2(LANES);

    reg  [WORD-1:0] packed_low, packed_high;
    wire [WORD-1:0] ram_low, ram_high, result, second_half, child;
    wire            top     = CHANNEL != 0 && from_channel;
    wire            descend = CAN_FUSE != 0 && fused;

    tascl_unpack #(.LANES(LANES), .LLR_BITS(LLR_BITS))
        u_read_low (
            .enable(read), .half(read_half), .whole(read_whole), .narrow(packed_low),
            .wide(top ? channel_low : ram_low), .result(read_low)
        ),
        u_read_high (
            .enable(read), .half(read_half), .whole(read_whole), .narrow(packed_high),
            .wide(top ? channel_high : ram_high), .result(read_high)
        ),
        u_second_half (
            .enable(descend), .half(write_half), .whole(1'b0), .narrow(result), .wide(result),
            .result(second_half)
        );

    tascl_pe_array #(.LANES(LANES), .LLR_BITS(LLR_BITS)) u_pes (
        .enable(compute),
        .do_g  (do_g),
        .a     (holder_low),
        .b     (holder_high),
        .sums  (sums),
        .result(result)
    );

    tascl_pe_array #(.LANES(LANES), .LLR_BITS(LLR_BITS)) u_child (
        .enable(descend),
        .do_g  (1'b0),
        .a     (result),
        .b     (second_half),
        .sums  ({LANES{1'b0}}),
        .result(child)
    );

    generate
        if (DEPTH > 0) begin : g_ram
            reg [WORD-1:0] low  [0:DEPTH-1];
            reg [WORD-1:0] high [0:DEPTH-1];

            assign ram_low  = low[read_address];
            assign ram_high = high[read_address];

            always @(posedge clk) begin
                if (compute && write_low)  low[write_address]  <= result;
                if (compute && write_high) high[write_address] <= result;
            end
        end else begin : g_no_ram
            assign {ram_low, ram_high} = 0;
            wire unused = &{read_address, write_address, write_low, write_high};
        end
    endgenerate

    // Returns {high, low}, with the halves of this cycle's one or two nodes in their places.
    function automatic [2*WORD-1:0] pack(input [WORD-1:0] old_high, input [WORD-1:0] old_low,
                                         input [WORD-1:0] upper, input [WORD-1:0] lower,
                                         input [LANE_STAGE-1:0] for_upper,
                                         input [LANE_STAGE-1:0] for_lower);
        `ifdef TASCL_NO_INLINE /* verilator no_inline_task */ `endif
        reg [WORD-1:0] high, low, node, place;
        integer s;
        begin
            high = old_high;
            low  = old_low;
            for (s = 0; s < LANE_STAGE; s = s + 1) begin
                if (for_upper[s] || for_lower[s]) begin
                    node  = for_lower[s] ? lower : upper;
                    place = {LLR_BITS{~({LANES{1'b1}} << (1 << s))}} << (1 << s);
                    high  = (high & ~place) | (node & place);
                    low   = (low & ~place) | (node << (1 << s) & place);
                end
            end
            pack = {high, low};
        end
    endfunction

    integer b;

    always @(posedge clk) begin
        if (compute) begin
            {packed_high, packed_low} <=
                pack(packed_high, packed_low, result, child, write_half, descend ? write_half >> 1 : 0);
            for (b = 0; b < LLR_BITS; b = b + 1)
                leaf_llrs[b*LEAF_SIZE +: LEAF_SIZE] <=
                    descend ? child[b*LANES +: LEAF_SIZE] : result[b*LANES +: LEAF_SIZE];
        end
    end

endmodule

`default_nettype wire
