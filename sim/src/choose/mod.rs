//! Finds each family's best code for a memory. The families put codes forward, and this rates them all alike.

mod outlook;
mod question;
mod rating;
mod sampling;

use cellcode_golden::{Code, Demand, FAMILIES, Fact, Family, Method, Rate};
pub use outlook::{Limits, advice, curves};
pub use question::{Answer, CELLS, ERROR_RATES, LEVELS, Question, Search, with_cores};
use rating::Scheme;
use rayon::prelude::*;
pub use sampling::{Shift, Spread, shifted};

/// Which codes may be listed, and the reason for leaving out the others.
pub type Filter<'a> = &'a (dyn Fn(&Code) -> Result<(), String> + Sync);

/// A code that meets the target.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// The code, with its outer code if it needs one.
    pub code: Code,
    /// Its word error rate.
    pub rate: Rate,
    /// What that rests on, if its method does not tell it all.
    pub note: Option<String>,
    scheme: Scheme,
}

impl Candidate {
    /// Data bits over cells.
    pub fn bits_per_cell(&self) -> f64 {
        self.code.data_bits() as f64 / self.code.cells() as f64
    }

    /// Its sizes and its error rate.
    pub fn facts(&self) -> Vec<Fact> {
        vec![
            Fact::text("family", self.code.family()),
            Fact::count("cells", self.code.cells()),
            Fact::count("data_bits", self.code.data_bits()),
            Fact::real("bits_per_cell", self.bits_per_cell()),
            Fact::real("word_error_rate", self.rate.value),
            Fact::text("method", self.rate.method),
        ]
    }
}

/// A family with no candidate.
#[derive(Clone, Debug)]
pub struct Absence {
    /// Its name.
    pub family: &'static str,
    /// A clause that says why.
    pub reason: String,
}

/// What came of a search.
#[derive(Clone, Debug, Default)]
pub struct Choice {
    /// At most one of each family, the most bits a cell first.
    pub candidates: Vec<Candidate>,
    /// The other families.
    pub absent: Vec<Absence>,
}

impl Choice {
    /// Searches every family, on every core.
    pub fn of(demand: &Demand, filter: Filter) -> Self {
        FAMILIES
            .par_iter()
            .map(|family| best_of(family, demand, filter))
            .collect::<Vec<_>>()
            .into_iter()
            .collect()
    }

    /// The candidate of one family.
    pub fn of_family(&self, name: &str) -> Option<&Candidate> {
        self.candidates.iter().find(|candidate| candidate.code.family() == name)
    }
}

impl FromIterator<Result<Candidate, Absence>> for Choice {
    fn from_iter<T: IntoIterator<Item = Result<Candidate, Absence>>>(outcomes: T) -> Self {
        let mut choice = Self::default();
        for outcome in outcomes {
            match outcome {
                Ok(candidate) => choice.candidates.push(candidate),
                Err(absence) => choice.absent.push(absence),
            }
        }
        choice.candidates.sort_by(|a, b| b.bits_per_cell().total_cmp(&a.bits_per_cell()));
        choice
    }
}

/// The family's code with the most bits a cell. Among equals it is the first that was offered.
pub fn best_of(family: &Family, demand: &Demand, filter: Filter) -> Result<Candidate, Absence> {
    let absence = |reason: String| Absence { family: family.name, reason };
    let offers = (family.offer)(demand).map_err(absence)?;
    let rated: Vec<_> = offers.into_par_iter().filter_map(|code| rating::candidate(code, demand)).collect();
    let (mut enough, too_weak): (Vec<_>, Vec<_>) = rated
        .into_iter()
        .partition(|candidate| candidate.rate.value <= demand.target(candidate.code.cells()));
    enough.sort_by(|a, b| b.bits_per_cell().total_cmp(&a.bits_per_cell()));
    let mut refusal = None;
    for candidate in enough {
        match filter(&candidate.code) {
            Ok(()) => return Ok(candidate),
            Err(reason) => refusal = refusal.or(Some(reason)),
        }
    }
    let shortfall = |candidate: &Candidate| candidate.rate.value / demand.target(candidate.code.cells());
    let nearest = too_weak.into_iter().min_by(|a, b| shortfall(a).total_cmp(&shortfall(b)));
    Err(absence(refusal.unwrap_or_else(|| miss(nearest.as_ref(), demand))))
}

fn miss(nearest: Option<&Candidate>, demand: &Demand) -> String {
    let Some(Candidate { code, rate: Rate { value, method }, .. }) = nearest else {
        return format!("it has no code of {} levels in {} cells", demand.matrix.levels(), demand.cells);
    };
    let (cells, target) = (code.cells(), demand.target(code.cells()));
    match method {
        Method::Exact if *value > 0.5 => "even its nearest code loses most of its words".to_owned(),
        _ if *value > 0.5 => "none of its codes is known to keep even half of its words".to_owned(),
        Method::Exact => {
            format!("its nearest code loses {value:.1e} of its {cells}-cell words, and may lose {target:.1e}")
        }
        _ => format!(
            "its nearest code is only known to lose under {value:.1e} of its {cells}-cell words ({method}), and may lose {target:.1e}"
        ),
    }
}
