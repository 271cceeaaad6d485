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
        reg [WIDTH-1:0]      key         [0:COUNT-1];
        reg [INDEX_BITS-1:0] rank        [0:COUNT-1];
        reg [COUNT-1:0]      rank_plane  [0:INDEX_BITS-1];
        reg [COUNT-1:0]      index_plane [0:INDEX_BITS-1];
        reg [COUNT-1:0]      key_plane   [0:WIDTH-1];
        reg [COUNT-1:0]      chosen;
        reg [WIDTH-1:0]      newcomer;
        reg [INDEX_BITS-1:0] earlier;
        reg                  wins;
        integer i, j, b;
        begin
            for (i = 0; i < COUNT; i = i + 1) begin
                newcomer = all[i*WIDTH +: WIDTH];
                earlier  = 0;
                for (j = 0; j < i; j = j + 1) begin
                    wins    = newcomer < key[j];
                    rank[j] = rank[j] + {{(INDEX_BITS - 1){1'b0}}, wins};
                    earlier = earlier + {{(INDEX_BITS - 1){1'b0}}, !wins};
                end
                key[i]  = newcomer;
                rank[i] = earlier;
            end

            // Output j is an AND-OR of the one key whose rank is j; it is done a bit plane at a time.
            for (i = 0; i < COUNT; i = i + 1) begin
                for (b = 0; b < WIDTH; b = b + 1)
                    key_plane[b][i] = key[i][b];
                for (b = 0; b < INDEX_BITS; b = b + 1)
                    {rank_plane[b][i], index_plane[b][i]} = {rank[i][b], i[b]};
            end
            for (j = 0; j < KEEP; j = j + 1) begin
                chosen = {COUNT{1'b1}};
                for (b = 0; b < INDEX_BITS; b = b + 1)
                    chosen = chosen & (j[b] ? rank_plane[b] : ~rank_plane[b]);
                for (b = 0; b < INDEX_BITS; b = b + 1)
                    sort[j*INDEX_BITS + b] = |(chosen & index_plane[b]);
                for (b = 0; b < WIDTH; b = b + 1)
                    sort[KEEP*INDEX_BITS + j*WIDTH + b] = |(chosen & key_plane[b]);
            end
        end
    endfunction

    always @* begin
        if (enable) {sorted, indices} = sort(keys);
        else        {sorted, indices} = 0;
    end

endmodule

`default_nettype wire
