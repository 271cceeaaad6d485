// The partial sums that g needs: the codeword of the left sibling, for each path.
//
// Word 0 of a path's memory packs the stages narrower than a word, stage s at bits [2**s +: 2**s].
// Stage s of w words lives at words w to 2w - 1. As with the LLRs, a path writes only its own memory.
// The sums are made during g itself: the last chunk from the leaf's bits and word 0, and each
// earlier chunk from one word of a smaller stage and one word that this g has already written.
`default_nettype none

module tascl_partial_sums #(
    parameter N         = 32,
    parameter LIST_SIZE = 2,
    parameter LANES     = 4,
    parameter LEAF_SIZE = 4,
    parameter PATH_BITS = 1
) (
    input  wire                           clk,
    input  wire [3:0]                     ahead_stage,
    input  wire [7:0]                     ahead_chunk,
    input  wire [3:0]                     ahead_merge_stage,
    input  wire [3:0]                     ahead_leaf_stage,
    input  wire                           do_g,
    input  wire [3:0]                     stage,
    input  wire [LIST_SIZE*LEAF_SIZE-1:0] leaf_bits,   // 0 beyond the leaf's size
    input  wire [LIST_SIZE*PATH_BITS-1:0] holder,      // of the merge stage, or of word 0
    output wire [LIST_SIZE*LANES-1:0]     sums
);

    localparam LANE_STAGE = $clog2(LANES);
    localparam DEPTH      = N / LANES;
    localparam ADDR_BITS  = $clog2(DEPTH);

    // A stage's size in words is also its first address; 0 for the packed stages.
    function automatic [ADDR_BITS-1:0] words(input [3:0] of_stage);
        integer i;
        for (i = 0; i < ADDR_BITS; i = i + 1)
            words[i] = of_stage == i[3:0] + LANE_STAGE[3:0];
    endfunction

    function automatic [LANES-1:0] ones(input integer log_count);
        ones = ~({LANES{1'b1}} << (1 << log_count));
    endfunction

    // Join the leaf's codeword to its left siblings, as far as g's stage or a whole word. That is
    // the leaf repeated across the word, XOR each sibling repeated in its own places.
    function automatic [LANES-1:0] climb(input [LEAF_SIZE-1:0] leaf, input [LANES-1:0] siblings,
                                         input [LANE_STAGE-1:0] above_leaf,
                                         input [LANE_STAGE-1:0] joined);
        `ifdef TASCL_NO_INLINE /* verilator no_inline_task */ `endif
        reg [LANES-1:0] left;
        integer s;
        begin
            climb = 0;
            left  = 0;
            climb[LEAF_SIZE-1:0] = leaf;
            for (s = 0; s < LANE_STAGE; s = s + 1) begin
                climb = climb | (climb & ones(s) & {LANES{above_leaf[s]}}) << (1 << s);
                left  = left << (1 << s) | left ^ (siblings >> (1 << s) & ones(s) & {LANES{joined[s]}});
            end
            climb = climb ^ left;
        end
    endfunction

    function automatic [LANES-1:0] to_store(input [LANES-1:0] made, input [LANES-1:0] siblings,
                                  input [3:0] of_stage);
        `ifdef TASCL_NO_INLINE /* verilator no_inline_task */ `endif
        integer s;
        begin
            to_store = made;
            for (s = 0; s < LANE_STAGE; s = s + 1)
                if (of_stage == s[3:0])
                    to_store = siblings & ~(ones(s) << (1 << s)) | (made & ones(s)) << (1 << s);
        end
    endfunction

    wire [8:0]           wide_chunk  = {1'b0, ahead_chunk};
    wire [ADDR_BITS-1:0] chunk       = wide_chunk[ADDR_BITS-1:0];
    wire [ADDR_BITS-1:0] stage_words = words(ahead_stage);
    wire [ADDR_BITS-1:0] merge_words = words(ahead_merge_stage);
    wire                 unused      = &wide_chunk;

    wire [LANE_STAGE-1:0] ahead_above_leaf = {LANE_STAGE{1'b1}} << ahead_leaf_stage;

    reg [ADDR_BITS-1:0]  shared_address, own_address, write_address;
    reg [LANE_STAGE-1:0] above_leaf, joined;    // a bit a stage
    reg                  merge;

    always @(posedge clk) begin
        above_leaf     <= ahead_above_leaf;
        joined         <= ahead_above_leaf & ~({LANE_STAGE{1'b1}} << ahead_stage);
        merge          <= |merge_words;
        shared_address <= |merge_words ? merge_words | chunk & (merge_words - 1'b1) : 0;
        own_address    <= stage_words | chunk | merge_words;
        write_address  <= stage_words | chunk;
    end

    wire [LIST_SIZE*LANES-1:0] shared;

    wire [LIST_SIZE*LANES-1:0] shared_parts;
    wire [LIST_SIZE*LANES-1:0] sum_parts;

    tascl_gather #(.WIDTH(LIST_SIZE*LANES)) u_all_shared (.parts(shared_parts), .whole(shared));
    tascl_gather #(.WIDTH(LIST_SIZE*LANES)) u_all_sums (.parts(sum_parts), .whole(sums));

    genvar p;
    generate
        for (p = 0; p < LIST_SIZE; p = p + 1) begin : g_path
            reg [LANES-1:0] memory [0:DEPTH-1];
            reg [LANES-1:0] made;

            wire [LEAF_SIZE-1:0] leaf      = leaf_bits[p*LEAF_SIZE +: LEAF_SIZE];
            wire [LANES-1:0]     inherited;
            wire [LANES-1:0]     own       = memory[own_address];

            tascl_select #(.COUNT(LIST_SIZE), .WIDTH(LANES), .INDEX_BITS(PATH_BITS)) u_shared (
                .enable(do_g), .words(shared), .index(holder[p*PATH_BITS +: PATH_BITS]),
                .word(inherited)
            );

            assign shared_parts[p*LANES +: LANES] = memory[shared_address];
            assign sum_parts[p*LANES +: LANES]    = made;

            always @* begin
                if (!do_g)      made = 0;
                else if (merge) made = inherited ^ own;
                else            made = climb(leaf, inherited, above_leaf, joined);
            end

            always @(posedge clk) begin
                if (do_g) memory[write_address] <= to_store(made, inherited, stage);
            end
        end
    endgenerate

endmodule

`default_nettype wire
