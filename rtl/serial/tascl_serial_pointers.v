// For each path and stage, the row whose memory has that stage, as in tascl_pointers. A path's
// holders follow its parent by a cycle, and it claims the stage that it writes.
// A suffix _k marks a signal of pipeline step k; see tascl_serial_decoder.
`default_nettype none

module tascl_serial_pointers #(
    parameter N         = 32,
    parameter PATH_BITS = 1   // of a row's number: at least 1
) (
    input  wire                   clk,
    input  wire [2*PATH_BITS+1:0] path_0,          // see tascl_passes
    input  wire                   compute_0,       // an f or a g
    input  wire [3:0]             stage_0,         // f or g writes a node of 2**stage LLRs
    input  wire [3:0]             read_stage_0,    // the stage that this pass reads
    input  wire [3:0]             merge_stage_0,   // that g's sums come from; 0: the leaf
    output reg  [PATH_BITS-1:0]   llr_holder_1,    // of the read stage
    output reg  [PATH_BITS-1:0]   sum_holder_1     // of the merge stage
);

    // Stage 0 is never read again, and the channel has no holder.
    localparam TOP_STAGE = $clog2(N) - 1;

    wire [TOP_STAGE*PATH_BITS-1:0] inherited;
    reg  [TOP_STAGE*PATH_BITS-1:0] claimed;

    tascl_rows #(.WIDTH(TOP_STAGE * PATH_BITS), .PATH_BITS(PATH_BITS), .CYCLES(1)) u_rows (
        .clk(clk), .path(path_0), .inherited(inherited), .word(claimed)
    );

    reg [TOP_STAGE:1]   reads, merges, writes;    // a bit for each stage
    reg [PATH_BITS-1:0] row_1, holder;
    integer s, t;

    always @(posedge clk) begin
        row_1 <= path_0[PATH_BITS-1:0];
        for (t = 1; t <= TOP_STAGE; t = t + 1) begin
            reads[t]  <= read_stage_0 == t[3:0];
            merges[t] <= merge_stage_0 == t[3:0];
            writes[t] <= compute_0 && stage_0 == t[3:0];
        end
    end

    always @* begin
        {llr_holder_1, sum_holder_1} = 0;
        for (s = 1; s <= TOP_STAGE; s = s + 1) begin
            holder       = inherited[(s - 1)*PATH_BITS +: PATH_BITS];
            llr_holder_1 = llr_holder_1 | (holder & {PATH_BITS{reads[s]}});
            sum_holder_1 = sum_holder_1 | (holder & {PATH_BITS{merges[s]}});
            claimed[(s - 1)*PATH_BITS +: PATH_BITS] = writes[s] ? row_1 : holder;
        end
    end

endmodule

`default_nettype wire
