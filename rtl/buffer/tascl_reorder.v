// Restores the order of frames, and gives them all the same latency, or lets each leave early.
//
// A frame gets a slot with the small decoder's verdict. Each decoder has its own payload memory,
// so they never compete for a port. HOLD + 1 cycles after its verdict, by when the large decoder
// has finished or dropped it, the frame is offered on `out_*`; it stays there until `out_ready`.
// With SETTLE it is offered as soon as it is certain instead: three cycles after the last of its
// verdict, its small payload and, if it failed, its drop or SETTLE cycles after it `finished`.
// `room` is low while every slot is promised to an admitted frame.
`default_nettype none

module tascl_reorder #(
    parameter PAYLOAD_BITS = 8,
    parameter SLOTS        = 4,   // frames that it can hold
    parameter HOLD         = 8,   // the longest wait for a result; at least 2
    parameter SETTLE       = 0,   // above 0: early output. At most the time between two `finished`
    parameter SPARE        = 0    // slots that stay unused for a while after their frame has left
) (
    input  wire                     clk,
    input  wire                     rst,
    output wire                     room,
    input  wire                     admit,   // a frame has come in

    input  wire                     judged,        // its verdict, with the next three
    input  wire                     failed,
    input  wire                     erased,
    input  wire                     malformed,
    output reg  [$clog2(SLOTS)-1:0] judged_slot,   // the slot that it gets

    input  wire                     small_done,      // once a frame, in order
    output reg  [$clog2(SLOTS)-1:0] small_slot,      // that it goes to
    input  wire [PAYLOAD_BITS-1:0]  small_payload,   // payloads have their first bit in bit 0
    input  wire                     large_done,      // in any order, so it names its slot
    input  wire                     large_ok,
    input  wire [$clog2(SLOTS)-1:0] large_slot,
    input  wire [PAYLOAD_BITS-1:0]  large_payload,
    input  wire                     finished,        // a frame has had its time, and cannot be dropped
    input  wire                     drop,            // an overflow took this slot's frame; never with `judged`
    input  wire [$clog2(SLOTS)-1:0] drop_slot,

    output wire                     read,        // a frame moves to `out_*`
    output reg  [$clog2(SLOTS)-1:0] read_slot,   // from this slot
    output reg                      out_valid,
    input  wire                     out_ready,
    output wire [PAYLOAD_BITS-1:0]  out_payload,
    output wire [4:0]               out_status   // {malformed, erased, dropped, large, ok}
);

    localparam SLOT_BITS  = $clog2(SLOTS);
    localparam COUNT_BITS = $clog2(SLOTS + 1);
    localparam TIME_BITS  = $clog2(HOLD);
    localparam integer LAST_SLOT = SLOTS - 1;
    localparam integer USABLE    = SLOTS - SPARE;
    localparam integer WAIT      = HOLD - 1;

    function automatic [SLOT_BITS-1:0] next(input [SLOT_BITS-1:0] slot);
        next = slot == LAST_SLOT[SLOT_BITS-1:0] ? 0 : slot + 1'b1;
    endfunction

    function automatic [COUNT_BITS-1:0] tally(input [COUNT_BITS-1:0] count, input up, input down);
        tally = up == down ? count : up ? count + 1'b1 : count - 1'b1;
    endfunction

    (* no_rw_check *) reg [PAYLOAD_BITS-1:0] small_results [0:SLOTS-1];
    (* no_rw_check *) reg [PAYLOAD_BITS:0]   large_results [0:SLOTS-1];

    // {malformed, erased, dropped, failed}. They steer a whole payload, which a block RAM is too slow for.
    (* ram_style = "distributed" *) reg [3:0] verdicts [0:SLOTS-1];

    reg [TIME_BITS-1:0] due [0:SLOTS-1];

    reg [TIME_BITS-1:0]  now;
    reg [SLOT_BITS-1:0]  ripening_slot;
    reg [COUNT_BITS-1:0] admitted;    // frames between `admit` and `out_*`
    reg [COUNT_BITS-1:0] ripening;    // those that are judged, and wait for their time
    reg [COUNT_BITS-1:0] ripe;        // those whose time has come

    wire                 noting     = judged || drop;
    wire [SLOT_BITS-1:0] noted_slot = drop ? drop_slot : judged_slot;

    wire certain;    // of the oldest frame that is not ripe
    wire ripens = ripening != 0 && certain;

    assign read = ripe != 0 && (!out_valid || out_ready);
    assign room = admitted != USABLE[COUNT_BITS-1:0];

    generate
        if (SETTLE == 0) begin : g_on_time
            wire unused = finished;

            // Frames ripen on time whatever the sink does, so `now` may wrap.
            assign certain = due[ripening_slot] == now;
        end else begin : g_early
            localparam TIMER_BITS = $clog2(SETTLE + 1);

            reg [COUNT_BITS-1:0] small_ready, large_ready;    // results of frames that are not ripe
            reg [TIMER_BITS-1:0] settling;
            reg                  queued [0:SLOTS-1];          // it failed, and has not been dropped

            wire needs_large = queued[ripening_slot];
            wire unused      = &due[0];

            assign certain = small_ready != 0 && (!needs_large || large_ready != 0);

            always @(posedge clk) begin
                if (noting) queued[noted_slot] <= failed && !drop;
                small_ready <= tally(small_ready, small_done, ripens);
                large_ready <= tally(large_ready, settling == 1, ripens && needs_large);
                if (finished)           settling <= SETTLE[TIMER_BITS-1:0];
                else if (settling != 0) settling <= settling - 1'b1;
                if (rst) {small_ready, large_ready, settling} <= 0;
            end
        end
    endgenerate

    reg [PAYLOAD_BITS-1:0] out_small;
    reg [PAYLOAD_BITS:0]   out_large;
    reg                    out_failed, out_erased, out_malformed, out_dropped;

    wire from_large = out_failed && !out_dropped;
    wire ok         = from_large ? out_large[PAYLOAD_BITS]
                                 : !(out_failed || out_erased || out_malformed);

    assign out_status  = {out_malformed, out_erased, out_dropped, from_large, ok};
    assign out_payload = out_malformed ? {PAYLOAD_BITS{1'b0}}
                       : from_large ? out_large[PAYLOAD_BITS-1:0] : out_small;

    always @(posedge clk) begin
        now      <= now + 1'b1;
        admitted <= tally(admitted, admit, read);
        ripening <= tally(ripening, judged, ripens);
        ripe     <= tally(ripe, ripens, read);

        if (noting) verdicts[noted_slot] <= drop ? 4'b0011 : {malformed, erased, 1'b0, failed};
        if (judged) begin
            due[judged_slot] <= now + WAIT[TIME_BITS-1:0];
            judged_slot      <= next(judged_slot);
        end
        if (small_done) begin
            small_results[small_slot] <= small_payload;
            small_slot                <= next(small_slot);
        end
        if (large_done) large_results[large_slot] <= {large_ok, large_payload};
        if (ripens)     ripening_slot <= next(ripening_slot);

        if (out_ready) out_valid <= 1'b0;
        if (read) begin
            out_valid <= 1'b1;
            out_small <= small_results[read_slot];
            out_large <= large_results[read_slot];
            read_slot <= next(read_slot);
            {out_malformed, out_erased, out_dropped, out_failed} <= verdicts[read_slot];
        end

        if (rst) begin
            {now, admitted, ripening, ripe, out_valid}          <= 0;
            {judged_slot, small_slot, ripening_slot, read_slot} <= 0;
        end
    end

endmodule

`default_nettype wire
