//! What a user asks of `choose`, and the rows of its answer.

use std::ops::RangeInclusive;

use cellcode_golden::{Code, DEFAULT_FLOOR, Demand, Error, Fact, HIGHEST_FLOOR};

use super::{Candidate, Choice, Filter, Shift, Spread, advice, shifted};
use crate::settings::Settings;
use crate::{Amount, ChannelKind};

/// The limits of each number.
pub const CELLS: RangeInclusive<usize> = 1..=65536;
/// Likewise.
pub const ERROR_RATES: RangeInclusive<f64> = 1e-24..=0.5;
/// Likewise.
pub const LEVELS: RangeInclusive<usize> = 2..=256;

/// Each field is one of the command's flags.
#[derive(Clone, Debug)]
pub struct Question {
    /// The memory.
    pub noise: Settings,
    /// Its levels, for a channel that does not say.
    pub levels: Option<usize>,
    /// The most in a word.
    pub cells: usize,
    /// The highest chance of losing data in that many.
    pub error_rate: f64,
    /// The least chance of any transition.
    pub floor: Option<f64>,
    /// Whether to design for counts that are worse by their sampling error.
    pub is_cautious: bool,
}

/// A question that has been checked.
pub struct Search {
    /// What the families are asked.
    pub demand: Demand,
    /// The counts as measured, if the answer should say what their sampling error does.
    counts: Option<Vec<Vec<f64>>>,
}

/// What came of it.
pub struct Answer {
    /// The codes.
    pub choice: Choice,
    /// What they would be for other samples of the same memory.
    pub spread: Option<Spread>,
    /// What would help, if there is no code.
    pub help: Option<String>,
}

fn within<T: PartialOrd + std::fmt::Debug>(
    name: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<T, Error> {
    if !range.contains(&value) {
        return Err(Error::new(format!("{name} cannot be {value:?}")).with_help(format!(
            "give a number from {:?} to {:?}",
            range.start(),
            range.end()
        )));
    }
    Ok(value)
}

impl Question {
    /// Fails if the memory is not described, or a number is out of range.
    pub fn search(&self) -> Result<Search, Error> {
        let (rows, are_counts) = self.memory()?;
        let floor = self.floor.unwrap_or(if self.noise.matrix.is_some() { DEFAULT_FLOOR } else { 0.0 });
        let designed_for = if self.is_cautious { shifted(&rows, Shift::Worse)? } else { rows.clone() };
        let demand = Demand::new(
            &designed_for,
            within("the floor", floor, 0.0..=HIGHEST_FLOOR)?,
            within("cells", self.cells, CELLS)?,
            within("the error rate", self.error_rate, ERROR_RATES)?,
        )?;
        Ok(Search { demand, counts: (are_counts && !self.is_cautious).then_some(rows) })
    }

    /// The rows of the memory's matrix, and whether they are counts.
    fn memory(&self) -> Result<(Vec<Vec<f64>>, bool), Error> {
        let kind = self.noise.kind()?;
        if kind == ChannelKind::OfCode {
            return Err(
                Error::new("the memory is not given").with_help("add --matrix FILE, or --channel with --at")
            );
        }
        let [Amount::Rate(at)] = self.noise.required_amounts(&[])?[..] else {
            return Err(Error::new("choose takes one rate").with_help("give --at one number"));
        };
        let levels =
            self.levels.map(|levels| within("levels", levels, LEVELS)).transpose()?.or(kind.levels());
        let levels = levels
            .ok_or_else(|| Error::new("the number of levels is not given").with_help("add --levels Q"))?;
        let chances = kind.noise(levels)?.to_rows(levels, at)?;
        match self.noise.matrix.as_ref().filter(|measured| measured.totals.is_some() && at == 1.0) {
            Some(measured) => Ok((measured.entries(), true)),
            None if self.is_cautious => {
                Err(Error::new("--cautious needs counts, and the matrix has chances")
                    .with_help("give how many cells were read as each value"))
            }
            None => Ok((chances, false)),
        }
    }
}

impl Search {
    /// Searches every family, on every core.
    pub fn run(&self, filter: Filter) -> Result<Answer, Error> {
        let choice = Choice::of(&self.demand, filter);
        let counts = self.counts.as_ref().filter(|_| !choice.candidates.is_empty());
        let spread = counts.map(|counts| Spread::of(counts, &self.demand, filter)).transpose()?;
        Ok(Answer {
            help: choice.candidates.is_empty().then(|| advice(&self.demand, filter)),
            choice,
            spread,
        })
    }
}

impl Answer {
    /// What the counts' sampling error does to a candidate and to its family.
    pub fn spread_facts(&self, candidate: &Candidate) -> Option<Vec<Fact>> {
        let (spread, family) = (self.spread.as_ref()?, candidate.code.family());
        let bits = |choice: &Choice| choice.of_family(family).map_or(0.0, Candidate::bits_per_cell);
        Some(vec![
            Fact::text("family", family),
            Fact::real("error_rate_if_worse", spread.rate_if_worse(candidate)),
            Fact::real("bits_per_cell_if_worse", bits(&spread.worse)),
            Fact::real("bits_per_cell_if_better", bits(&spread.better)),
        ])
    }

    /// A candidate as a row of JSON. `hardware` has what the caller knows of its cores.
    pub fn row(&self, candidate: &Candidate, hardware: Vec<Fact>) -> Vec<Fact> {
        let note = candidate.note.iter().map(|note| Fact::text("note", note)).collect();
        let spec = vec![Fact::text("spec", &candidate.code)];
        [spec, candidate.facts(), hardware, note, self.spread_facts(candidate).unwrap_or_default()].concat()
    }
}

/// A [`Filter`] that keeps the codes for which `has_cores` holds, if they are `needed`.
pub fn with_cores(needed: bool, has_cores: fn(&Code) -> bool) -> impl Fn(&Code) -> Result<(), String> + Sync {
    move |code| {
        if !needed || has_cores(code) {
            Ok(())
        } else {
            Err("its codes that meet the target have no cores".to_owned())
        }
    }
}
