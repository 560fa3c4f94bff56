use std::fmt;

/// One part of a co-simulation. Each starts from power-up with random registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scenario {
    /// No stalls: the core must keep its stated rate and latency.
    Speed,
    /// Random stalls on both sides, and noise in unused lanes.
    Stalls,
    /// Misplaced `tlast` and levels out of range, among good words.
    Malformed,
    /// Resets at random clocks.
    Resets,
    /// Each error of the code's set in each cell.
    SingleErrors,
    /// Every possible input, where there are few enough.
    Exhaustive,
}

impl Scenario {
    /// Every scenario, in the order in which they run.
    pub const ALL: [Self; 6] =
        [Self::Speed, Self::Stalls, Self::Malformed, Self::Resets, Self::SingleErrors, Self::Exhaustive];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Speed => "speed",
            Self::Stalls => "stalls",
            Self::Malformed => "malformed",
            Self::Resets => "resets",
            Self::SingleErrors => "single-errors",
            Self::Exhaustive => "exhaustive",
        }
    }

    /// What it does, for a datasheet.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Speed => "No stalls, at the stated rate and latency",
            Self::Stalls => "Random stalls on both sides, noise in unused lanes",
            Self::Malformed => "Misplaced tlast and levels out of range, among good words",
            Self::Resets => "Resets at random clocks",
            Self::SingleErrors => "Single errors, cell by cell",
            Self::Exhaustive => "Every possible input",
        }
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
