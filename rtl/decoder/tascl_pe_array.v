// One path's processing elements: the min-sum f, and g with symmetric saturation. Combinational.
//
// LLRs are sign and magnitude, stored as bit planes: bit b of lane i is at [b*LANES + i], and the
// top plane is the sign. Each statement below thus works on all lanes at once, which is the same
// logic as one element a lane and simulates many times faster. A zero may have either sign.
`default_nettype none

module tascl_pe_array #(
    parameter LANES    = 4,
    parameter LLR_BITS = 7
) (
    input  wire                      enable,
    input  wire                      do_g,    // else f
    input  wire [LLR_BITS*LANES-1:0] a,       // from the first half of the parent
    input  wire [LLR_BITS*LANES-1:0] b,       // from the second half
    input  wire [LANES-1:0]          sums,    // g's partial sums
    output reg  [LLR_BITS*LANES-1:0] result   // 0 while idle
);

    localparam SIGN = LLR_BITS - 1;

    function automatic [LLR_BITS*LANES-1:0] f_or_g(
        input is_g, input [LLR_BITS*LANES-1:0] first, input [LLR_BITS*LANES-1:0] second,
        input [LANES-1:0] negate
    );
        /* verilator no_inline_task */
        reg [LANES-1:0] x, y, x_larger, larger, smaller, differ, subtract, carry;
        integer i;
        begin
            x_larger = 0;
            for (i = 0; i < SIGN; i = i + 1) begin
                x        = first[i*LANES +: LANES];
                y        = second[i*LANES +: LANES];
                x_larger = x & ~y | x_larger & (x | ~y);
            end

            // g adds the magnitudes, or takes the smaller from the larger: `carry` then borrows.
            differ   = first[SIGN*LANES +: LANES] ^ second[SIGN*LANES +: LANES];
            subtract = differ ^ negate;
            carry    = 0;
            for (i = 0; i < SIGN; i = i + 1) begin
                x       = first[i*LANES +: LANES];
                y       = second[i*LANES +: LANES];
                larger  = x & x_larger | y & ~x_larger;
                smaller = y & x_larger | x & ~x_larger;
                f_or_g[i*LANES +: LANES] = is_g ? x ^ y ^ carry : smaller;
                carry   = smaller & carry | (larger ^ subtract) & (smaller | carry);
            end

            if (is_g) begin
                // Only a sum can carry out, and it saturates.
                for (i = 0; i < SIGN; i = i + 1)
                    f_or_g[i*LANES +: LANES] = f_or_g[i*LANES +: LANES] | carry;
                f_or_g[SIGN*LANES +: LANES] = second[SIGN*LANES +: LANES] ^ subtract & x_larger;
            end else begin
                f_or_g[SIGN*LANES +: LANES] = differ;
            end
        end
    endfunction

    always @* begin
        if (enable) result = f_or_g(do_g, a, b, sums);
        else        result = 0;
    end

endmodule

`default_nettype wire
