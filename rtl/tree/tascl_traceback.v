// Recovers the winning path's information bits, so that no path has to carry them through forks.
//
// Each closed leaf leaves a record: every path's new bits, and the path that it grew from. After
// `trace`, the records are followed backwards, one a cycle, while the next frame fills the other
// bank. `done` pulses RECORDS + 1 cycles after `trace`; `word` is valid then, its first bit in bit 0.
// Where codes differ in length, each frame says how many records it has, and its bits are taken from
// `piece` instead: {valid, count, bits with the latest on top}, from the last record to the first.
`default_nettype none

module tascl_traceback #(
    parameter K         = 16,   // information bits, the CRC's among them
    parameter LIST_SIZE = 2,
    parameter LEAF_SIZE = 4,    // bits in the largest leaf
    parameter RECORDS   = 4,    // leaves that close: a traceback step each
    parameter LOADABLE  = 0,    // 1: that is only the most
    parameter PATH_BITS = 1,    // of a row's number: at least 1
    parameter TAG_BITS  = 1,    // of a label that travels with a frame
    parameter PATHS     = LIST_SIZE   // that are recorded at once: all, or one
) (
    input  wire                       clk,
    input  wire                       rst,
    input  wire                       first,           // a frame starts
    input  wire [15:0]                last_record,     // with `first`, if LOADABLE: its records - 1
    input  wire                       last,            // with the frame's last record, or after it
    input  wire                       record,          // the record_* hold paths of a closed leaf
    input  wire                       recorded,        // with the last of them
    input  wire [PATH_BITS-1:0]       record_row,      // of the first; 0 where all come at once
    input  wire [$clog2(LEAF_SIZE):0] record_count,    // the leaf's information bits
    input  wire [PATHS*PATH_BITS-1:0] record_origin,   // each path's row when it opened
    input  wire [PATHS*LEAF_SIZE-1:0] record_bits,     // the latest on top, 0 below the count

    input  wire                       trace,    // start on the frame that has ended
    input  wire [PATH_BITS-1:0]       winner,   // with `trace`: the row to follow
    input  wire [TAG_BITS-1:0]        trace_tag,
    output wire [LEAF_SIZE+$clog2(LEAF_SIZE)+1:0] piece,
    output reg                        done,
    output wire [K-1:0]               word,
    output reg  [TAG_BITS-1:0]        done_tag
);

    localparam PLACE_BITS = $clog2(LEAF_SIZE);
    localparam STEP_BITS  = RECORDS > 1 ? $clog2(RECORDS) : 1;
    localparam ADDR_BITS  = 1 + STEP_BITS + (PATHS < LIST_SIZE ? PATH_BITS : 0);    // {bank, step, row}
    localparam END_BITS   = $clog2(K + 2 * LEAF_SIZE + 1);
    localparam GROUPS     = (K + LEAF_SIZE - 1) / LEAF_SIZE;
    localparam integer LAST_RECORD = RECORDS - 1;

    // Paths that come one by one get a word each, so that following one takes an address and no multiplexer.
    (* no_rw_check *) reg [PATHS*(PATH_BITS+LEAF_SIZE)-1:0] records [0:(1 << ADDR_BITS)-1];
    (* no_rw_check *) reg [PLACE_BITS:0]                    counts  [0:(2 << STEP_BITS)-1];

    reg                 write_bank;
    reg [STEP_BITS-1:0] write_step;

    wire [STEP_BITS+PATH_BITS:0] write_place = {write_bank, write_step, record_row};

    always @(posedge clk) begin
        if (record) begin
            records[write_place[PATH_BITS + STEP_BITS -: ADDR_BITS]] <= {record_origin, record_bits};
            counts[{write_bank, write_step}] <= record_count;
        end
        if (first)         write_step <= 0;
        else if (recorded) write_step <= write_step + 1'b1;
        if (rst)       write_bank <= 1'b0;
        else if (last) write_bank <= !write_bank;
    end

    reg                       tracing, bank;
    reg [STEP_BITS-1:0]       step;
    reg [PATH_BITS-1:0]       path;
    reg [END_BITS-1:0]        end_at;    // the bits below this are still to come
    reg [PLACE_BITS:0]        count;
    reg [PATHS*PATH_BITS-1:0] origins;
    reg [PATHS*LEAF_SIZE-1:0] bits;

    reg [STEP_BITS-1:0] promised, ended;    // `last_record` of the frames being recorded and traced

    always @(posedge clk) begin
        if (first) promised <= last_record[STEP_BITS-1:0];
        if (last)  ended    <= promised;
    end

    wire [STEP_BITS-1:0] last_step = LOADABLE != 0 ? ended : LAST_RECORD[STEP_BITS-1:0];
    wire [PATH_BITS-1:0] lane      = PATHS > 1 ? path : 0;
    wire [LEAF_SIZE-1:0] chosen    = bits[lane*LEAF_SIZE +: LEAF_SIZE];

    assign piece = {tracing, count, chosen};

    wire                 read      = trace || (tracing && step != 0);
    wire                 read_bank = trace ? !write_bank : bank;
    wire [STEP_BITS-1:0] read_step = trace ? last_step : step - 1'b1;
    wire [PATH_BITS-1:0] read_row  = trace ? winner : origins[lane*PATH_BITS +: PATH_BITS];

    wire [STEP_BITS+PATH_BITS:0] read_place = {read_bank, read_step, read_row};
    wire                         unused     = &{last_record, write_place, read_place};

    // Lay a record's bits just below `below`, and over all that is lower: later steps replace that.
    // They are turned to their lanes in one cycle, and spread over the word in the next.
    reg [LEAF_SIZE-1:0] turned;
    reg [END_BITS-1:0]  below;
    reg [K-1:0]         earlier;

    /* verilator lint_off UNUSEDSIGNAL */    // the last tile may reach past K
    wire [GROUPS*LEAF_SIZE-1:0] tiled = {GROUPS{turned}};
    /* verilator lint_on UNUSEDSIGNAL */
    wire [K-1:0]                keep  = {K{1'b1}} << below;
    wire [PLACE_BITS-1:0]       turn  = end_at[PLACE_BITS-1:0];

    assign word = (earlier & keep) | (tiled[K-1:0] & ~keep);

    always @(posedge clk) begin
        tracing <= read && !rst;
        done    <= tracing && step == 0 && !rst;
        if (read) begin
            {origins, bits}    <= records[read_place[PATH_BITS + STEP_BITS -: ADDR_BITS]];
            count              <= counts[{read_bank, read_step}];
            {bank, step, path} <= read_place;
        end
        if (tracing) begin
            turned  <= chosen << turn | chosen >> (LEAF_SIZE[PLACE_BITS:0] - {1'b0, turn});
            below   <= end_at;
            earlier <= word;
            end_at  <= end_at - {{(END_BITS - PLACE_BITS - 1){1'b0}}, count};
        end
        if (trace) begin
            end_at   <= K[END_BITS-1:0];
            done_tag <= trace_tag;
        end
    end

endmodule

`default_nettype wire
