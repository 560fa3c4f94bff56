//! Linear maps over GF(2), shaped for LUTs of four inputs.

use std::collections::HashMap;

use num_bigint::BigUint;

use super::Pipeline;
use crate::hdl::{Module, Signal};

pub(crate) const LUT_INPUTS: usize = 4;
/// What two levels of LUTs can take in one clock.
pub(crate) const STAGE_INPUTS: usize = LUT_INPUTS * LUT_INPUTS;
/// Bounds the search for shared terms.
const MOST_SEARCHED_TERMS: usize = 64;

/// The terms of each bit of the sum of `columns[i]` times bit `i` of `input`, the top bit first.
pub(crate) fn terms_of(input: &Signal, columns: &[BigUint], width: usize) -> Vec<Vec<Signal>> {
    let bits: Vec<Signal> = (0..input.width()).map(|bit| input.bit(bit)).collect();
    let row = |row: usize| {
        bits.iter()
            .zip(columns)
            .rev()
            .filter(|(_, column)| column.bit(row as u64))
            .map(|(bit, _)| bit.clone())
            .collect()
    };
    (0..width).rev().map(row).collect()
}

/// That sum, for the columns that `column` gives.
pub(crate) fn linear_map<T: Into<BigUint>>(
    input: &Signal,
    width: usize,
    column: impl Fn(usize) -> T,
) -> Signal {
    let columns: Vec<BigUint> = (0..input.width()).map(|bit| column(bit).into()).collect();
    Signal::concat(terms_of(input, &columns, width).iter().map(|terms| Signal::parity(terms)))
}

impl Pipeline {
    /// The parity of each row, the first on top. The first stage takes `first_inputs` terms at a time.
    pub(crate) fn parities(&self, name: &str, mut rows: Vec<Vec<Signal>>, first_inputs: usize) -> Signal {
        let mut inputs = first_inputs;
        for level in 1.. {
            if rows.iter().all(|row| row.len() <= inputs) {
                break;
            }
            let parts = rows.iter().flat_map(|row| row.chunks(inputs)).map(Signal::parity);
            let mut parts =
                self.register(&format!("{name}_part{level}"), Signal::concat(parts)).split(1).into_iter();
            rows = rows.iter().map(|row| parts.by_ref().take(row.len().div_ceil(inputs)).collect()).collect();
            inputs = STAGE_INPUTS;
        }
        self.register(name, Signal::concat(rows.iter().map(|row| Signal::parity(row))))
    }
}

/// Writes parities of up to 16 bits with few terms each, by sharing terms that are one LUT deep.
/// A mask has a 1 for each bit that it sums.
pub(crate) struct SharedTerms {
    width: usize,
    /// The bits themselves, then the shared terms.
    masks: Vec<usize>,
    /// The fewest terms, up to two, that make a mask.
    made_of: HashMap<usize, Vec<usize>>,
    /// Those masks, in the order in which they came.
    reachable: Vec<usize>,
}

impl SharedTerms {
    pub(crate) fn new(width: usize) -> Self {
        let mut terms =
            Self { width, masks: Vec::new(), made_of: HashMap::from([(0, Vec::new())]), reachable: vec![0] };
        (0..width).for_each(|bit| _ = terms.share(1 << bit));
        terms
    }

    /// The number of the term with this mask, which has at most [`LUT_INPUTS`] bits.
    pub(crate) fn share(&mut self, mask: usize) -> usize {
        if let Some(&[term]) = self.made_of.get(&mask).map(Vec::as_slice) {
            return term;
        }
        let term = self.masks.len();
        self.masks.push(mask);
        let is_new = self.made_of.insert(mask, vec![term]).is_none();
        if term < MOST_SEARCHED_TERMS {
            self.reachable.extend(is_new.then_some(mask));
            for (other, &other_mask) in self.masks[..term].iter().enumerate() {
                self.made_of.entry(mask ^ other_mask).or_insert_with(|| {
                    self.reachable.push(mask ^ other_mask);
                    vec![other, term]
                });
            }
        }
        term
    }

    /// The numbers of terms whose sum is `mask`: at most `most`, unless the mask is too heavy for that.
    pub(crate) fn express(&mut self, mask: usize, most: usize) -> Vec<usize> {
        let bits = (0..self.width).filter(|bit| mask >> bit & 1 == 1);
        if mask.count_ones() as usize <= most.max(1) {
            return bits.collect();
        }
        let found = self.reachable.iter().find_map(|half| {
            let (first, second) = (self.made_of.get(&(mask ^ half))?, &self.made_of[half]);
            (first.len() + second.len() <= most).then(|| [first.as_slice(), second].concat())
        });
        found.unwrap_or_else(|| {
            let part = bits.take(LUT_INPUTS).map(|bit| 1 << bit).sum();
            [vec![self.share(part)], self.express(mask ^ part, most.saturating_sub(1))].concat()
        })
    }

    /// Every term of `input`, by number. The shared ones are a wire of this name.
    pub(crate) fn build(&self, m: &Module, name: &str, input: &Signal) -> Vec<Signal> {
        let bits: Vec<Signal> = (0..self.width).map(|bit| input.bit(bit)).collect();
        let sum = |mask: &usize| {
            Signal::parity(
                &bits
                    .iter()
                    .enumerate()
                    .rev()
                    .filter(|(bit, _)| mask >> bit & 1 == 1)
                    .map(|(_, bit)| bit.clone())
                    .collect::<Vec<_>>(),
            )
        };
        let shared: Vec<Signal> = self.masks[self.width..].iter().map(sum).collect();
        if shared.is_empty() {
            return bits;
        }
        [bits, m.wire(name, Signal::concat(shared)).split(1)].concat()
    }
}
