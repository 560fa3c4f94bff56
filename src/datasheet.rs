//! The Markdown page that `build` writes beside the cores.

use std::fmt::{self, Formatter};

use cellcode_constraints::Board;
use cellcode_rtl_gen::tops::{FAIL_LED, PASS_LED};
use cellcode_rtl_gen::{Block, Core};
use cellcode_synth::Layout;
use cellcode_testbench::{Report, Scenario, SelfTest};

use crate::commands::synth::{Measured, table};

const RULES: &str = "\
- `rst` is synchronous and active high. One clock of it is enough, at any time.
- Both streams are AXI4-Stream. Either side may stall on any clock, and no path runs from an input to an output without a register.
- `tlast` marks a word's last beat. Bits of `tdata` that hold nothing are ignored on the way in, and zero on the way out.
- Each packet in gives one word out. A packet of the wrong length, or with a level out of range, is malformed: its word is flagged, and what it holds has no meaning.";

pub struct Datasheet<'a> {
    pub name: &'a str,
    pub board: &'a Board,
    pub measured: &'a [Measured<'a>],
    /// One for each measured core.
    pub reports: &'a [Report],
    pub self_test: &'a SelfTest,
    /// Of the self-test.
    pub layout: Layout,
    /// Their versions.
    pub tools: &'a [String],
}

impl fmt::Display for Datasheet<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let first = self.measured[0].core;
        let block =
            if self.measured.len() == 1 { format!(" --block {}", first.block) } else { String::new() };
        writeln!(f, "# {}\n\nMade by cellcode {} with:\n", first.code, env!("CARGO_PKG_VERSION"))?;
        writeln!(
            f,
            "    cellcode build {}{block} --lanes {} --name {}\n",
            first.code, first.lanes, self.name
        )?;
        writeln!(f, "The files are yours to use for any purpose, with no conditions and no warranty.\n")?;

        writeln!(f, "## Code\n\n| Property | Value |\n| --- | --- |")?;
        for fact in first.code.facts() {
            writeln!(f, "| {} | {} |", fact.key.replace('_', " "), fact.value)?;
        }
        writeln!(
            f,
            "\n## Resources and speed\n\nEach core alone on the {}, placed and routed once, with a register on every port.",
            self.board.title
        )?;
        writeln!(
            f,
            "Latency is the most clocks from a word's first beat in to its first beat out, without stalls."
        )?;
        writeln!(f, "Mbit/s counts data bits at the highest clock.\n\n{}", table(self.measured))?;

        writeln!(f, "## Ports\n\n{RULES}")?;
        self.measured.iter().try_for_each(|measured| ports(f, measured.core))?;
        self.verification(f)?;
        self.bitstream(f)?;
        writeln!(f, "\n## Tools\n")?;
        self.tools.iter().try_for_each(|version| writeln!(f, "- {version}"))
    }
}

impl Datasheet<'_> {
    fn verification(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "\n## What was verified\n\nEach core was simulated with Verilator from random register values, and compared bit for bit with the Rust model."
        )?;
        let blocks: String =
            self.measured.iter().map(|measured| format!(" {} |", measured.core.block)).collect();
        writeln!(
            f,
            "The table counts words.\n\n| Scenario |{blocks}\n| --- |{}",
            " ---: |".repeat(self.measured.len())
        )?;
        for scenario in Scenario::ALL {
            write!(f, "| {} |", scenario.describe())?;
            for report in self.reports {
                match report.scenarios.iter().find(|(played, _)| *played == scenario) {
                    Some((_, words)) => write!(f, " {words} |")?,
                    None => write!(f, " not run |")?,
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }

    fn bitstream(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (Self { name, board, .. }, Layout { logic_cells, rams, mhz }) = (self, self.layout);
        writeln!(
            f,
            "\n## Bitstream\n\n`{name}.bin` is a self-test for the {}. It runs {} stored words through each core,",
            board.title, self.self_test.words
        )?;
        writeln!(
            f,
            "at power-up and after each press of the reset button. Load it with `iceprog {name}.bin`.\n"
        )?;
        writeln!(f, "| LED | Lit when |\n| --- | --- |\n| {PASS_LED} | every answer was right |")?;
        for (led, measured) in (1..).zip(self.measured) {
            writeln!(f, "| {led} | the {} failed |", measured.core.block)?;
        }
        writeln!(f, "| {FAIL_LED} | any core failed |\n")?;
        writeln!(
            f,
            "It takes {} of {} logic cells and {} of {} RAMs, and reaches {mhz:.1} MHz against the board's {}.",
            logic_cells.used, logic_cells.available, rams.used, rams.available, board.clock_mhz
        )?;
        writeln!(f, "It was simulated, placed and routed. It has not been run on a board.")
    }
}

fn ports(f: &mut Formatter<'_>, core: &Core) -> fmt::Result {
    writeln!(
        f,
        "\n### {}\n\n| Port | Direction | Bits | Carries |\n| --- | --- | ---: | --- |",
        core.name()
    )?;
    for port in &core.design.ports {
        let carries = match port.name.as_str() {
            "s_axis_tdata" => core.describe_input(),
            "m_axis_tdata" => core.output.describe(),
            "m_axis_tuser" => core.describe_user(),
            _ => String::new(),
        };
        writeln!(
            f,
            "| `{}` | {} | {} | {carries} |",
            port.name,
            if port.is_input { "in" } else { "out" },
            port.width
        )?;
    }
    writeln!(f, "\n{}", core.describe_timing())?;
    let code = &core.code;
    if core.block != Block::Corrector && code.message_bits() > code.data_bits() {
        writeln!(f, "\nThe bits are a message below {}, the most significant first.", code.messages())?;
        writeln!(f, "For {} bits of plain data, keep the first bit at 0.", code.data_bits())?;
    }
    Ok(())
}
