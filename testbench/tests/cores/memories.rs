//! Where a core keeps things changes none of its answers.

use std::fs;

use cellcode_rtl_gen::{Block, Core, MemoryStyle, Request};
use cellcode_testbench::{Bench, Plan};
use cellcode_toolchain::YOSYS;

use crate::common::lint;

/// Stops yosys once it has chosen them.
fn block_rams(core: &Core) -> usize {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("core.v"), core.verilog()).unwrap();
    let script = format!(
        "read_verilog core.v; synth_ice40 -top {} -run :map_ffram; tee -o rams select -list t:SB_RAM40_4K",
        core.name()
    );
    YOSYS.run(folder.path(), ["-q", "-p", &script]).unwrap();
    fs::read_to_string(folder.path().join("rams")).unwrap().lines().count()
}

#[test]
fn logic_has_no_block_ram_and_block_has_the_most() {
    for (spec, block, lanes) in
        [("polar:n=256,k=128,pe=4", Block::Decoder, 1), ("ncc:n=13,q=8", Block::Encoder, 1)]
    {
        let [logic, auto, most] = [MemoryStyle::Logic, MemoryStyle::Auto, MemoryStyle::Block].map(|style| {
            let core =
                Request::new(block).lanes(lanes).memory(style).generate(&spec.parse().unwrap()).unwrap();
            if style != MemoryStyle::Auto {
                assert!(core.verilog().contains(&format!("--memory {style} ")));
                lint(&core.design);
                Bench::build(&core, None)
                    .unwrap()
                    .verify(Plan { count: Some(50), ..Plan::default() })
                    .unwrap();
            }
            block_rams(&core)
        });
        assert!(logic == 0 && auto < most, "{spec}: {logic}, {auto}, {most}");
    }
}

/// The values are those of Vivado's UG901 and of Quartus's handbook.
#[test]
fn attributes_are_those_that_each_vendor_reads() {
    let verilog = |spec: &str, block, style| {
        Request::new(block).memory(style).generate(&spec.parse().unwrap()).unwrap().verilog().to_owned()
    };
    let in_logic = verilog("polar:n=256,k=128,pe=4", Block::Decoder, MemoryStyle::Logic);
    assert!(in_logic.contains(r#"ram_style = "registers", ramstyle = "logic" *) reg"#));
    assert!(in_logic.contains("rom_style = \"distributed\", romstyle = \"logic\" *) `endif\n    output reg"));
    assert!(!in_logic.contains(r#"_style = "logic""#) && !in_logic.contains(r#""block""#));
    let in_blocks = verilog("ncc:n=13,q=8", Block::Encoder, MemoryStyle::Block);
    assert!(in_blocks.contains("(* rom_style = \"block\" *) `endif\n    output reg"));
}
