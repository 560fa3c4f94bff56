// Module @NAME@_tb: sends stored words through @NAME@, and checks every answer. A core with registers is also stalled.
//
//     iverilog -o @NAME@_tb @NAME@_tb.v @NAME@.v && vvp @NAME@_tb
//     or: verilator --binary --timing @NAME@_tb.v @NAME@.v && obj_dir/V@NAME@_tb
//
// It prints PASS, or stops with a status that is not 0. The answers are those of cellcode's model.
module @NAME@_tb;
    parameter SENT_FILE = "@NAME@_in.hex";
    parameter EXPECTED_FILE = "@NAME@_out.hex";
    localparam WORDS = @WORDS@, STAGES = @STAGES@, IN = @IN@, OUT = @OUT@;

    // A line is a 1, then data_in, or {syndrome, corrected, lost, data_out} as far as the core has them.
    // The 1 shows that it was read.
    reg [IN:0] sent [0:WORDS-1];
    reg [OUT:0] expected [0:WORDS-1];

    reg clk = 0;
    integer taken = 0;
    // A shift register's noise chooses the stalls, so that they are the same in every simulator.
    reg [15:0] noise = 16'hace1;
    wire enable = STAGES == 0 || noise[0] || noise[5];
    // A stalled core is offered another word, which it must ignore.
    wire [IN-1:0] word = sent[taken % WORDS][IN-1:0] ^ {IN{!enable}};
    wire [OUT-1:0] answer;

    @NAME@ core (@PORTS@);

    initial begin
        $readmemh(SENT_FILE, sent);
        $readmemh(EXPECTED_FILE, expected);
        if (sent[WORDS-1][IN] !== 1'b1 || expected[WORDS-1][OUT] !== 1'b1)
            $fatal(1, "FAIL: the vectors are missing or cut short");
        forever #5 clk = !clk;
    end

    always @(posedge clk) begin
        noise <= {noise[14:0], ^(noise & 16'hb400)};
        if (enable) taken <= taken + 1;
        if (taken == WORDS + STAGES) begin
            $display("PASS: %0d words", WORDS);
            $finish;
        end else if (taken >= STAGES && {1'b1, answer} !== expected[taken-STAGES])
            $fatal(1, "FAIL: word %0d is %h, not %h", taken - STAGES + 1, {1'b1, answer}, expected[taken-STAGES]);
    end
endmodule
