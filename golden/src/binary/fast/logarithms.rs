//! GF(2^m) with no branch for zero and no check of an index.

use crate::linear::Field;

/// The logarithm of 0. It is above any sum of two others, and any sum with it leads to a 0 in the table of powers.
pub(super) const NONE: u32 = 1 << 17;
const POWERS: usize = 1 << 19;

pub(super) struct Logarithms {
    pub degree: usize,
    pub order: u32,
    logarithms: Box<[u16; 1 << 16]>,
    /// Twice round, then zeros, which are never touched and so take no memory.
    powers: Box<[u16; POWERS]>,
}

impl Logarithms {
    pub(super) fn new(field: &Field) -> Self {
        let (mut logarithms, mut powers) = (vec![0; 1 << 16], vec![0; POWERS]);
        for exponent in (0..2 * field.order()).rev() {
            powers[exponent] = field.power(exponent as i64);
            logarithms[usize::from(powers[exponent])] = exponent as u16;
        }
        Self {
            degree: field.size().ilog2() as usize,
            order: field.order() as u32,
            logarithms: logarithms.try_into().expect("its size"),
            powers: powers.try_into().expect("its size"),
        }
    }

    #[inline(always)]
    pub(super) fn log(&self, element: u16) -> u32 {
        u32::from(self.logarithms[usize::from(element)]) | (u32::from(element == 0) * NONE)
    }

    /// The product of two elements that are given by their logarithms.
    #[inline(always)]
    pub(super) fn times(&self, a: u32, b: u32) -> u16 {
        self.powers[a.wrapping_add(b) as usize % POWERS]
    }

    /// The logarithm of the same product.
    #[inline(always)]
    pub(super) fn add(&self, a: u32, b: u32) -> u32 {
        let sum = a.wrapping_add(b);
        if sum >= NONE { NONE } else { sum.min(sum.wrapping_sub(self.order)) }
    }

    /// The logarithm of the inverse of an element that is not 0.
    #[inline(always)]
    pub(super) fn inverse(&self, log: u32) -> u32 {
        self.order.wrapping_sub(log)
    }

    #[inline(always)]
    pub(super) fn multiply(&self, a: u16, b: u16) -> u16 {
        self.times(self.log(a), self.log(b))
    }

    /// Adds a polynomial, given by its logarithms, times a factor.
    #[inline(always)]
    pub(super) fn add_multiple(&self, sum: &mut [u16], logs: &[u32], factor: u32) {
        for (sum, &log) in sum.iter_mut().zip(logs) {
            *sum ^= self.times(log, factor);
        }
    }

    #[inline(always)]
    pub(super) fn take_logs(&self, logs: &mut [u32], elements: &[u16]) {
        for (log, &element) in logs.iter_mut().zip(elements) {
            *log = self.log(element);
        }
    }
}
