// One path's two best codewords of a leaf of up to REACH bits, found in time for a fork in the
// same cycle. Combinational. The second is the first with `place` flipped; with every bit flipped
// for a repetition leaf; and with `anchor_place` flipped too for a parity leaf.
`default_nettype none

module tascl_first_fork #(
    parameter LEAF_SIZE = 4,
    parameter REACH     = 4,
    parameter LLR_BITS  = 7,
    parameter SUM_BITS  = 8
) (
    input  wire                          enable,         // the outputs are 0 without it
    input  wire                          is_repetition,
    input  wire                          is_parity,
    input  wire [LEAF_SIZE-1:0]          present,
    input  wire [LEAF_SIZE*LLR_BITS-1:0] llrs,

    output wire [LEAF_SIZE-1:0]          likely,         // before any parity repair
    output reg  [SUM_BITS-1:0]           keep_cost,      // after it
    output reg  [SUM_BITS-1:0]           flip_cost,
    output wire [$clog2(LEAF_SIZE)-1:0]  place,
    output wire [$clog2(LEAF_SIZE)-1:0]  anchor_place,
    output wire [LLR_BITS-2:0]           anchor_cost
);

    wire [SUM_BITS-1:0]          against_zero, against_one;
    wire [LEAF_SIZE-1:0]         hard;
    wire [$clog2(LEAF_SIZE)-1:0] second_place;
    wire [LLR_BITS-2:0]          second_cost;

    tascl_leaf_scan #(
        .LEAF_SIZE(LEAF_SIZE), .REACH(REACH), .RUNNER_UP(1), .LLR_BITS(LLR_BITS), .SUM_BITS(SUM_BITS)
    ) u_scan (
        .llrs(llrs), .present(present),
        .want_sums(enable && is_repetition), .against_zero(against_zero), .against_one(against_one),
        .want_weakest(enable && !is_repetition), .hard(hard), .weakest(anchor_place),
        .magnitude(anchor_cost), .second_weakest(second_place), .second_magnitude(second_cost)
    );

    wire                all_ones = against_one < against_zero;
    wire [SUM_BITS-1:0] first    = {{(SUM_BITS - LLR_BITS + 1){1'b0}}, anchor_cost};
    wire [SUM_BITS-1:0] second   = {{(SUM_BITS - LLR_BITS + 1){1'b0}}, second_cost};

    assign likely = all_ones ? present : hard;
    assign place  = is_parity ? second_place : anchor_place;

    always @* begin
        if (all_ones)           {keep_cost, flip_cost} = {against_one, against_zero};
        else if (is_repetition) {keep_cost, flip_cost} = {against_zero, against_one};
        else if (!is_parity)    {keep_cost, flip_cost} = {{SUM_BITS{1'b0}}, first};
        else if (^hard)         {keep_cost, flip_cost} = {first, second};
        else                    {keep_cost, flip_cost} = {{SUM_BITS{1'b0}}, first + second};
    end

endmodule

`default_nettype wire
