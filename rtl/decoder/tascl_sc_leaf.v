// Fast SC's decision on a leaf: its most likely codeword. Combinational, so that the decision and
// the g that uses it share a cycle. `bits` is 0 for a rate-0 leaf and beyond the leaf's size.
`default_nettype none

module tascl_sc_leaf #(
    parameter LEAF_SIZE = 4,
    parameter LLR_BITS  = 7
) (
    input  wire                          decide,
    input  wire                          is_repetition,
    input  wire                          is_parity,
    input  wire [LEAF_SIZE-1:0]          present,
    input  wire [LEAF_SIZE*LLR_BITS-1:0] llrs,
    output wire [LEAF_SIZE-1:0]          bits
);

    localparam SUM_BITS = LLR_BITS - 1 + $clog2(LEAF_SIZE);

    wire [SUM_BITS-1:0]          against_zero, against_one;
    wire [LEAF_SIZE-1:0]         hard;
    wire [$clog2(LEAF_SIZE)-1:0] weakest;
    wire [LLR_BITS-2:0]          unused;

    tascl_leaf_scan #(.LEAF_SIZE(LEAF_SIZE), .LLR_BITS(LLR_BITS), .SUM_BITS(SUM_BITS)) u_scan (
        .llrs        (llrs),
        .present     (present),
        .want_sums   (decide && is_repetition),
        .against_zero(against_zero),
        .against_one (against_one),
        .want_weakest(decide && !is_repetition),
        .hard        (hard),
        .weakest     (weakest),
        .magnitude   (unused)
    );

    wire [LEAF_SIZE-1:0] repair = {{(LEAF_SIZE - 1){1'b0}}, is_parity && ^hard} << weakest;

    assign bits = against_one < against_zero ? present : hard ^ repair;

endmodule

`default_nettype wire
