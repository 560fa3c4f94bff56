//! The real host code, over a pseudo-terminal, against a Verilated board.

use std::io::{Read, Write};
use std::time::Duration;

use cellcode_rtl_gen::{Block, Core, Request};
use cellcode_testbench::board::{BoardTop, Simulated};
use cellcode_toolchain::{ICEBOX_VLOG, ICEUNPACK, YOSYS};
use serialport::{SerialPort, TTYPort};

use crate::common::{Desk, random_bytes};

fn cores(spec: &str, lanes: usize) -> Vec<Core> {
    let code = spec.parse().unwrap();
    Block::of(&code)
        .unwrap()
        .iter()
        .map(|&block| Request::new(block).lanes(lanes).generate(&code).unwrap())
        .collect()
}

/// Runs `host` with the flags for a board. Byte `n` of each direction becomes `damage(n, byte)`.
fn with_board(cores: &[Core], damage: fn(usize, u8) -> Option<u8>, host: impl FnOnce(&str) + Send) {
    let (mut near, far) = TTYPort::pair().unwrap();
    near.set_timeout(Duration::from_millis(1)).unwrap();
    let (flags, top) = (
        format!("--engine board --port {} --timeout 1500", far.name().unwrap()),
        BoardTop::new("top", cores, 8).unwrap(),
    );
    let bridge = |mut board: Simulated| {
        std::thread::scope(|scope| {
            let (host, mut buffer, mut counts) = (scope.spawn(|| host(&flags)), [0; 4096], [0, 0]);
            let mut pass = |side: usize, bytes: &[u8]| {
                bytes
                    .iter()
                    .filter_map(|&byte| {
                        counts[side] += 1;
                        damage(counts[side], byte)
                    })
                    .collect::<Vec<u8>>()
            };
            while !host.is_finished() {
                let count = near.read(&mut buffer).unwrap_or(0);
                board.write_all(&pass(0, &buffer[..count])).unwrap();
                if board.wait(8000) > 0 {
                    let count = board.read(&mut buffer).unwrap();
                    near.write_all(&pass(1, &buffer[..count])).unwrap();
                }
            }
        })
    };
    Simulated::run(&top, bridge).unwrap();
}

#[test]
fn every_command_works_through_the_board() {
    let (desk, spec, data) = (Desk::new(), "ncc:n=5,q=8", random_bytes(700));
    with_board(
        &cores(spec, 2),
        |_, byte| Some(byte),
        |board| {
            let image = desk.pipe(&format!("encode {spec} {board}"), &data).ok().bytes;
            assert_eq!(image, desk.pipe(&format!("encode {spec}"), &data).ok().bytes);
            assert_eq!(desk.pipe(&format!("decode {spec} {board}"), image).ok().bytes, data);
            assert_eq!(
                desk.pipe(&format!("correct {spec} {board}"), "1 0 0 0 4").ok().out,
                "2 0 0 0 4  # corrected 1\n"
            );
            let verified = desk.run(&format!("verify {spec} --count 300 {board}")).ok();
            assert!(verified.out.matches("ok, 300 words").count() == 3 && !verified.err.contains("again"));
            desk.run(&format!("verify ncc:n=6 {board}")).fails(2, "holds ncc:n=5,q=8,dir=down, not ncc:n=6");
        },
    );
}

#[test]
fn a_mask_is_verified_and_never_taken_for_cells() {
    let mask = Request::new(Block::Corrector).mask(true).generate(&"hamming:k=4".parse().unwrap()).unwrap();
    with_board(
        &[mask],
        |_, byte| Some(byte),
        |board| {
            let desk = Desk::new();
            assert!(
                desk.run(&format!("verify hamming:k=4 --count 50 {board}")).ok().out.contains("ok, 50 words")
            );
            desk.pipe(&format!("correct hamming:k=4 {board}"), "1 0 0 0 0 0 0")
                .fails(2, "gives an error mask");
        },
    );
}

#[test]
fn the_link_recovers_from_lost_and_damaged_bytes() {
    let damage = |count: usize, byte: u8| match count {
        200 => None,
        900 => Some(byte ^ 4),
        1700 => Some(0x7e),
        _ => Some(byte),
    };
    with_board(&cores("polar:n=16,k=9,llr=5", 3)[1..], damage, |board| {
        let desk = Desk::new();
        let verified = desk.run(&format!("verify polar:n=16,k=9,llr=5 --count 700 {board}")).ok();
        assert!(
            verified.out.contains("decoder: ok") && verified.err.contains("had to be sent again"),
            "{}",
            verified.err
        );
        desk.pipe(&format!("encode polar:n=16,k=9,llr=5 --words {board}"), "1").fails(2, "has no encoder");
    });
}

#[test]
fn a_wrong_core_a_silent_port_and_no_port_are_reported() {
    let (desk, mut wrong) = (Desk::new(), cores("ncc:n=5,q=8", 2));
    wrong[1].design.verilog = wrong[1].verilog().replace("held_data_s1[5:3] +", "held_data_s1[5:3] -");
    with_board(
        &wrong[1..2],
        |_, byte| Some(byte),
        |board| _ = desk.run(&format!("verify ncc:n=5,q=8 --count 100 {board}")).fails(1, "  model: "),
    );
    let (_near, far) = TTYPort::pair().unwrap();
    desk.run(&format!("verify ncc --engine board --timeout 10 --port {}", far.name().unwrap()))
        .fails(3, "no good answer");
    desk.run("decode ncc --words --engine board --port missing")
        .fails(3, "cannot open the serial port missing");
    desk.run("decode ncc --words --engine board").fails(2, "go together");
}

/// The user's pin file here is the Alchitry Cu's own, with a slower oscillator.
#[test]
fn a_bitstream_unpacked_again_passes_its_self_test_and_answers() {
    let (desk, spec) = (Desk::new(), "hamming:k=4");
    desk.write("mine.pcf", cellcode_constraints::alchitry_cu().pin_file);
    desk.run(&format!(
        "build {spec} --block corrector --lanes 7 --name core --pins mine.pcf --clock-mhz 8 -o ."
    ))
    .ok();
    ICEUNPACK.run(&desk.path(""), ["core.bin", "core.asc"]).unwrap();
    let chip =
        ICEBOX_VLOG.run(&desk.path(""), ["-s", "-c", "-d", "cb132", "-p", "mine.pcf", "core.asc"]).unwrap();
    // It declares each port a second time, which Verilator refuses and yosys mends.
    desk.write("chip.v", chip);
    let script =
        "read_verilog chip.v; proc; write_verilog -noattr chip.v; write_file cells.v +/ice40/cells_sim.v";
    YOSYS.run(&desk.path(""), ["-q", "-p", script]).unwrap();

    let cores = &cores(spec, 7)[1..2];
    let mut top = BoardTop::new("chip", cores, 8).unwrap();
    top.design.verilog =
        format!("`define NO_ICE40_DEFAULT_ASSIGNMENTS\n{}\n{}", desk.text("cells.v"), desk.text("chip.v"));
    top.verify(cores).unwrap();

    desk.write("mine.pcf", desk.text("mine.pcf").replace("usb_tx", "tx"));
    desk.run(&format!("build {spec} --pins mine.pcf")).fails(2, "has no pin for usb_tx");
}
