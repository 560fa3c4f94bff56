//! The kinds of channel, and how much of one there is.

use std::fmt;

use cellcode_golden::Error;
use cellcode_golden::faults::{Effect, Faults};

/// What an error does. Checkpoints know a channel by the hash of its `Debug` form, so that form must stay.
#[derive(Clone, Debug, PartialEq)]
pub enum Noise {
    /// One of a set of errors.
    Steps {
        /// The set.
        faults: Faults,
        /// How likely each step is, in proportion.
        weights: Vec<f64>,
        /// The chance for level 0, which only the barrier channel sets apart.
        leaving: Leaving,
    },
    /// For each level written, the chance of each level read. A rate scales the chances of the errors.
    Matrix(Vec<Vec<f64>>),
    /// Plus or minus 1 in Gaussian noise. Its rate is Eb/N0 in dB.
    Gaussian,
}

/// The chance that level 0 is hit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Leaving {
    /// Whatever the rate.
    Fixed(f64),
    /// This many times the rate.
    Times(f64),
}

/// How many cells are hit. A hit may change nothing: a step can stop at the end of the range.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Amount {
    /// Each cell, with this probability.
    Rate(f64),
    /// This many cells of each word, drawn evenly from all of them.
    Exactly(usize),
}

impl Amount {
    /// The rate or the count.
    pub fn value(self) -> f64 {
        match self {
            Self::Rate(rate) => rate,
            Self::Exactly(errors) => errors as f64,
        }
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}

impl Noise {
    /// Each of these errors is as likely.
    pub fn even(faults: Faults) -> Self {
        Self::Steps { weights: vec![1.0; faults.steps.len()], faults, leaving: Leaving::Times(1.0) }
    }

    /// Whether it erases cells.
    pub fn erases(&self) -> bool {
        matches!(self, Self::Steps { faults, .. } if faults.effect == Effect::Erases)
    }

    /// For each level, the chance that it is hit.
    pub(crate) fn chances(&self, levels: usize, rate: f64) -> Result<Vec<f64>, Error> {
        let chances: Vec<f64> = match self {
            Self::Steps { leaving: Leaving::Fixed(chance), .. } => {
                [vec![*chance], vec![rate; levels - 1]].concat()
            }
            Self::Steps { leaving: Leaving::Times(factor), .. } => {
                [vec![factor * rate], vec![rate; levels - 1]].concat()
            }
            Self::Matrix(rows) if rows.len() != levels => {
                return Err(Error::new(format!(
                    "the matrix is of {} levels, and the cells have {levels}",
                    rows.len()
                )));
            }
            Self::Matrix(rows) => {
                rows.iter().enumerate().map(|(level, row)| rate * (1.0 - row[level]).max(0.0)).collect()
            }
            Self::Gaussian => {
                return Err(Error::new("awgn is not a discrete channel")
                    .with_help("give it Eb/N0 with --at, in sim or corrupt"));
            }
        };
        match chances.iter().rfind(|chance| !(0.0..=1.0).contains(*chance)) {
            Some(chance) => Err(Error::new(format!("{chance} is not a probability"))
                .with_help("give the chance of an error in a cell, from 0 to 1")),
            None => Ok(chances),
        }
    }

    /// For each level, what a hit makes of it, with their chances.
    pub(crate) fn outcomes(&self, levels: usize) -> Vec<Vec<(u16, f64)>> {
        let of_level = |level: usize| {
            let mut outcomes: Vec<(u16, f64)> = match self {
                Self::Steps { faults, weights, .. } => faults
                    .steps
                    .iter()
                    .map(|&step| faults.apply(level as u16, step, levels))
                    .zip(weights.iter().copied())
                    .collect(),
                Self::Matrix(rows) => (0..)
                    .zip(rows[level].iter().copied())
                    .filter(|&(read, _)| usize::from(read) != level)
                    .collect(),
                Self::Gaussian => Vec::new(),
            };
            outcomes.retain(|&(_, weight)| weight > 0.0);
            let total: f64 = outcomes.iter().map(|(_, weight)| weight).sum();
            outcomes.into_iter().map(|(read, weight)| (read, weight / total)).collect()
        };
        (0..levels).map(of_level).collect()
    }

    /// For each level written, each value that can be read and its chance.
    pub fn transitions(&self, levels: usize, rate: f64) -> Result<Vec<Vec<(usize, f64)>>, Error> {
        let rows = self.chances(levels, rate)?.into_iter().zip(self.outcomes(levels)).enumerate().map(
            |(level, (hit, outcomes))| {
                let mut row = std::collections::BTreeMap::from([(level, 1.0 - hit)]);
                outcomes
                    .into_iter()
                    .for_each(|(read, chance)| *row.entry(read.into()).or_default() += hit * chance);
                row.into_iter().filter(|&(_, chance)| chance > 0.0).collect()
            },
        );
        Ok(rows.collect())
    }
}
