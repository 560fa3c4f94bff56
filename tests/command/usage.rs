use approx::assert_abs_diff_eq;

use crate::common::{Desk, Ran};

#[test]
fn info_gives_the_sizes() {
    let desk = Desk::new();
    let info = desk.run("info ncc:n=13,q=8 --json").ok().json();
    assert_eq!([&info["cells"], &info["levels"], &info["data_bits"]], [13, 8, 28]);
    assert_eq!(info["codewords"], "335470598");
    assert_abs_diff_eq!(info["rate"].as_f64().unwrap(), 335_470_598_f64.log2() / 39.0, epsilon = 1e-12);
    assert!(desk.run("info ncc").ok().out.contains("ncc:n=13,q=8,dir=down"));
}

#[test]
fn every_command_has_help_with_examples() {
    for command in "build gen verify synth info encode decode correct corrupt doctor".split(' ') {
        let help = Desk::new().run(&format!("{command} --help")).ok().out;
        assert!(help.contains("Example") && help.contains(&format!("cellcode {command}")), "{help}");
    }
}

#[test]
fn bad_usage_names_the_cause_and_writes_nothing() {
    let desk = Desk::new();
    for (arguments, cause) in [
        ("info nc:n=5", "did you mean ncc?"),
        ("info ncc:q=65", "the nearest is q=64"),
        ("gen ncc:n=5 --lanes 6 -o out", "use from 1 to 5 lanes"),
        ("gen ncc --lanes 0", "use from 1 to 13 lanes"),
        ("gen ncc --block encoder --name ../up", "cannot name a Verilog module"),
        ("gen ncc --block encoder --name a;b", "cannot name a Verilog module"),
        ("gen ncc --block encoder --name module", "keywords"),
        ("gen ncc --block encoder --name clk", "is taken by a signal"),
        ("gen ncc --block encoder --name std", "standard package"),
        ("gen ncc --block encoder --name TOP", "Verilator's own top"),
        ("gen ncc --block encoder --name SB_LUT4", "a primitive of the iCE40"),
        ("synth ncc:n=2 --block encoder --name LUT4 --target ecp5", "LUT4 is taken by a primitive"),
        ("gen ncc --timescale 1ps/1ns", "is not a timescale"),
        ("gen ncc --timescale 1ns/1ps;x", "is not a timescale"),
        ("encode ncc missing -o out", "cannot read missing"),
        ("encode ncc . -o out", "cannot read ."),
        ("encode ncc -o no/such/out", "its folder does not exist"),
        ("encode ncc --threads 0", "--threads"),
        ("corrupt ncc --at 1.5", "not a probability"),
        ("corrupt ncc --at NaN", "not a number"),
        ("corrupt ncc --exactly 14", "too few for 14 errors"),
        ("corrupt ncc --at 0.1 --channel up --magnitude 8", "use sizes from 1 to 7"),
        ("synth ncc --target other", "alchitry-cu"),
    ] {
        desk.run(arguments).fails(2, cause);
        assert_eq!(desk.list("."), [""; 0], "{arguments}");
    }
}

#[test]
fn without_tools_the_model_and_gen_work_and_the_rest_says_what_to_install() {
    let desk = Desk::new();
    let run = |arguments: &str| {
        Ran::of(desk.command(arguments).env("PATH", desk.path("")).env_remove("CXX"), b"1\n")
    };
    run("gen ncc:n=5").ok();
    run("encode ncc --words").ok();
    run("doctor").fails(3, "apt-get install verilator g++ yosys nextpnr-ice40 fpga-icestorm");
    run("verify ncc:n=5").fails(3, "apt-get install verilator");
    run("encode ncc --words --engine rtl").fails(3, "apt-get install verilator");
    run("synth ncc:n=5").fails(3, "apt-get install yosys");
    run("build ncc:n=5").fails(3, "is not installed");
    assert!(!desk.run("doctor").ok().out.contains("missing"));
}

#[test]
fn corrupt_moves_levels_as_its_channel_says() {
    let corrupt = |flags: &str| Desk::new().pipe(&format!("corrupt ncc:n=4,q=8 {flags}"), "0 2 4 7").ok().out;
    assert!(corrupt("--at 1").starts_with("0 1 3 6 "));
    assert!(corrupt("--exactly 4 --channel up").starts_with("1 3 5 7 "));
    assert!(corrupt("--at 0").starts_with("0 2 4 7 "));
}
