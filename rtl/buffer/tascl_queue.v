// The LLR buffer's control: which failed frames wait, when the large decoder starts, and overflow.
//
// Every frame is written to a staging slot as it arrives. If it fails, that slot joins the queue in
// exchange for a free one, so no LLRs are ever copied. A frame holds the large decoder for exactly
// LARGE_CYCLES, and one that ends in the cycle of a failure makes room for it.
// With SHORT_CYCLES it first has that long with a short list. If it has `passed` by then it ends
// there; if not, `retry` gives it the rest of its time with the long list.
// Where codes differ, a frame's own time, less one, is in the top CYCLE_BITS of its tag.
// The registered outputs follow `judged` by one cycle.
`default_nettype none

module tascl_queue #(
    parameter ZETA         = 1,   // frames that may wait while one runs
    parameter DROP_NEW     = 0,   // 0: an overflow drops the running frame; 1: the new one
    parameter LARGE_CYCLES = 8,
    parameter SHORT_CYCLES = 0,   // below LARGE_CYCLES; 0: there is no short list
    parameter CYCLE_BITS   = 0,   // above 0: the tags give the time instead
    parameter STAGING      = 2,   // frames between their first beat and their verdict
    parameter TAG_BITS     = 2    // of a label that travels with a frame
) (
    input  wire                              clk,
    input  wire                              rst,
    input  wire                              loaded,       // a frame's last write
    output wire [$clog2(ZETA+1+STAGING)-1:0] write_slot,   // for the frame that is arriving
    output wire                              full,         // a failure would overflow
    output wire [7:0]                        depth,        // frames that wait or run

    input  wire                              judged,   // the small decoder's verdicts, in order
    input  wire                              failed,   // with `judged`
    input  wire [TAG_BITS-1:0]               judged_tag,

    output reg                               start,        // the large decoder takes a frame
    output reg  [TAG_BITS-1:0]               start_tag,    // with `start` or `retry`
    input  wire                              passed,       // the large decoder's last verdict
    output reg                               retry,        // it takes the same frame again
    output reg  [$clog2(ZETA+1+STAGING)-1:0] read_slot,    // from the cycle after `start`
    output reg                               finished,     // it has had its time
    output reg                               overflow,
    output reg  [TAG_BITS-1:0]               dropped_tag   // with `overflow`
);

    localparam PLACES       = ZETA + 1;    // the running frame keeps its place
    localparam SLOT_BITS    = $clog2(PLACES + STAGING);
    localparam PLACE_BITS   = ZETA > 0 ? $clog2(PLACES) : 1;
    localparam STAGING_BITS = $clog2(STAGING);
    localparam COUNT_BITS   = $clog2(PLACES + 1);
    localparam TIMER_BITS   = CYCLE_BITS > 0 ? CYCLE_BITS : $clog2(LARGE_CYCLES);
    localparam integer LAST_STAGING = STAGING - 1;
    localparam integer LAST_CYCLE   = LARGE_CYCLES - 1;
    localparam integer LONG_CYCLES  = LARGE_CYCLES - SHORT_CYCLES;

    function automatic [PLACE_BITS-1:0] next_place(input [PLACE_BITS-1:0] place);
        next_place = place == ZETA[PLACE_BITS-1:0] ? 0 : place + 1'b1;
    endfunction

    function automatic [STAGING_BITS-1:0] next_staging(input [STAGING_BITS-1:0] index);
        next_staging = index == LAST_STAGING[STAGING_BITS-1:0] ? 0 : index + 1'b1;
    endfunction

    // Between them, `queued` and `staged` name every slot exactly once.
    reg [PLACES*SLOT_BITS-1:0]  queued;
    reg [STAGING*SLOT_BITS-1:0] staged;
    reg [TAG_BITS-1:0]          tags [0:PLACES-1];
    reg [PLACE_BITS-1:0]        head, tail;
    reg [STAGING_BITS-1:0]      loading, judging;
    reg [COUNT_BITS-1:0]        count;
    reg [TIMER_BITS-1:0]        timer;

    wire failure   = judged && failed;
    wire tried     = SHORT_CYCLES > 0 && count != 0 && timer == LONG_CYCLES[TIMER_BITS-1:0];
    wire finishing = (count != 0 && timer == 0) || (tried && passed);
    wire too_many  = failure && full;
    wire push      = failure && !(too_many && DROP_NEW != 0);
    wire pop       = finishing || (too_many && DROP_NEW == 0);

    wire [COUNT_BITS-1:0] staying  = pop ? count - 1'b1 : count;    // of the frames already queued
    wire [PLACE_BITS-1:0] next     = pop ? next_place(head) : head;
    wire                  starting = (pop || count == 0) && (staying != 0 || push);

    wire [TAG_BITS-1:0]   next_tag = staying != 0 ? tags[next] : judged_tag;
    wire [TIMER_BITS-1:0] last_cycle;

    generate
        if (CYCLE_BITS > 0) begin : g_own_time
            wire unused = &LAST_CYCLE;
            assign last_cycle = next_tag[TAG_BITS-1 -: TIMER_BITS];
        end else begin : g_one_time
            assign last_cycle = LAST_CYCLE[TIMER_BITS-1:0];
        end
    endgenerate

    assign full       = count == PLACES[COUNT_BITS-1:0] && !finishing;
    assign depth      = {{(8 - COUNT_BITS){1'b0}}, count};
    assign write_slot = staged[loading*SLOT_BITS +: SLOT_BITS];

    integer i;

    always @(posedge clk) begin
        start       <= starting;
        retry       <= tried && !pop;
        finished    <= finishing;
        overflow    <= too_many;
        dropped_tag <= DROP_NEW != 0 ? judged_tag : tags[head];
        start_tag   <= next_tag;
        if (start) read_slot <= queued[head*SLOT_BITS +: SLOT_BITS];

        timer <= starting ? last_cycle : timer - 1'b1;
        count <= push ? staying + 1'b1 : staying;
        head  <= next;
        if (loaded) loading <= next_staging(loading);
        if (judged) judging <= next_staging(judging);
        if (push) begin
            tail       <= next_place(tail);
            tags[tail] <= judged_tag;
            queued[tail*SLOT_BITS +: SLOT_BITS]    <= staged[judging*SLOT_BITS +: SLOT_BITS];
            staged[judging*SLOT_BITS +: SLOT_BITS] <= queued[tail*SLOT_BITS +: SLOT_BITS];
        end

        if (rst) begin
            {start, retry, finished, overflow}    <= 0;
            {count, head, tail, loading, judging} <= 0;
            for (i = 0; i < PLACES; i = i + 1)
                queued[i*SLOT_BITS +: SLOT_BITS] <= i[SLOT_BITS-1:0];
            for (i = 0; i < STAGING; i = i + 1)
                staged[i*SLOT_BITS +: SLOT_BITS] <= i[SLOT_BITS-1:0] + PLACES[SLOT_BITS-1:0];
        end
    end

endmodule

`default_nettype wire
