// Runs each path's CRC as its leaves close. The verdict follows a leaf's bits by two cycles. With
// CRC_BITS = 0 every path passes. A suffix _k marks a signal of pipeline step k; see tascl_serial_decoder.
`default_nettype none

module tascl_serial_crc #(
    parameter        LEAF_SIZE  = 4,        // bits in the largest leaf
    parameter        CRC_BITS   = 6,
    parameter        R          = 6,        // CRC_BITS, but at least 1
    parameter [31:0] CRC_POLY   = 32'h21,   // without its leading term
    parameter        BY_COLUMNS = 0,        // see tascl_crc_path
    parameter        PATH_BITS  = 1         // of a row's number: at least 1
) (
    input  wire                       clk,
    input  wire [2*PATH_BITS+1:0]     path_2,       // see tascl_passes
    input  wire                       first_3,      // a frame's first instruction
    input  wire [R-1:0]               seed,         // what the remainders then start from
    input  wire                       closing_3,    // the path closes a leaf
    input  wire [$clog2(LEAF_SIZE):0] count_3,      // that leaf's information bits
    input  wire [LEAF_SIZE-1:0]       bits_3,       // the latest on top, 0 below the count
    input  wire [R*LEAF_SIZE-1:0]     columns_3,    // see tascl_record
    output wire [R-1:0]               remainder_4,
    output reg                        fails_5       // its bits so far leave a remainder
);

    wire [R-1:0] inherited_3;
    reg          valid_3;

    tascl_rows #(.WIDTH(R), .PATH_BITS(PATH_BITS), .CYCLES(2)) u_rows (
        .clk(clk), .path(path_2), .inherited(inherited_3), .word(remainder_4)
    );

    // A pass that closes no leaf adds no bits.
    tascl_crc_path #(
        .LEAF_SIZE(LEAF_SIZE), .R(R), .POLYNOMIAL(CRC_POLY[R-1:0]), .BY_COLUMNS(BY_COLUMNS)
    ) u_crc (
        .clk(clk), .first(first_3), .seed(seed), .record(valid_3), .inherited(inherited_3),
        .bits(closing_3 ? bits_3 : {LEAF_SIZE{1'b0}}), .columns(columns_3),
        .count(closing_3 ? count_3 : {($clog2(LEAF_SIZE) + 1){1'b0}}), .remainder(remainder_4)
    );

    always @(posedge clk) {valid_3, fails_5} <= {path_2[2*PATH_BITS+1], CRC_BITS > 0 && |remainder_4};

endmodule

`default_nettype wire
