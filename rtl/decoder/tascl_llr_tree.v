// The LLR memories of all paths, the crossbar between them, and the processing elements.
//
// Stage s holds the 2**s LLRs of the current node at that depth: the first half in bank `low`, the
// second in bank `high`, LANES to a word. A path writes only its own memory, and reads that of
// `holder`, so a fork copies no LLRs. The top stage is the channel, which all paths share.
// A cycle reads, computes and writes one chunk; its first LEAF_SIZE results also go to `leaf_llrs`.
// All LLRs are bit planes, as in tascl_pe_array.
`default_nettype none

module tascl_llr_tree #(
    parameter N            = 32,
    parameter LIST_SIZE    = 2,
    parameter LANES        = 4,
    parameter LEAF_SIZE    = 4,
    parameter CHANNEL_BITS = 6,
    parameter LLR_BITS     = 7,
    parameter PATH_BITS    = 1
) (
    input  wire                                    clk,
    input  wire [3:0]                              ahead_stage,
    input  wire [7:0]                              ahead_chunk,
    input  wire                                    compute,       // an f or a g
    input  wire                                    do_g,
    input  wire [3:0]                              stage,
    input  wire [LANES*CHANNEL_BITS-1:0]           channel_low,
    input  wire [LANES*CHANNEL_BITS-1:0]           channel_high,
    input  wire [LIST_SIZE*PATH_BITS-1:0]          holder,        // of stage + 1, for each path
    input  wire [LIST_SIZE*LANES-1:0]              sums,
    output reg  [LIST_SIZE*LEAF_SIZE*LLR_BITS-1:0] leaf_llrs
);

    localparam WORD       = LANES * LLR_BITS;
    localparam LEAF       = LEAF_SIZE * LLR_BITS;
    localparam TOP_STAGE  = $clog2(N) - 1;
    localparam LANE_STAGE = $clog2(LANES);
    localparam DEPTH      = LANE_STAGE - 1 + N / (2 * LANES);
    localparam ADDR_BITS  = $clog2(DEPTH);

    // Stages 1 to LANE_STAGE take a word each; the larger ones follow.
    function automatic [ADDR_BITS-1:0] address(input [3:0] of_stage, input [7:0] chunk);
        /* verilator lint_off UNUSEDSIGNAL */    // only the low bits of `word` are an address
        integer s, word;
        /* verilator lint_on UNUSEDSIGNAL */
        begin
            word = {28'd0, of_stage} - 1;
            for (s = LANE_STAGE + 1; s <= TOP_STAGE; s = s + 1)
                if (of_stage == s[3:0])
                    word = LANE_STAGE - 1 + (1 << (s - 1 - LANE_STAGE))
                         + {24'd0, chunk} % (1 << (s - 1 - LANE_STAGE));
            address = word[ADDR_BITS-1:0];
        end
    endfunction

    function automatic [WORD-1:0] widen(input [CHANNEL_BITS*LANES-1:0] narrow);
        begin
            widen = 0;
            widen[0 +: (CHANNEL_BITS - 1)*LANES] = narrow[0 +: (CHANNEL_BITS - 1)*LANES];
            widen[WORD-1 -: LANES]               = narrow[CHANNEL_BITS*LANES-1 -: LANES];
        end
    endfunction

    // A stage that fits one word is split: its second half moves down to lane 0.
    function automatic [WORD-1:0] second_half(input [WORD-1:0] word, input [3:0] of_stage);
        reg [WORD-1:0] moved, replaced;
        integer s;
        begin
            moved    = 0;
            replaced = 0;
            for (s = 0; s < LANE_STAGE; s = s + 1)
                if (of_stage == s[3:0] + 4'd1) begin
                    replaced = {LLR_BITS{~({LANES{1'b1}} << (1 << s))}};
                    moved    = word >> (1 << s) & replaced;
                end
            second_half = word & ~replaced | moved;
        end
    endfunction

    wire       ahead_splits = ahead_stage <= LANE_STAGE[3:0];
    wire [3:0] ahead_bank   = ahead_stage - LANE_STAGE[3:0] - 4'd1;   // the chunk's top bit
    wire       ahead_high   = |(ahead_chunk & (8'd1 << ahead_bank));

    reg [ADDR_BITS-1:0] read_address, write_address;
    reg                 from_channel, write_low, write_high;

    always @(posedge clk) begin
        from_channel  <= ahead_stage == TOP_STAGE[3:0];
        read_address  <= address(ahead_stage + 4'd1, ahead_chunk);
        write_address <= address(ahead_stage, ahead_chunk);
        write_low     <= ahead_stage != 4'd0 && (ahead_splits || !ahead_high);
        write_high    <= ahead_stage != 4'd0 && (ahead_splits || ahead_high);
    end

    wire [WORD-1:0] channel_a = widen(channel_low);
    wire [WORD-1:0] channel_b = widen(channel_high);
    wire [WORD-1:0] read_low  [0:LIST_SIZE-1];
    wire [WORD-1:0] read_high [0:LIST_SIZE-1];

    genvar p;
    generate
        for (p = 0; p < LIST_SIZE; p = p + 1) begin : g_path
            reg  [WORD-1:0] low  [0:DEPTH-1];
            reg  [WORD-1:0] high [0:DEPTH-1];
            wire [WORD-1:0] result;
            integer i;

            wire [PATH_BITS-1:0] source = holder[p*PATH_BITS +: PATH_BITS];

            assign read_low[p]  = low[read_address];
            assign read_high[p] = high[read_address];

            tascl_pe_array #(.LANES(LANES), .LLR_BITS(LLR_BITS)) u_pes (
                .enable(compute),
                .do_g  (do_g),
                .a     (from_channel ? channel_a : read_low[source]),
                .b     (from_channel ? channel_b : read_high[source]),
                .sums  (sums[p*LANES +: LANES]),
                .result(result)
            );

            always @(posedge clk) begin
                if (compute) begin
                    if (write_low)  low[write_address]  <= result;
                    if (write_high) high[write_address] <= second_half(result, stage);
                    for (i = 0; i < LLR_BITS; i = i + 1)
                        leaf_llrs[p*LEAF + i*LEAF_SIZE +: LEAF_SIZE] <= result[i*LANES +: LEAF_SIZE];
                end
            end
        end
    endgenerate

endmodule

`default_nettype wire
