//! The list of families.

use crate::Error;
use crate::model::Model;
use crate::offers::{Demand, Offers};
use crate::spec::Keys;

/// A kind of code, named by the start of a spec.
pub struct Family {
    /// The word before the colon.
    pub name: &'static str,
    /// What it is, in a few words.
    pub summary: &'static str,
    /// A typical spec.
    pub example: &'static str,
    /// Specs of this family that error messages suggest, each with what it can do that most codes cannot.
    pub(crate) suggestions: &'static [(Need, &'static str)],
    /// How finely it can use a memory's readings.
    pub reads: Reads,
    /// Whether its codes fail by counts of errors alone. Those are quick to rate, even on a sample.
    pub counts_errors: bool,
    pub(crate) keys: &'static [&'static str],
    pub(crate) build: fn(&mut Keys) -> Result<Box<dyn Model>, Error>,
    /// Puts forward its codes for a memory.
    pub offer: fn(&Demand) -> Offers,
}

/// How finely a family can use a memory's readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reads {
    /// It takes each cell as one of its levels.
    Levels,
    /// It also gains by knowing which half of a level's range a reading is in.
    Halves,
    /// It uses every reading, and chooses by itself which levels to write.
    Everything,
}

/// Every family.
pub const FAMILIES: &[Family] = &[
    crate::ncc::FAMILY,
    crate::binary::BCH,
    crate::binary::HAMMING,
    crate::rs::FAMILY,
    crate::gray::FAMILY,
    crate::staged::FAMILY,
    crate::alm::FAMILY,
    crate::integer::FAMILY,
    crate::polar::FAMILY,
    crate::multilevel::FAMILY,
    crate::wom::FAMILY,
    crate::barrier::FAMILY,
];

/// Something that a user may ask of a code which cannot do it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Writing new data over old.
    Rewriting,
    /// Reading erased cells.
    Erasures,
}

impl Need {
    /// Specs that can do it, joined by "or", for an error's help.
    pub fn suggestions(self) -> String {
        let all = FAMILIES.iter().flat_map(|family| family.suggestions);
        all.filter(|(need, _)| *need == self).map(|(_, spec)| *spec).collect::<Vec<_>>().join(" or ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Code;

    #[test]
    fn a_suggested_spec_meets_the_need() {
        for &(need, spec) in FAMILIES.iter().flat_map(|family| family.suggestions) {
            let code: Code = spec.parse().unwrap();
            let meets_it = match need {
                Need::Rewriting => code.is_rewritable(),
                Need::Erasures => code.erasure().is_some(),
            };
            assert!(meets_it && need.suggestions().contains(spec), "{spec}");
        }
    }
}
