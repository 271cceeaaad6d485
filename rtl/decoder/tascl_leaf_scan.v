// What the special nodes need to know about one path's leaf LLRs. Combinational.
// The LLRs are bit planes, as in tascl_pe_array. Lanes outside `present` are ignored, and so are
// those from REACH up: a scan that reaches fewer lanes is shallower.
// Each group of outputs is 0 unless it is asked for.
`default_nettype none

module tascl_leaf_scan #(
    parameter LEAF_SIZE = 4,
    parameter REACH     = 4,
    parameter RUNNER_UP = 0,   // 1: find the second weakest LLR too
    parameter LLR_BITS  = 7,
    parameter SUM_BITS  = 8    // at least LLR_BITS - 1 + log2(REACH)
) (
    input  wire [LEAF_SIZE*LLR_BITS-1:0] llrs,
    input  wire [LEAF_SIZE-1:0]          present,

    input  wire                          want_sums,
    output reg  [SUM_BITS-1:0]           against_zero,   // the weight of the negative LLRs
    output reg  [SUM_BITS-1:0]           against_one,    // and of the positive ones

    input  wire                          want_weakest,
    output reg  [LEAF_SIZE-1:0]          hard,           // 1 where the LLR is negative
    output reg  [$clog2(LEAF_SIZE)-1:0]  weakest,        // the first of the smallest magnitudes
    output reg  [LLR_BITS-2:0]           magnitude,
    output reg  [$clog2(LEAF_SIZE)-1:0]  second_weakest,
    output reg  [LLR_BITS-2:0]           second_magnitude
);

    localparam SIGN       = LLR_BITS - 1;
    localparam PLACE_BITS = $clog2(LEAF_SIZE);
    localparam LEVELS     = $clog2(REACH);
    localparam FOUND      = PLACE_BITS + SIGN;
    localparam PLANES     = LEVELS + LLR_BITS;    // of a contender: {place, absent, magnitude}
    localparam FIELD      = PLANES * REACH;

    // Two adder trees side by side, over the magnitudes of the lanes that each half of `chosen`
    // marks. Each level folds the upper lanes onto the lower.
    function automatic [2*SUM_BITS-1:0] add_up(input [SIGN*LEAF_SIZE-1:0] magnitudes,
                                               input [2*REACH-1:0] chosen);
        /* verilator no_inline_task */
        reg [2*REACH-1:0] plane [0:SIGN+LEVELS-1];
        reg [2*REACH-1:0] x, y, carry;
        integer level, i;
        begin
            for (i = 0; i < SIGN; i = i + 1)
                plane[i] = {2{magnitudes[i*LEAF_SIZE +: REACH]}} & chosen;
            for (level = 0; level < LEVELS; level = level + 1) begin
                carry = 0;
                for (i = 0; i < SIGN + level; i = i + 1) begin
                    x        = plane[i];
                    y        = x >> (REACH / 2 >> level);
                    plane[i] = x ^ y ^ carry;
                    carry    = x & y | carry & (x | y);
                end
                plane[SIGN + level] = carry;
            end
            add_up = 0;
            for (i = 0; i < SIGN + LEVELS; i = i + 1) begin
                add_up[i]            = plane[i][0];
                add_up[SUM_BITS + i] = plane[i][REACH];
            end
        end
    endfunction

    // Plane b marks the lanes whose number has bit b set.
    function automatic [LEVELS*REACH-1:0] place_planes(input integer count);
        integer i, b;
        for (b = 0; b < LEVELS; b = b + 1)
            for (i = 0; i < count; i = i + 1)
                place_planes[b*REACH + i] = i[b];
    endfunction

    localparam [LEVELS*REACH-1:0] PLACES = place_planes(REACH);

    // The lanes in which `b` is strictly weaker than `a`. A tree over the planes, for depth.
    function automatic [REACH-1:0] beats(input [LLR_BITS*REACH-1:0] b, input [LLR_BITS*REACH-1:0] a);
        reg [REACH-1:0] less [0:LLR_BITS-1];
        reg [REACH-1:0] no_more [0:LLR_BITS-1];
        integer i, level;
        begin
            for (i = 0; i < LLR_BITS; i = i + 1) begin
                less[i]    = a[i*REACH +: REACH] & ~b[i*REACH +: REACH];
                no_more[i] = a[i*REACH +: REACH] | ~b[i*REACH +: REACH];
            end
            for (level = 0; level < $clog2(LLR_BITS); level = level + 1) begin
                for (i = 0; i + (1 << level) < LLR_BITS; i = i + (2 << level)) begin
                    less[i]    = less[i + (1 << level)] | no_more[i + (1 << level)] & less[i];
                    no_more[i] = no_more[i + (1 << level)] & no_more[i];
                end
            end
            beats = less[0];
        end
    endfunction

    function automatic [FIELD-1:0] pick(input [REACH-1:0] take, input [FIELD-1:0] b,
                                        input [FIELD-1:0] a);
        pick = b & {PLANES{take}} | a & ~{PLANES{take}};
    endfunction

    function automatic [FIELD-1:0] weaker(input [FIELD-1:0] b, input [FIELD-1:0] a);
        weaker = pick(beats(b[LLR_BITS*REACH-1:0], a[LLR_BITS*REACH-1:0]), b, a);
    endfunction

    function automatic [FOUND-1:0] first_lane(input [FIELD-1:0] field);
        integer i;
        begin
            first_lane = 0;
            for (i = 0; i < SIGN; i = i + 1)   first_lane[i]        = field[i*REACH];
            for (i = 0; i < LEVELS; i = i + 1) first_lane[SIGN + i] = field[(LLR_BITS + i)*REACH];
        end
    endfunction

    // A tournament among neighbours, so that a tie goes to the lower lane. After each level only
    // every other lane counts. Returns {hard, the weakest, the second weakest}.
    function automatic [LEAF_SIZE+2*FOUND-1:0] search(input [LLR_BITS*LEAF_SIZE-1:0] planes,
                                                      input [REACH-1:0] chosen);
        /* verilator no_inline_task */
        reg [FIELD-1:0] best, next, rival;
        reg [REACH-1:0] nonzero, swap;
        integer i;
        begin
            best    = {PLACES, ~chosen, {(SIGN*REACH){1'b0}}};
            next    = {FIELD{RUNNER_UP != 0}};
            nonzero = 0;
            for (i = 0; i < SIGN; i = i + 1) begin
                best[i*REACH +: REACH] = planes[i*LEAF_SIZE +: REACH];
                nonzero                = nonzero | planes[i*LEAF_SIZE +: REACH];
            end
            for (i = 0; i < LEVELS; i = i + 1) begin
                rival = best >> (1 << i);
                swap  = beats(rival[LLR_BITS*REACH-1:0], best[LLR_BITS*REACH-1:0]);
                if (RUNNER_UP != 0)
                    next = i == 0 ? pick(swap, best, rival)
                                  : pick(swap, weaker(next >> (1 << i), best), weaker(rival, next));
                best = pick(swap, rival, best);
            end
            search = {{LEAF_SIZE{1'b0}}, first_lane(best), first_lane(next)};
            search[2*FOUND +: REACH] = planes[SIGN*LEAF_SIZE +: REACH] & nonzero & chosen;
        end
    endfunction

    wire [REACH-1:0] signs   = llrs[SIGN*LEAF_SIZE +: REACH];
    wire [REACH-1:0] reached = present[REACH-1:0];
    wire             unused  = &present;

    always @* begin
        if (want_sums)
            {against_zero, against_one} =
                add_up(llrs[SIGN*LEAF_SIZE-1:0], {reached & signs, reached & ~signs});
        else
            {against_zero, against_one} = 0;
    end

    always @* begin
        if (want_weakest)
            {hard, weakest, magnitude, second_weakest, second_magnitude} = search(llrs, reached);
        else
            {hard, weakest, magnitude, second_weakest, second_magnitude} = 0;
    end

endmodule

`default_nettype wire
