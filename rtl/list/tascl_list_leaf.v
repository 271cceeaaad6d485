// List management: each path's metric and leaf codeword, and one fork and pruning a cycle.
//
// Metrics are unsigned and saturate; closing a leaf subtracts the best from all. A fork leaves the
// paths sorted, and on a tie an unchanged path goes before a flipped one. Until the list has grown,
// its spare rows are clones marked `dead`, which sort last.
`default_nettype none

module tascl_list_leaf #(
    parameter LIST_SIZE   = 2,
    parameter LEAF_SIZE   = 4,
    parameter LLR_BITS    = 7,
    parameter METRIC_BITS = 8,
    parameter PATH_BITS   = 1
) (
    input  wire                                    clk,
    input  wire                                    first,
    input  wire                                    leaf_open,
    input  wire                                    leaf_anchor,
    input  wire                                    leaf_fork,
    input  wire                                    leaf_close,
    input  wire                                    is_rate0,
    input  wire                                    is_repetition,
    input  wire                                    is_parity,
    input  wire [LEAF_SIZE-1:0]                    present,
    input  wire [LIST_SIZE*LEAF_SIZE*LLR_BITS-1:0] llrs,
    output wire [LIST_SIZE*LEAF_SIZE-1:0]          bits,      // 0 unless leaf_close
    output wire [LIST_SIZE*PATH_BITS-1:0]          origin,    // each path's row when the leaf opened
    output wire [LIST_SIZE*METRIC_BITS-1:0]        metrics
);

    localparam LEAF       = LEAF_SIZE * LLR_BITS;
    localparam PLACE_BITS = $clog2(LEAF_SIZE);
    localparam LEAF_SUM   = LLR_BITS - 1 + PLACE_BITS;
    localparam SUM_BITS   = LEAF_SUM > METRIC_BITS ? LEAF_SUM : METRIC_BITS;
    localparam KEY_BITS   = METRIC_BITS + 1;
    localparam PICK_BITS  = PATH_BITS + 1;

    function automatic [METRIC_BITS-1:0] add(input [METRIC_BITS-1:0] metric, input [SUM_BITS-1:0] amount);
        reg [SUM_BITS:0] total;
        begin
            total = {{(SUM_BITS + 1 - METRIC_BITS){1'b0}}, metric} + {1'b0, amount};
            add   = |total[SUM_BITS:METRIC_BITS] ? {METRIC_BITS{1'b1}} : total[METRIC_BITS-1:0];
        end
    endfunction

    function automatic [LEAF_SIZE-1:0] only(input flag, input [PLACE_BITS-1:0] at);
        only = flag ? {{(LEAF_SIZE - 1){1'b0}}, 1'b1} << at : 0;
    endfunction

    // By origin.
    wire [PLACE_BITS-1:0] place        [0:LIST_SIZE-1];
    wire [SUM_BITS-1:0]   cost         [0:LIST_SIZE-1];
    wire [PLACE_BITS-1:0] anchor_place [0:LIST_SIZE-1];
    wire [LLR_BITS-2:0]   anchor_cost  [0:LIST_SIZE-1];

    // By path.
    wire [LEAF_SIZE-1:0]  path_bits    [0:LIST_SIZE-1];
    wire [PATH_BITS-1:0]  path_origin  [0:LIST_SIZE-1];
    wire                  path_toggled [0:LIST_SIZE-1];
    wire [PLACE_BITS-1:0] path_place   [0:LIST_SIZE-1];

    // Candidate p keeps path p; candidate LIST_SIZE + p flips it.
    wire [2*LIST_SIZE*KEY_BITS-1:0] keys;
    wire [LIST_SIZE*KEY_BITS-1:0]   sorted;
    wire [LIST_SIZE*PICK_BITS-1:0]  picks;

    tascl_sorter #(.COUNT(2 * LIST_SIZE), .KEEP(LIST_SIZE), .WIDTH(KEY_BITS)) u_sorter (
        .enable (leaf_fork),
        .keys   (keys),
        .sorted (sorted),
        .indices(picks)
    );

    genvar p;
    generate
        for (p = 0; p < LIST_SIZE; p = p + 1) begin : g_path
            localparam integer SELF = p;

            reg [METRIC_BITS-1:0] metric;
            reg                   dead;
            reg [LEAF_SIZE-1:0]   word;       // without the anchor's flip
            reg                   toggled;    // the anchor is flipped
            reg [PATH_BITS-1:0]   ancestor;

            wire [LEAF_SIZE-1:0] likely;
            wire [SUM_BITS-1:0]  penalty;

            tascl_fork_source #(
                .LEAF_SIZE(LEAF_SIZE), .LLR_BITS(LLR_BITS), .SUM_BITS(SUM_BITS)
            ) u_source (
                .clk          (clk),
                .leaf_open    (leaf_open),
                .leaf_anchor  (leaf_anchor),
                .leaf_fork    (leaf_fork),
                .is_rate0     (is_rate0),
                .is_repetition(is_repetition),
                .present      (present),
                .llrs         (llrs[p*LEAF +: LEAF]),
                .likely       (likely),
                .penalty      (penalty),
                .place        (place[p]),
                .cost         (cost[p]),
                .anchor_place (anchor_place[p]),
                .anchor_cost  (anchor_cost[p])
            );

            wire [SUM_BITS-1:0] anchor = {{(SUM_BITS - LLR_BITS + 1){1'b0}},
                                          is_parity ? anchor_cost[ancestor] : {(LLR_BITS - 1){1'b0}}};
            wire [SUM_BITS-1:0] flip_cost = toggled ? cost[ancestor] - anchor : cost[ancestor] + anchor;

            wire [PICK_BITS-1:0] pick    = picks[p*PICK_BITS +: PICK_BITS];
            wire                 flipped = pick >= LIST_SIZE[PICK_BITS-1:0];
            wire [PATH_BITS-1:0] parent  = pick[PATH_BITS-1:0]
                                         - (flipped ? LIST_SIZE[PATH_BITS-1:0] : {PATH_BITS{1'b0}});

            assign path_bits[p]    = word;
            assign path_origin[p]  = ancestor;
            assign path_toggled[p] = toggled;
            assign path_place[p]   = place[ancestor];

            assign keys[p*KEY_BITS +: KEY_BITS]               = {dead, metric};
            assign keys[(LIST_SIZE + p)*KEY_BITS +: KEY_BITS] = {dead, add(metric, flip_cost)};

            assign origin[p*PATH_BITS +: PATH_BITS]      = ancestor;
            assign metrics[p*METRIC_BITS +: METRIC_BITS] = metric;
            assign bits[p*LEAF_SIZE +: LEAF_SIZE] =
                leaf_close ? word ^ only(is_parity && toggled, anchor_place[ancestor]) : 0;

            always @(posedge clk) begin
                if (first) begin
                    metric   <= 0;
                    dead     <= SELF != 0;
                    ancestor <= SELF[PATH_BITS-1:0];
                end else if (leaf_open) begin
                    metric  <= add(metric, penalty);
                    word    <= likely;
                    toggled <= ^likely;
                end else if (leaf_anchor) begin
                    if (toggled) metric <= add(metric, cost[p]);
                end else if (leaf_fork) begin
                    {dead, metric} <= sorted[p*KEY_BITS +: KEY_BITS];
                    ancestor       <= path_origin[parent];
                    toggled        <= path_toggled[parent] ^ flipped;
                    word           <= path_bits[parent] ^ (flipped && is_repetition
                                      ? present : only(flipped, path_place[parent]));
                end else if (leaf_close) begin
                    metric   <= metric - metrics[METRIC_BITS-1:0];
                    ancestor <= SELF[PATH_BITS-1:0];
                end
            end
        end
    endgenerate

endmodule

`default_nettype wire
