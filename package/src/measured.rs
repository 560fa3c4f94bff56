//! The size and speed of each core.

use cellcode_constraints::Board;
use cellcode_rtl_gen::Core;
use cellcode_synth::{Error, Layout};
use cellcode_testbench::Progress;
use serde_json::json;

/// A core, placed and routed on its own.
pub struct Measured<'a> {
    /// The core.
    pub core: &'a Core,
    /// Its size and speed.
    pub layout: Layout,
}

impl<'a> Measured<'a> {
    /// Keeps the placement with the median clock, of one for each of `seeds`.
    pub fn new(core: &'a Core, board: &Board, seeds: usize, progress: &dyn Progress) -> Result<Self, Error> {
        let layout = progress.step(format!("Placing and routing {}", core.name()), || {
            cellcode_synth::measure(core, board, seeds)
        })?;
        Ok(Self { core, layout })
    }

    fn megabits(&self) -> f64 {
        self.core.code.data_bits() as f64 * self.layout.mhz / self.core.clocks_per_word() as f64
    }

    /// Its figures, as `synth --json` gives them.
    pub fn to_json(&self) -> serde_json::Value {
        json!({
            "name": self.core.name(),
            "block": self.core.block.to_string(),
            "lanes": self.core.lanes,
            "logic_cells": self.layout.logic_cells.used,
            "rams": self.layout.rams.used,
            "estimated_area": self.core.estimate().area(),
            "mhz": (self.layout.mhz * 100.0).round() / 100.0,
            "clocks_per_word": self.core.clocks_per_word(),
            "latency": self.core.latency(),
            "mbit_per_s": (self.megabits() * 100.0).round() / 100.0,
        })
    }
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
