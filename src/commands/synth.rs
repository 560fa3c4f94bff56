use cellcode_constraints::Board;
use cellcode_rtl_gen::Core;
use cellcode_synth::{Error, Layout};
use rayon::prelude::*;
use serde_json::json;

use crate::failure::Outcome;
use crate::files::print;
use crate::options::Cores;
use crate::progress::step;
use crate::target::Target;

/// Place and route each core, and report its size and speed
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellcode synth ncc:n=13,q=8
  cellcode synth ncc:n=13,q=8 --block corrector --lanes 13 --json

Logic cells include a register on every port. Mbit/s counts data bits at the highest clock.")]
pub struct Arguments {
    #[command(flatten)]
    cores: Cores,
    /// How many placements to take the median clock of
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u8).range(1..=99))]
    seeds: u8,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
}

/// A core, placed and routed on its own.
pub struct Measured<'a> {
    pub core: &'a Core,
    pub layout: Layout,
}

impl<'a> Measured<'a> {
    pub fn new(core: &'a Core, board: &Board, seeds: usize) -> Result<Self, Error> {
        let layout = step(format!("Placing and routing {}", core.name()), || {
            cellcode_synth::measure(core, board, seeds)
        })?;
        Ok(Self { core, layout })
    }

    fn megabits(&self) -> f64 {
        self.core.code.data_bits() as f64 * self.layout.mhz / self.core.clocks_per_word() as f64
    }

    fn to_json(&self) -> serde_json::Value {
        json!({
            "name": self.core.name(),
            "block": self.core.block.to_string(),
            "lanes": self.core.lanes,
            "logic_cells": self.layout.logic_cells.used,
            "rams": self.layout.rams.used,
            "mhz": (self.layout.mhz * 100.0).round() / 100.0,
            "clocks_per_word": self.core.clocks_per_word(),
            "latency": self.core.latency(),
            "mbit_per_s": (self.megabits() * 100.0).round() / 100.0,
        })
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (cores, board) = (arguments.cores.generate()?, &arguments.target.board()?);
    let outcomes: Vec<_> =
        cores.par_iter().map(|core| Measured::new(core, board, arguments.seeds.into())).collect();
    let (mut measured, mut failure) = (Vec::new(), None);
    for outcome in outcomes {
        match outcome {
            Ok(core) => measured.push(core),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    if arguments.json && !measured.is_empty() {
        let results: Vec<_> = measured.iter().map(Measured::to_json).collect();
        print(&format!(
            "{:#}\n",
            json!({ "spec": cores[0].code.to_string(), "target": board.name, "cores": results })
        ))?;
    } else if !measured.is_empty() {
        print(&table(&measured))?;
    }
    failure.map_or(Ok(()), |error| Err(error.into()))
}

/// A table that reads well both in a terminal and as Markdown.
pub fn table(measured: &[Measured]) -> String {
    let mut text = "| Block     | Logic cells | RAMs |   MHz | Clocks a word | Latency |  Mbit/s |\n\
                    | --------- | ----------: | ---: | ----: | ------------: | ------: | ------: |\n"
        .to_owned();
    for row @ Measured { core, layout } in measured {
        let (cells, rams, mhz) = (layout.logic_cells.used, layout.rams.used, layout.mhz);
        let (clocks, latency, megabits) = (core.clocks_per_word(), core.latency(), row.megabits());
        text += &format!(
            "| {:9} | {cells:11} | {rams:4} | {mhz:5.1} | {clocks:13} | {latency:7} | {megabits:7.1} |\n",
            core.block
        );
    }
    text
}
