// For each path and stage, the path whose memory holds that stage.
//
// One pointer serves the LLRs and the partial sums, since g writes both. While a leaf forks, only
// `origin` follows the survivors; the next f or g copies the origin's pointers, and claims the
// stages that it writes. No reset: a stage is always written before it is read.
`default_nettype none

module tascl_pointers #(
    parameter N         = 32,
    parameter LIST_SIZE = 2,
    parameter PATH_BITS = 1
) (
    input  wire                           clk,
    input  wire [3:0]                     ahead_merge_stage,
    input  wire                           compute,
    input  wire                           fused,
    input  wire [3:0]                     stage,
    input  wire [LIST_SIZE*PATH_BITS-1:0] origin,
    output wire [LIST_SIZE*PATH_BITS-1:0] llr_holder,   // of stage + 1
    output wire [LIST_SIZE*PATH_BITS-1:0] sum_holder    // of the merge stage, or the origin
);

    localparam STAGES = $clog2(N);
    localparam ROW    = STAGES * PATH_BITS;

    reg [3:0] merge_stage;
    always @(posedge clk) merge_stage <= ahead_merge_stage;

    wire [LIST_SIZE*ROW-1:0] rows;

    genvar p;
    generate
        for (p = 0; p < LIST_SIZE; p = p + 1) begin : g_path
            localparam integer SELF = p;

            // Entry s names the holder of stage s + 1. Stage 0 is never stored, and the top
            // entry, for the channel, is never used.
            reg  [ROW-1:0]       row;
            wire [PATH_BITS-1:0] ancestor  = origin[p*PATH_BITS +: PATH_BITS];
            wire [ROW-1:0]       inherited;
            wire [3:0]           merged    = merge_stage - 4'd1;
            integer s;

            tascl_select #(.COUNT(LIST_SIZE), .WIDTH(ROW), .INDEX_BITS(PATH_BITS)) u_row (
                .enable(compute), .words(rows), .index(ancestor), .word(inherited)
            );

            assign rows[p*ROW +: ROW] = row;
            assign llr_holder[p*PATH_BITS +: PATH_BITS] = inherited[stage*PATH_BITS +: PATH_BITS];
            assign sum_holder[p*PATH_BITS +: PATH_BITS] =
                merge_stage == 4'd0 ? ancestor : row[merged*PATH_BITS +: PATH_BITS];

            always @(posedge clk) begin
                if (compute) begin
                    for (s = 1; s <= STAGES; s = s + 1)
                        row[(s - 1)*PATH_BITS +: PATH_BITS] <=
                            stage == s[3:0] || (fused && stage == s[3:0] + 4'd1)
                            ? SELF[PATH_BITS-1:0] : inherited[(s - 1)*PATH_BITS +: PATH_BITS];
                end
            end
        end
    endgenerate

endmodule

`default_nettype wire
