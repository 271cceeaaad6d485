// A word CYCLES cycles late, or with CYCLES = 0 only wires. No reset.
`default_nettype none

module tascl_delay #(
    parameter WIDTH  = 4,
    parameter CYCLES = 1
) (
    input  wire             clk,
    input  wire [WIDTH-1:0] early,
    output wire [WIDTH-1:0] late
);

    generate
        if (CYCLES != 0) begin : g_held
            reg [CYCLES*WIDTH-1:0] held;
            wire [(CYCLES+1)*WIDTH-1:0] all = {held, early};

            always @(posedge clk) held <= all[CYCLES*WIDTH-1:0];
            assign late = all[CYCLES*WIDTH +: WIDTH];
        end else begin : g_direct
            wire unused = clk;
            assign late = early;
        end
    endgenerate

endmodule

`default_nettype wire
