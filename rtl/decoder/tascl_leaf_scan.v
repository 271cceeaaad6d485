// What the special nodes need to know about one path's leaf LLRs. Combinational.
// Lanes outside `present` are ignored. Each group of outputs is 0 unless it is asked for.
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
    output wire [$clog2(LEAF_SIZE)-1:0]  weakest,        // the first of the smallest magnitudes
    output wire [LLR_BITS-2:0]           magnitude
);

    localparam W = LLR_BITS;

    function automatic [W-2:0] absolute(input [W-1:0] llr);
        absolute = llr[W-1] ? -llr[W-2:0] : llr[W-2:0];
    endfunction

    function automatic [2*SUM_BITS-1:0] add_up(input [LEAF_SIZE*W-1:0] all, input [LEAF_SIZE-1:0] lanes);
        reg [SUM_BITS-1:0] negative [0:LEAF_SIZE-1];
        reg [SUM_BITS-1:0] positive [0:LEAF_SIZE-1];
        reg [SUM_BITS-1:0] size;
        reg [W-1:0]        llr;
        integer i, span;
        begin
            for (i = 0; i < LEAF_SIZE; i = i + 1) begin
                llr         = lanes[i] ? all[i*W +: W] : {W{1'b0}};
                size        = {{(SUM_BITS - W + 1){1'b0}}, absolute(llr)};
                negative[i] = llr[W-1] ? size : 0;
                positive[i] = llr[W-1] ? 0 : size;
            end
            for (span = LEAF_SIZE / 2; span > 0; span = span / 2)
                for (i = 0; i < span; i = i + 1) begin
                    negative[i] = negative[i] + negative[i + span];
                    positive[i] = positive[i] + positive[i + span];
                end
            add_up = {negative[0], positive[0]};
        end
    endfunction

    // An absent lane's key is above every magnitude.
    function automatic [LEAF_SIZE*(W+1)-1:0] split(input [LEAF_SIZE*W-1:0] all, input [LEAF_SIZE-1:0] lanes);
        reg [W-1:0] llr;
        integer i;
        for (i = 0; i < LEAF_SIZE; i = i + 1) begin
            llr                    = lanes[i] ? all[i*W +: W] : {W{1'b0}};
            split[i*W +: W]        = {!lanes[i], absolute(llr)};
            split[LEAF_SIZE*W + i] = llr[W-1];
        end
    endfunction

    reg  [LEAF_SIZE*W-1:0] keys;
    wire                   unused;

    always @* begin
        if (want_sums) {against_zero, against_one} = add_up(llrs, present);
        else           {against_zero, against_one} = 0;
    end

    always @* begin
        if (want_weakest) {hard, keys} = split(llrs, present);
        else              {hard, keys} = 0;
    end

    tascl_argmin #(.COUNT(LEAF_SIZE), .WIDTH(W), .INDEX_BITS($clog2(LEAF_SIZE))) u_weakest (
        .enable (want_weakest),
        .values (keys),
        .minimum({unused, magnitude}),
        .index  (weakest)
    );

endmodule

`default_nettype wire
