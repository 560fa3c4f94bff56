//! The errors that a code is made for.

use crate::spec::Keys;
use crate::{Error, Level};

/// The way that errors move a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Cells lose charge.
    Down,
    /// Cells gain charge.
    Up,
}

impl Direction {
    pub(crate) fn read(keys: &mut Keys) -> Result<Self, Error> {
        keys.choice("dir", &[("down", Self::Down), ("up", Self::Up)])
    }

    /// The change of level of an error of this size.
    pub fn step(self, magnitude: usize) -> i32 {
        match self {
            Self::Down => -(magnitude as i32),
            Self::Up => magnitude as i32,
        }
    }
}

/// A set of errors.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Faults {
    /// The changes of level that one error can make.
    pub steps: Vec<i32>,
    /// Whether a step past the lowest or highest level comes back at the other end.
    pub wraps: bool,
    /// Any this many errors in a word are corrected.
    pub guaranteed: usize,
    /// This many of those may be the opposite of a step.
    pub reversible: usize,
    /// Whether the errors are erasures instead.
    pub erases: bool,
}

impl Faults {
    /// Errors that neither wrap nor go the other way.
    pub fn new(steps: Vec<i32>, guaranteed: usize) -> Self {
        Self { steps, wraps: false, guaranteed, reversible: 0, erases: false }
    }

    /// The errors of a binary cell.
    pub fn flips(guaranteed: usize) -> Self {
        Self { wraps: true, ..Self::new(vec![1], guaranteed) }
    }

    /// What an error may be if it is the only one.
    pub fn single_steps(&self) -> Vec<i32> {
        let reversed = self.steps.iter().filter(|_| self.reversible > 0).map(|step| -step);
        self.steps.iter().copied().chain(reversed).collect()
    }

    /// Where `step` takes a cell. Without wrapping, it stops at the lowest or highest level.
    /// An erased cell has the value `levels`.
    pub fn apply(&self, level: Level, step: i32, levels: usize) -> Level {
        if self.erases {
            return levels as Level;
        }
        let (moved, levels) = (i32::from(level) + step, levels as i32);
        (if self.wraps { moved.rem_euclid(levels) } else { moved.clamp(0, levels - 1) }) as Level
    }
}
