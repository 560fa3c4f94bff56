//! Adds errors to words.

use cellcode_golden::faults::Faults;
use cellcode_golden::{Code, Error, Level};
use rand::seq::index;
use rand::{Rng, RngExt};

/// How many cells are hit. A hit that would leave the range of levels stops at its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    /// Each cell, with this probability.
    Rate(f64),
    /// This many cells of each word, drawn evenly from all of them.
    Exactly(usize),
}

/// A set of equally likely errors, and how often they happen.
#[derive(Clone, Debug)]
pub struct Channel {
    faults: Faults,
    amount: Amount,
    levels: usize,
}

impl Channel {
    /// A channel for the words of `code`.
    pub fn new(code: &Code, faults: Faults, amount: Amount) -> Result<Self, Error> {
        match amount {
            Amount::Rate(rate) if !(0.0..=1.0).contains(&rate) => {
                Err(Error::new(format!("{rate} is not a probability"))
                    .with_help("give the chance of an error in a cell, from 0 to 1"))
            }
            Amount::Exactly(errors) if errors > code.cells() => Err(Error::new(format!(
                "a word of {code} has {} cells, too few for {errors} errors",
                code.cells()
            ))),
            _ => Ok(Self { faults, amount, levels: code.levels() }),
        }
    }

    /// Adds errors to one word, and returns how many of its cells changed.
    pub fn corrupt(&self, word: &mut [Level], random: &mut impl Rng) -> usize {
        match self.amount {
            Amount::Rate(rate) => word
                .iter_mut()
                .map(|cell| random.random_bool(rate) && self.hit(cell, random))
                .filter(|&changed| changed)
                .count(),
            Amount::Exactly(errors) => index::sample(random, word.len(), errors)
                .iter()
                .filter(|&cell| self.hit(&mut word[cell], random))
                .count(),
        }
    }

    fn hit(&self, cell: &mut Level, random: &mut impl Rng) -> bool {
        let step = self.faults.steps[random.random_range(..self.faults.steps.len())];
        let before = std::mem::replace(cell, self.faults.apply(*cell, step, self.levels));
        before != *cell
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use cellcode_golden::BigUint;
    use rand::SeedableRng;
    use rand::rngs::Xoshiro256PlusPlus;

    use super::*;

    fn word_error_rate(spec: &str, amount: Amount) -> f64 {
        const WORDS: usize = 200_000;
        let code: Code = spec.parse().unwrap();
        let channel = Channel::new(&code, code.faults(), amount).unwrap();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut written = vec![0; code.cells()];
        let is_lost = |_: &usize| {
            let message = BigUint::from(random.random::<u128>()) % code.messages();
            code.encode(&code.message(&message).unwrap(), &mut written).unwrap();
            let mut read = written.clone();
            channel.corrupt(&mut read, &mut random);
            code.correct(&mut read).unwrap();
            read != written
        };
        (0..WORDS).filter(is_lost).count() as f64 / WORDS as f64
    }

    /// The rates are exact ones, from enumerating histograms. The margins are four standard errors.
    #[test]
    fn ncc_loses_words_at_the_exact_rates() {
        assert_abs_diff_eq!(word_error_rate("ncc:n=7,q=8", Amount::Rate(0.1)), 0.06862, epsilon = 0.0023);
        assert_abs_diff_eq!(
            word_error_rate("ncc:n=13,q=8,dir=up", Amount::Rate(0.1)),
            0.01443,
            epsilon = 0.0011
        );
        assert_abs_diff_eq!(
            word_error_rate("ncc:n=13,q=8", Amount::Exactly(4)),
            1.0 - 0.92655,
            epsilon = 0.0024
        );
        assert_abs_diff_eq!(
            word_error_rate("ncc:n=17,q=8", Amount::Exactly(6)),
            1.0 - 0.95172,
            epsilon = 0.002
        );
    }
}
