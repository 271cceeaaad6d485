// What the special nodes need to know about one path's leaf LLRs. Combinational.
// The LLRs are bit planes, as in tascl_pe_array; lanes outside `present` are ignored.
// Each group of outputs is 0 unless it is asked for.
`default_nettype none

module tascl_leaf_scan #(
    parameter LEAF_SIZE = 4,
    parameter LLR_BITS  = 7,
    parameter SUM_BITS  = 8    // at least LLR_BITS - 1 + log2(LEAF_SIZE)
) (
    input  wire [LEAF_SIZE*LLR_BITS-1:0] llrs,
    input  wire [LEAF_SIZE-1:0]          present,

    input  wire                          want_sums,
    output reg  [SUM_BITS-1:0]           against_zero,   // the weight of the negative LLRs
    output reg  [SUM_BITS-1:0]           against_one,    // and of the positive ones

    input  wire                          want_weakest,
    output reg  [LEAF_SIZE-1:0]          hard,           // 1 where the LLR is negative
    output reg  [$clog2(LEAF_SIZE)-1:0]  weakest,        // the first of the smallest magnitudes
    output reg  [LLR_BITS-2:0]           magnitude
);

    localparam SIGN       = LLR_BITS - 1;
    localparam PLACE_BITS = $clog2(LEAF_SIZE);

    // Two adder trees side by side, over the magnitudes of the lanes that each half of `chosen`
    // marks. Each level folds the upper lanes onto the lower.
    function automatic [2*SUM_BITS-1:0] add_up(input [SIGN*LEAF_SIZE-1:0] magnitudes,
                                               input [2*LEAF_SIZE-1:0] chosen);
        reg [2*LEAF_SIZE-1:0] plane [0:SUM_BITS-1];
        reg [2*LEAF_SIZE-1:0] x, y, carry;
        integer level, i;
        begin
            for (i = 0; i < SIGN; i = i + 1)
                plane[i] = {2{magnitudes[i*LEAF_SIZE +: LEAF_SIZE]}} & chosen;
            for (level = 0; level < PLACE_BITS; level = level + 1) begin
                carry = 0;
                for (i = 0; i < SIGN + level; i = i + 1) begin
                    x        = plane[i];
                    y        = x >> (LEAF_SIZE / 2 >> level);
                    plane[i] = x ^ y ^ carry;
                    carry    = x & y | carry & (x | y);
                end
                plane[SIGN + level] = carry;
            end
            add_up = 0;
            for (i = 0; i < SIGN + PLACE_BITS; i = i + 1)
                {add_up[SUM_BITS + i], add_up[i]} = {plane[i][LEAF_SIZE], plane[i][0]};
        end
    endfunction

    // From the top plane down, a lane with a 1 drops out if another has a 0.
    // Returns {hard, weakest, magnitude}.
    function automatic [LEAF_SIZE+PLACE_BITS+SIGN-1:0] search(input [LLR_BITS*LEAF_SIZE-1:0] planes,
                                                              input [LEAF_SIZE-1:0] chosen);
        reg [LEAF_SIZE-1:0] left, zeros, nonzero;
        integer i;
        begin
            left    = chosen;
            nonzero = 0;
            for (i = SIGN - 1; i >= 0; i = i - 1) begin
                nonzero   = nonzero | planes[i*LEAF_SIZE +: LEAF_SIZE];
                zeros     = left & ~planes[i*LEAF_SIZE +: LEAF_SIZE];
                search[i] = zeros == 0;
                left      = zeros == 0 ? left : zeros;
            end
            // The first lane that is left, by halving.
            for (i = PLACE_BITS - 1; i >= 0; i = i - 1) begin
                zeros            = left & ~({LEAF_SIZE{1'b1}} << (1 << i));
                search[SIGN + i] = zeros == 0;
                left             = zeros == 0 ? left >> (1 << i) : zeros;
            end
            search[SIGN + PLACE_BITS +: LEAF_SIZE] =
                planes[SIGN*LEAF_SIZE +: LEAF_SIZE] & nonzero & chosen;
        end
    endfunction

    wire [LEAF_SIZE-1:0] signs = llrs[SIGN*LEAF_SIZE +: LEAF_SIZE];

    always @* begin
        if (want_sums)
            {against_zero, against_one} =
                add_up(llrs[SIGN*LEAF_SIZE-1:0], {present & signs, present & ~signs});
        else
            {against_zero, against_one} = 0;
    end

    always @* begin
        if (want_weakest) {hard, weakest, magnitude} = search(llrs, present);
        else              {hard, weakest, magnitude} = 0;
    end

endmodule

`default_nettype wire
