// One path's processing elements: the min-sum f, and g with symmetric saturation. Combinational.
// LLRs are two's complement and never the most negative code; lane i is at [i*LLR_BITS +: LLR_BITS].
`default_nettype none

module tascl_pe_array #(
    parameter LANES    = 4,
    parameter LLR_BITS = 7
) (
    input  wire                      do_f,
    input  wire                      do_g,
    input  wire [LANES*LLR_BITS-1:0] a,       // from the first half of the parent
    input  wire [LANES*LLR_BITS-1:0] b,       // from the second half
    input  wire [LANES-1:0]          sums,    // g's partial sums
    output reg  [LANES*LLR_BITS-1:0] result   // 0 while idle
);

    localparam W = LLR_BITS;
    localparam signed [W:0] LIMIT = (1 << (W - 1)) - 1;

    function automatic [LANES*W-1:0] f_lanes(input [LANES*W-1:0] first, input [LANES*W-1:0] second);
        reg signed [W-1:0] x, y, low, high;
        integer i;
        // sign(x)·sign(y)·min(|x|, |y|) = max(min(x, y), -max(x, y))
        for (i = 0; i < LANES; i = i + 1) begin
            x    = first[i*W +: W];
            y    = second[i*W +: W];
            low  = x < y ? x : y;
            high = -(x < y ? y : x);
            f_lanes[i*W +: W] = low < high ? high : low;
        end
    endfunction

    function automatic [LANES*W-1:0] g_lanes(input [LANES*W-1:0] first, input [LANES*W-1:0] second,
                                   input [LANES-1:0] negate);
        reg signed [W-1:0] x, y;
        reg signed [W:0]   total;
        integer i;
        for (i = 0; i < LANES; i = i + 1) begin
            x     = first[i*W +: W];
            y     = second[i*W +: W];
            total = negate[i] ? y - x : y + x;
            g_lanes[i*W +: W] = total > LIMIT  ? LIMIT[W-1:0]
                              : total < -LIMIT ? -LIMIT[W-1:0] : total[W-1:0];
        end
    endfunction

    always @* begin
        if (do_f)      result = f_lanes(a, b);
        else if (do_g) result = g_lanes(a, b, sums);
        else           result = 0;
    end

endmodule

`default_nettype wire
