// Flips bits inside the RAM, and checks what a read then gives. It prints PASS, or stops with a status that is not 0.
module protected_ram_tb;
    reg clk = 0, write = 0, read = 0;
    reg [7:0] address = 0;
    reg [63:0] data = 0;
    wire [63:0] read_data;
    wire corrected, lost;
    integer first, second;

    protected_ram ram (
        .clk(clk), .write(write), .write_address(address), .write_data(data),
        .read(read), .read_address(address), .read_data(read_data), .corrected(corrected), .lost(lost)
    );

    task tick(input writes, input reads);
        begin
            {write, read} = {writes, reads};
            #5 clk = 1;
            #5 clk = 0;
        end
    endtask

    // Writes a new word at the next address, with these bits wrong.
    task write_with(input [71:0] errors);
        begin
            address = address + 1;
            data = {$random, $random};
            tick(1, 0);
            ram.memory[address] = ram.memory[address] ^ errors;
        end
    endtask

    // The second clock leaves room for a repair.
    task read_back(input is_corrected, input is_lost);
        begin
            tick(0, 1);
            if ({corrected, lost} !== {is_corrected, is_lost} || (!is_lost && read_data !== data))
                $fatal(1, "FAIL: address %0d gives %h, corrected %b, lost %b", address, read_data, corrected, lost);
            tick(0, 0);
        end
    endtask

    initial begin
        for (first = 0; first < 72; first = first + 1) begin
            write_with(72'd1 << first);
            read_back(1, 0);
            read_back(0, 0);
            for (second = 0; second < first; second = second + 1) begin
                write_with(72'd1 << first | 72'd1 << second);
                read_back(0, 1);
            end
        end

        // A repair never undoes a write.
        write_with(72'd1);
        data = ~data;
        tick(1, 1);
        tick(0, 0);
        read_back(0, 0);

        // Neither all zeros nor all ones is a codeword, so a dead RAM is noticed.
        ram.memory[address] = 0;
        read_back(0, 1);
        ram.memory[address] = ~72'd0;
        read_back(0, 1);
        $display("PASS");
        $finish;
    end
endmodule
