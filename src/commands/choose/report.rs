//! A choice as text and as JSON.

use cellcode_formats::facts::{to_json, to_table};
use cellcode_golden::{Demand, Fact};
use cellcode_package::Measured;
use cellcode_rtl_gen::has_cores;
use cellcode_sim::choose::{Answer, Candidate, Limits};
use serde_json::{Value, json};

use super::fit::Decoder;
use crate::report::command_line;

pub struct Report<'a> {
    pub demand: &'a Demand,
    pub answer: &'a Answer,
    pub decoders: &'a [Decoder],
}

impl Report<'_> {
    fn decoder(&self, candidate: &Candidate) -> Option<Measured<'_>> {
        let own = self.decoders.iter().find(|(core, _)| core.code.family() == candidate.code.family());
        own.map(|(core, layout)| Measured { core, layout: *layout })
    }

    fn hardware(&self, candidate: &Candidate) -> Vec<Fact> {
        let mut facts = vec![Fact::flag("hardware", has_cores(&candidate.code))];
        facts.extend(self.decoder(candidate).iter().flat_map(|Measured { core, layout }| {
            [
                Fact::count("logic_cells", layout.logic_cells.used),
                Fact::count("rams", layout.rams.used),
                Fact::real("mhz", layout.mhz),
                Fact::count("clocks_per_word", core.clocks_per_word()),
                Fact::count("latency", core.latency()),
            ]
        }));
        facts
    }

    pub fn to_json(&self) -> Value {
        let (Demand { matrix, cells, error_rate, floor, .. }, limits) =
            (self.demand, Limits::of(self.demand));
        let candidate =
            |candidate: &Candidate| to_json(&self.answer.row(candidate, self.hardware(candidate)));
        let absent = self
            .answer
            .choice
            .absent
            .iter()
            .map(|absence| json!({ "family": absence.family, "reason": absence.reason }));
        json!({
            "command": command_line(),
            "levels": matrix.levels(),
            "readings": matrix.readings(),
            "cell_error_rate": matrix.cell_error_rate(),
            "floor": floor,
            "cells": cells,
            "error_rate": error_rate,
            "capacity": limits.capacity,
            "finite_length_bound": limits.finite_length,
            "candidates": self.answer.choice.candidates.iter().map(candidate).collect::<Value>(),
            "absent": absent.collect::<Value>(),
            "help": self.answer.help,
        })
    }

    pub fn to_text(&self) -> String {
        let (Demand { matrix, cells, error_rate, floor, .. }, limits) =
            (self.demand, Limits::of(self.demand));
        let candidates = &self.answer.choice.candidates;
        let floor = if *floor == 0.0 {
            "0, so an unseen transition never happens".to_owned()
        } else {
            format!("{floor:e} for every transition")
        };
        let mut parts = vec![format!(
            "{} levels and {} readings; {:.3}% of cells are read wrongly. The floor is {floor}.\n\
             The capacity is {:.3} bits a cell. In {cells} cells at an error rate of {error_rate:e}, the finite-length bound is {:.3}.\n",
            matrix.levels(),
            matrix.readings(),
            100.0 * matrix.cell_error_rate(),
            limits.capacity,
            limits.finite_length
        )];
        if !candidates.is_empty() {
            parts.push(table(
                candidates.iter().map(|candidate| [candidate.facts(), self.hardware(candidate)].concat()),
            ));
            let spec = |Candidate { code, note, .. }: &Candidate| {
                format!("{code}\n{}", note.as_ref().map(|note| format!("  ({note})\n")).unwrap_or_default())
            };
            parts.push(candidates.iter().map(spec).collect());
        }
        if self.answer.spread.is_some() && !candidates.is_empty() {
            parts.push("If the counts are off by their sampling error: the rate of the code above, and what a new search finds.\n--cautious designs for the worse counts.\n".to_owned());
            parts.push(table(candidates.iter().filter_map(|candidate| self.answer.spread_facts(candidate))));
        }
        let absent = self
            .answer
            .choice
            .absent
            .iter()
            .map(|absence| format!("  {}: {}\n", absence.family, absence.reason));
        parts.push(format!("Not listed:\n{}", absent.collect::<String>()));
        parts.join("\n")
    }
}

/// With no more digits than the figures deserve.
fn table(rows: impl Iterator<Item = Vec<Fact>>) -> String {
    let shorten = |fact: Fact| match fact.value {
        cellcode_golden::Value::Real(rate) if fact.key.contains("error_rate") => {
            Fact::text(fact.key, format!("{rate:.1e}"))
        }
        cellcode_golden::Value::Real(mhz) if fact.key == "mhz" => Fact::text("MHz", format!("{mhz:.1}")),
        cellcode_golden::Value::Real(bits) => Fact::text(fact.key, format!("{bits:.3}")),
        _ => fact,
    };
    to_table(&rows.map(|row| row.into_iter().map(shorten).collect()).collect::<Vec<_>>())
}
