// Brings 2**s LLRs down from lanes [2**s +: 2**s] of `narrow` to the first lanes, where the
// processing elements want them. That is the second half of a node of 2**(s+1) LLRs, and it is also
// where tascl_llr_path packs a stage. With `whole` the result is `wide` instead. Lanes beyond
// a node's are don't-cares. Combinational; all LLRs are bit planes.
`default_nettype none

module tascl_unpack #(
    parameter LANES    = 4,   // LLRs in a word
    parameter LLR_BITS = 7
) (
    input  wire                      enable,
    input  wire [$clog2(LANES)-1:0]  half,    // bit s, or none
    input  wire                      whole,   // only with none
    input  wire [LLR_BITS*LANES-1:0] narrow,
    input  wire [LLR_BITS*LANES-1:0] wide,
    output reg  [LLR_BITS*LANES-1:0] result   // a don't-care without `enable`
);

    localparam WORD       = LANES * LLR_BITS;
    localparam LANE_STAGE = $clog2(LANES);

    function automatic [WORD-1:0] unpack(input [WORD-1:0] rest, input [WORD-1:0] from,
                                         input [LANE_STAGE-1:0] size, input all);
        `ifdef TASCL_NO_INLINE /* verilator no_inline_task */ `endif
        reg [WORD-1:0] first_lanes;
        integer s;
        begin
            unpack = rest & {LLR_BITS{{(LANES / 2){1'b1}}, {(LANES / 2){all}}}};
            for (s = 0; s < LANE_STAGE; s = s + 1) begin
                if (size[s]) begin
                    first_lanes = {LLR_BITS{~({LANES{1'b1}} << (1 << s))}};
                    unpack      = unpack | (from >> (1 << s) & first_lanes);
                end
            end
        end
    endfunction

    always @* begin
        `ifdef __ICARUS__ #0; `endif    // see tascl_gather
        if (enable) result = unpack(wide, narrow, half, whole);
        else        result = {WORD{1'bx}};
    end

endmodule

`default_nettype wire
