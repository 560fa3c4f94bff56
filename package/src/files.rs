//! The files that go with each core.

use cellcode_formats::facts::to_json;
use cellcode_golden::BigUint;
use cellcode_rtl_gen::tops::Beat;
use cellcode_rtl_gen::{Core, Format, Symbol};
use serde_json::{Value, json};

use crate::File;

/// The vectors take about this many clocks, but have at least a few words.
const VECTOR_CLOCKS: usize = 8000;
const VECTOR_WORDS: std::ops::RangeInclusive<usize> = 6..=200;

/// The core itself.
pub fn verilog(core: &Core) -> File {
    (format!("{}.v", core.name()), core.verilog().into())
}

/// Everything but the datasheet.
pub fn files(core: &Core) -> Vec<File> {
    let words = (VECTOR_CLOCKS / core.clocks_per_word()).clamp(*VECTOR_WORDS.start(), *VECTOR_WORDS.end());
    let [sent, expected] = cellcode_testbench::vectors(core, words);
    let sizes = [
        ("SENT", sent.len()),
        ("EXPECTED", expected.len()),
        ("PATIENCE", 4 * (core.latency() + core.clocks_per_word()) + 100),
        ("IN", 8 * core.input.bytes()),
        ("OUT", 8 * core.output.bytes()),
        ("USER", core.user_bits()),
    ];
    let bench = sizes.iter().fold(include_str!("testbench.v").to_owned(), |text, (key, size)| {
        text.replace(&format!("@{key}@"), &size.to_string())
    });
    let bench = bench.replace("@NAME@", core.name());
    let (header, module) = bench.split_at(bench.find("\nmodule ").expect("the template has a module") + 1);
    let texts = [
        (".json", format!("{:#}\n", manifest(core, words))),
        (".core", fusesoc(core)),
        ("_tb.v", format!("{header}\n{}", core.in_timescale(module))),
        ("_in.hex", hex(&sent, 0)),
        ("_out.hex", hex(&expected, core.user_bits())),
    ];
    std::iter::once(verilog(core))
        .chain(texts.map(|(end, text)| (format!("{}{end}", core.name()), text.into())))
        .collect()
}

fn hex(beats: &[Beat], user_bits: usize) -> String {
    let line = |beat: &Beat| {
        let flags = (1_u64 << user_bits | u64::from(beat.user)) << 1 | u64::from(beat.last);
        format!("{:x}\n", BigUint::from(flags) << (8 * beat.data.len()) | BigUint::from_bytes_le(&beat.data))
    };
    beats.iter().map(line).collect()
}

fn stream(format: Format, description: String) -> Value {
    let (symbol, range) = match format.symbol {
        Symbol::Bit => ("bit", [0, 1]),
        Symbol::Level { levels } => ("level", [0, levels as i64 - 1]),
        Symbol::Llr { bits } => ("llr", [1 - (1 << (bits - 1)), (1 << (bits - 1)) - 1]),
    };
    json!({ "symbol": symbol, "range": range, "lane_bits": format.symbol.lane_bits(), "symbols": format.symbols, "lanes": format.lanes, "beats": format.beats(), "description": description })
}

fn manifest(core: &Core, words: usize) -> Value {
    let (name, ports) = (core.name(), core.design.ports.iter());
    json!({
        "name": name,
        "version": env!("CARGO_PKG_VERSION"),
        "command": core.command(),
        "spec": core.code.to_string(),
        "block": core.block.to_string(),
        "lanes": core.lanes,
        "code": to_json(&core.code.facts()),
        "ports": ports.map(|port| json!({ "name": port.name, "direction": if port.is_input { "input" } else { "output" }, "width": port.width })).collect::<Value>(),
        "input": stream(core.input, core.describe_input()),
        "output": stream(core.output, core.output.describe()),
        "tuser": core.describe_user(),
        "clocks_per_word": core.clocks_per_word(),
        "latency": core.latency(),
        "vectors": { "words": words, "input": format!("{name}_in.hex"), "output": format!("{name}_out.hex") },
    })
}

/// A name is a plain identifier, but YAML would read one such as `on` as something else.
fn fusesoc(core: &Core) -> String {
    let (name, description) =
        (core.name(), json!(format!("The {} of {}, made by cellcode", core.block, core.code)));
    format!(
        r#"CAPI=2:
name: "cellcode:ecc:{name}"
description: {description}

filesets:
  rtl:
    files: ["{name}.v"]
    file_type: verilogSource-2005
  tb:
    files:
      - "{name}_tb.v": {{file_type: verilogSource}}
      - "{name}_in.hex": {{file_type: user, copyto: "{name}_in.hex"}}
      - "{name}_out.hex": {{file_type: user, copyto: "{name}_out.hex"}}

targets:
  default:
    filesets: [rtl]
    toplevel: "{name}"
  lint:
    filesets: [rtl]
    toplevel: "{name}"
    flow: lint
    flow_options: {{tool: verilator, verilator_options: [-Wall]}}
  sim:
    filesets: [rtl, tb]
    toplevel: "{name}_tb"
    flow: sim
    flow_options: {{tool: icarus}}
"#
    )
}
