// A RAM of 64-bit words that corrects one wrong bit in each, and flags two.
// Reading a word that has one wrong bit also writes it back clean, so that errors do not add up.
`default_nettype none

module protected_ram #(
    parameter ADDRESS_BITS = 8
) (
    input wire clk,
    input wire write,
    input wire [ADDRESS_BITS-1:0] write_address,
    input wire [63:0] write_data,
    input wire read,
    input wire [ADDRESS_BITS-1:0] read_address,
    // These are valid in the clock after read. A word that is read as it is written gives its old value.
    output wire [63:0] read_data,
    output wire corrected,
    output wire lost
);
    reg [71:0] memory [0:(1 << ADDRESS_BITS)-1];
    reg [71:0] stored;
    reg [ADDRESS_BITS-1:0] stored_address;
    reg is_current = 0;
    wire [71:0] codeword, fixed;

    secded_encoder encoder (.data_in(write_data), .data_out(codeword));
    secded_corrector corrector (.data_in(stored), .data_out(fixed), .corrected(corrected), .lost(lost));
    assign read_data = fixed[71:8];

    // The user's write has the port first. A repair that must give way happens at a later read.
    wire repair = is_current && corrected;
    wire [ADDRESS_BITS-1:0] address = write ? write_address : stored_address;

    always @(posedge clk) begin
        if (write || repair) memory[address] <= write ? codeword : fixed;
        if (read) stored <= memory[read_address];
        stored_address <= read_address;
        // A word that was replaced as it was read must not be written back.
        is_current <= read && !(write && write_address == read_address);
    end
endmodule

`default_nettype wire
