// Module @NAME@_tb: sends stored words through @NAME@, with stalls on both sides, and checks every beat of the answers.
//
//     iverilog -o @NAME@_tb @NAME@_tb.v @NAME@.v && vvp @NAME@_tb
//     or: verilator --binary --timing @NAME@_tb.v @NAME@.v && obj_dir/V@NAME@_tb
//
// It prints PASS, or stops with a status that is not 0. The answers are those of cellcode's model.
module @NAME@_tb;
    parameter SENT_FILE = "@NAME@_in.hex";
    parameter EXPECTED_FILE = "@NAME@_out.hex";
    localparam SENT = @SENT@, EXPECTED = @EXPECTED@, PATIENCE = @PATIENCE@;
    localparam IN = @IN@, OUT = @OUT@, USER = @USER@;

    // A line is a 1, then {tlast, tdata} or {tuser, tlast, tdata}. The 1 shows that it was read.
    reg [IN+1:0] sent [0:SENT-1];
    reg [USER+OUT+1:0] expected [0:EXPECTED-1];

    reg clk = 0, rst = 1, s_valid = 0, m_ready = 0;
    reg [IN:0] s_beat = 0;
    wire s_ready, m_valid;
    wire [USER+OUT:0] m_beat;
    integer offered = 0, seen = 0, waited = 0;
    // A shift register's noise chooses the stalls, so that they are the same in every simulator.
    reg [15:0] noise = 16'hace1;

    @NAME@ core (
        .clk(clk), @RESET@,
        .s_axis_tdata(s_beat[IN-1:0]), .s_axis_tlast(s_beat[IN]), .s_axis_tvalid(s_valid), .s_axis_tready(s_ready),
        .m_axis_tdata(m_beat[OUT-1:0]), .m_axis_tlast(m_beat[OUT]), .m_axis_tuser(m_beat[USER+OUT:OUT+1]),
        .m_axis_tvalid(m_valid), .m_axis_tready(m_ready)
    );

    initial begin
        $readmemh(SENT_FILE, sent);
        $readmemh(EXPECTED_FILE, expected);
        if (sent[SENT-1][IN+1] !== 1'b1 || expected[EXPECTED-1][USER+OUT+1] !== 1'b1)
            $fatal(1, "FAIL: the vectors are missing or cut short");
        forever #5 clk = !clk;
    end

    always @(posedge clk) begin
        rst <= 0;
        noise <= {noise[14:0], ^(noise & 16'hb400)};
        if (!rst) begin
            // The first half runs at full speed.
            m_ready <= 2 * seen < EXPECTED || noise[0] || noise[5];
            if (!s_valid || s_ready) begin
                s_valid <= 0;
                if (offered < SENT && (2 * offered < SENT || noise[9] || noise[12])) begin
                    {s_valid, s_beat} <= sent[offered];
                    offered <= offered + 1;
                end
            end

            waited <= (s_valid && s_ready) || (m_valid && m_ready) ? 0 : waited + 1;
            if (m_valid !== 1'b0 && seen == EXPECTED) $fatal(1, "FAIL: a beat too many");
            if (m_valid !== 1'b0 && {m_valid, m_beat} !== expected[seen])
                $fatal(1, "FAIL: beat %0d is %h, not %h", seen + 1, {m_valid, m_beat}, expected[seen]);
            if (m_valid && m_ready) seen <= seen + 1;
            if (waited > PATIENCE && seen < EXPECTED) $fatal(1, "FAIL: the core hangs after %0d beats", seen);
            if (waited > 64 && seen == EXPECTED) begin
                $display("PASS: %0d beats", seen);
                $finish;
            end
        end
    end
endmodule
