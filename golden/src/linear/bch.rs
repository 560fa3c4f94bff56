//! Narrow-sense BCH codes over any field: Berlekamp-Massey, Chien search and Forney's formula.
//!
//! J. Massey, "Shift-register synthesis and BCH decoding", IEEE Trans. Inf. Theory 15(1), 1969.

use super::{Field, Pattern};
use crate::Level;

/// The roots of a code: alpha to the powers 1 to 2t.
pub struct Bch {
    /// The field of the roots.
    pub field: Field,
    /// Each symbol as an element of that field.
    images: Vec<Level>,
    errors: usize,
}

/// The exponents of the roots of each factor of the generator. `order` is that of alpha.
pub fn cosets(symbols: usize, order: usize, errors: usize) -> Vec<Vec<usize>> {
    let coset_led_by = |leader: usize| {
        let first = leader % order;
        let next = |exponent: &usize| Some(exponent * symbols % order).filter(|&next| next != first);
        let coset = std::iter::successors(Some(first), next);
        // A coset is listed once, at its smallest exponent.
        coset.clone().all(|exponent| exponent >= first).then(|| coset.collect())
    };
    (1..=order.min(2 * errors)).filter_map(coset_led_by).collect()
}

/// The degree of the generator.
pub(crate) fn check_symbols(symbols: usize, order: usize, errors: usize) -> usize {
    cosets(symbols, order, errors).iter().map(Vec::len).sum()
}

impl Bch {
    pub(super) fn new(symbols: &Field, field: Field, errors: usize) -> Self {
        Self { images: field.embed(symbols), field, errors }
    }

    /// Its symbols, the highest coefficient first.
    pub(super) fn generator(&self) -> Vec<Level> {
        let roots = cosets(self.images.len(), self.field.order(), self.errors).concat();
        let symbol = |&element| self.symbol(element).expect("whole cosets give coefficients in the subfield");
        self.field.with_roots(&roots).iter().map(symbol).collect()
    }

    fn symbol(&self, element: Level) -> Option<Level> {
        self.images.iter().position(|&image| image == element).map(|symbol| symbol as Level)
    }

    /// The errors of a word of `length` symbols that has this remainder, if there are at most t.
    pub(super) fn locate(&self, remainder: &[Level], length: usize) -> Option<Pattern> {
        let field = &self.field;
        let remainder = remainder.iter().map(|&symbol| self.images[usize::from(symbol)]);
        let syndromes: Vec<Level> = (1..=2 * self.errors)
            .map(|root| field.evaluate(remainder.clone(), field.power(root as i64)))
            .collect();
        let locator = self.berlekamp_massey(&syndromes);
        let count = locator.len() - 1;
        if count > self.errors {
            return None;
        }
        let evaluator: Vec<Level> =
            (0..count).map(|power| convolve(field, &locator, &syndromes, power)).collect();
        let times = |power: usize| (power % field.characteristic) as Level;
        let derivative: Vec<Level> =
            (1..=count).map(|power| field.multiply(times(power), locator[power])).collect();

        // The Chien search tries every position as a root, and Forney's formula gives each error's value.
        let mut pattern = Vec::new();
        for position in 0..length {
            let x = field.power(position as i64 + 1 - length as i64);
            let at_x = |polynomial: &[Level]| field.evaluate(polynomial.iter().rev().copied(), x);
            if at_x(&locator) == 0 {
                let slope = Some(at_x(&derivative)).filter(|&slope| slope != 0)?;
                pattern
                    .push((position, self.symbol(field.subtract(0, field.divide(at_x(&evaluator), slope)))?));
            }
        }
        (pattern.len() == count).then_some(pattern)
    }

    /// The error locator: the shortest LFSR that generates the syndromes, with the lowest coefficient first.
    fn berlekamp_massey(&self, syndromes: &[Level]) -> Vec<Level> {
        let field = &self.field;
        let (mut locator, mut correction) = (vec![1], vec![1]);
        for step in 0..syndromes.len() {
            correction.insert(0, 0);
            let discrepancy = convolve(field, &locator, syndromes, step);
            if discrepancy == 0 {
                continue;
            }
            let mut next = locator.clone();
            next.resize(locator.len().max(correction.len()), 0);
            for (coefficient, &term) in next.iter_mut().zip(&correction) {
                *coefficient = field.subtract(*coefficient, field.multiply(discrepancy, term));
            }
            if next.len() > locator.len() {
                correction = locator.iter().map(|&term| field.divide(term, discrepancy)).collect();
            }
            locator = next;
        }
        locator
    }
}

/// One coefficient of a product of polynomials.
fn convolve(field: &Field, a: &[Level], b: &[Level], power: usize) -> Level {
    a.iter().zip(b[..=power].iter().rev()).fold(0, |sum, (&a, &b)| field.add(sum, field.multiply(a, b)))
}
