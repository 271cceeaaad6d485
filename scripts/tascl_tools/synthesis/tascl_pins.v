// Puts a register on each port of the core, so that place and route times the paths through them.
// Every port reaches a pin, so no logic is lost. It is for measuring only: the registers break
// the streams' handshakes.
`default_nettype none

module tascl_pins #(
    parameter INPUT_LANES  = 8,
    parameter OUTPUT_BYTES = 1
) (
    input  wire                       clk,
    input  wire [8*INPUT_LANES+3:0]   inputs,
    output reg  [9*OUTPUT_BYTES+12:0] outputs
);

    reg  [8*INPUT_LANES+3:0]   from_pins;
    wire [9*OUTPUT_BYTES+12:0] to_pins;

    always @(posedge clk) {from_pins, outputs} <= {inputs, to_pins};

    tascl_core u_core (
        .clk(clk), .rst(from_pins[0]), .s_axis_tvalid(from_pins[1]), .s_axis_tlast(from_pins[2]),
        .m_axis_tready(from_pins[3]), .s_axis_tdata(from_pins[4 +: 8*INPUT_LANES]),
        .s_axis_tready(to_pins[0]), .m_axis_tvalid(to_pins[1]), .m_axis_tlast(to_pins[2]),
        .small_done(to_pins[3]), .small_failed(to_pins[4]), .overflow(to_pins[5]),
        .large_start(to_pins[6]), .large_done(to_pins[7]), .m_axis_tuser(to_pins[12:8]),
        .m_axis_tkeep(to_pins[13 +: OUTPUT_BYTES]),
        .m_axis_tdata(to_pins[13 + OUTPUT_BYTES +: 8*OUTPUT_BYTES])
    );

endmodule

`default_nettype wire
