// Picks the KEEP smallest of COUNT unsigned keys, in rising order. Combinational.
// Each key's rank is the number of keys that go before it; a tie goes to the lower index.
// The outputs are 0 while `enable` is low.
`default_nettype none

module tascl_sorter #(
    parameter COUNT = 4,
    parameter KEEP  = 2,
    parameter WIDTH = 8
) (
    input  wire                          enable,
    input  wire [COUNT*WIDTH-1:0]        keys,
    output reg  [KEEP*WIDTH-1:0]         sorted,
    output reg  [KEEP*$clog2(COUNT)-1:0] indices
);

    localparam INDEX_BITS = $clog2(COUNT);

    function automatic [KEEP*(WIDTH+INDEX_BITS)-1:0] sort(input [COUNT*WIDTH-1:0] all);
        reg [WIDTH-1:0]            key  [0:COUNT-1];
        reg [INDEX_BITS-1:0]       rank [0:COUNT-1];
        reg [INDEX_BITS-1:0]       earlier;
        reg [WIDTH+INDEX_BITS-1:0] picked;
        reg                        wins;
        integer i, j;
        begin
            for (i = 0; i < COUNT; i = i + 1) begin
                key[i]  = all[i*WIDTH +: WIDTH];
                earlier = 0;
                for (j = 0; j < i; j = j + 1) begin
                    wins    = key[i] < key[j];
                    rank[j] = rank[j] + {{(INDEX_BITS - 1){1'b0}}, wins};
                    earlier = earlier + {{(INDEX_BITS - 1){1'b0}}, !wins};
                end
                rank[i] = earlier;
            end
            for (j = 0; j < KEEP; j = j + 1) begin
                picked = 0;
                for (i = 0; i < COUNT; i = i + 1)
                    picked = picked | (rank[i] == j[INDEX_BITS-1:0] ? {key[i], i[INDEX_BITS-1:0]} : 0);
                sort[j*INDEX_BITS +: INDEX_BITS]         = picked[INDEX_BITS-1:0];
                sort[KEEP*INDEX_BITS + j*WIDTH +: WIDTH] = picked[INDEX_BITS +: WIDTH];
            end
        end
    endfunction

    always @* begin
        if (enable) {sorted, indices} = sort(keys);
        else        {sorted, indices} = 0;
    end

endmodule

`default_nettype wire
