// Sends the tests' pattern, on SPI or on the 8080 bus. The design has a clock and an active-high reset of its
// own, vectors, and nets that show in two scopes, all of which a reader must see past.
`timescale 1ns / 1ps

module sender (input clk, input rst, output reg sck, mosi, wr_n, dc, cs_n, output reg [7:0] db);
    localparam [55:0] START = 56'hAE_A1_C8_20_00_8D_14;
    reg [10:0] index;
    reg [4:0] phase;
    wire [9:0] at = index - 7;
    wire [7:0] value = index < 7 ? START[55 - 8 * index -: 8] : index == 1031 ? 8'hAF : at * 7 + at / 128;

    always @(posedge clk)
        if (rst) begin
            {sck, mosi, wr_n, dc, cs_n, index, phase} <= {5'b00101, 16'd0};
        end else if (index <= 1031) begin
            phase <= phase == 19 ? 0 : phase + 1;
            index <= index + (phase == 19);
            dc <= index >= 7 && index < 1031;
            cs_n <= phase > 17;
`ifdef SPI
            sck <= phase[0] && phase < 16;
            if (!phase[0] && phase < 16) mosi <= value[7 - phase[3:1]];
`else
            db <= value;
            wr_n <= phase != 4;
`endif
        end
endmodule

module bench;
    reg clk = 0, rst = 1;
    wire sck, mosi, wr_n, dc, cs_n;
    wire [7:0] db;
    sender dut (clk, rst, sck, mosi, wr_n, dc, cs_n, db);
    always #62.5 clk = !clk;
    initial begin
        $dumpfile("bench.vcd");
        $dumpvars;
        #1000 rst = 0;
        #2600000 $finish;
    end
endmodule
