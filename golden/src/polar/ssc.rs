//! Simplified successive cancellation (SSC) in fixed point, of many frames at once: one in each byte of a vector.
//!
//! The steps have the names that they have in G. Sarkis, P. Giard, A. Vardy, C. Thibeault and W. Gross,
//! "Fast polar decoders: algorithm and implementation", IEEE J. Sel. Areas Commun. 32(5), 2014.

use super::arithmetic::{Arithmetic, Fixed};
use crate::simd::kernel;

/// Frames in a batch.
pub(crate) const FRAMES: usize = 64;

/// One position of every frame.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Row(pub [u8; FRAMES]);

impl Row {
    pub(crate) const ZERO: Self = Self([0; FRAMES]);
}

/// A byte of each of some frames.
pub(crate) trait Lanes: Copy {
    fn of(entry: impl Fn(usize) -> u8) -> Self;
    fn at(&self, frame: usize) -> u8;
}

impl Lanes for Row {
    #[inline(always)]
    fn of(entry: impl Fn(usize) -> u8) -> Self {
        let mut row = Self::ZERO;
        for frame in 0..FRAMES {
            row.0[frame] = entry(frame);
        }
        row
    }

    #[inline(always)]
    fn at(&self, frame: usize) -> u8 {
        self.0[frame]
    }
}

impl Lanes for u8 {
    #[inline(always)]
    fn of(entry: impl Fn(usize) -> u8) -> Self {
        entry(0)
    }

    #[inline(always)]
    fn at(&self, _: usize) -> u8 {
        *self
    }
}

/// What is done for the node of `size` positions that starts at `first`.
#[derive(Clone, Copy)]
struct Step {
    action: Action,
    first: usize,
    size: usize,
}

#[derive(Clone, Copy)]
enum Action {
    /// A node whose bits are all frozen has the codeword 0.
    Rate0,
    /// A node with no frozen bit has the signs of its LLRs as its codeword.
    Rate1,
    /// Computes the left child's LLRs.
    F,
    /// Computes the right child's LLRs, given the left child's codeword.
    G,
    /// Makes the node's codeword from those of its children.
    Combine,
    /// `G` for a rate-0 left child, whose codeword is never stored.
    G0R,
    /// `Combine` for a rate-0 left child.
    Combine0R,
    /// `G`, `Rate1` and `Combine` in one pass, for a rate-1 right child.
    PR1,
}

/// The decoder of one frozen set.
pub(crate) struct Ssc {
    fixed: Fixed,
    steps: Vec<Step>,
}

impl Ssc {
    pub(crate) fn new(fixed: Fixed, frozen: &[bool]) -> Self {
        let mut decoder = Self { fixed, steps: Vec::new() };
        decoder.plan(frozen, 0);
        decoder
    }

    fn plan(&mut self, frozen: &[bool], first: usize) {
        let step = |action| Step { action, first, size: frozen.len() };
        if frozen.iter().all(|&bit| bit == frozen[0]) {
            return self.steps.push(step(if frozen[0] { Action::Rate0 } else { Action::Rate1 }));
        }
        let (left, right) = frozen.split_at(frozen.len() / 2);
        let has_left = left.contains(&false);
        if has_left {
            self.steps.push(step(Action::F));
            self.plan(left, first);
            if !right.contains(&true) {
                return self.steps.push(step(Action::PR1));
            }
        }
        self.steps.push(step(if has_left { Action::G } else { Action::G0R }));
        self.plan(right, first + left.len());
        self.steps.push(step(if has_left { Action::Combine } else { Action::Combine0R }));
    }

    /// `llrs` has room for the inner nodes in its first half, and the channel in its second.
    /// Each bit of `codewords` comes out in the sign bit of its byte.
    pub(crate) fn decode<L: Lanes>(&self, llrs: &mut [L], codewords: &mut [L]) {
        let bits = self.fixed.bits;
        if self.fixed.is_sticky {
            kernel(
                "polar ssc",
                #[inline(always)]
                || self.run(Fixed { bits, is_sticky: true }, llrs, codewords),
            );
        } else {
            kernel(
                "polar ssc",
                #[inline(always)]
                || self.run(Fixed { bits, is_sticky: false }, llrs, codewords),
            );
        }
    }

    /// The codeword of a single frame. The vectors then hold neighbouring positions of a node, not frames.
    pub(crate) fn decode_one(&self, channel: impl ExactSizeIterator<Item = u8>) -> Vec<u8> {
        let mut codeword = vec![0; channel.len()];
        self.decode(
            &mut std::iter::repeat_n(0, codeword.len()).chain(channel).collect::<Vec<_>>(),
            &mut codeword,
        );
        codeword.iter().map(|sign| sign >> 7).collect()
    }

    #[inline(always)]
    fn run<L: Lanes>(&self, fixed: Fixed, llrs: &mut [L], codewords: &mut [L]) {
        for &Step { action, first, size } in &self.steps {
            let (below, own) = llrs[..2 * size].split_at_mut(size);
            let (child, (a, b)) = (&mut below[size / 2..], own.split_at(size / 2));
            let bits = &mut codewords[first..first + size];
            if let Action::Rate0 | Action::Rate1 = action {
                let mask = if matches!(action, Action::Rate1) { Fixed::SIGN } else { 0 };
                for (bits, llrs) in bits.iter_mut().zip(&*own) {
                    *bits = L::of(|frame| llrs.at(frame) & mask);
                }
                continue;
            }
            let (left, right) = bits.split_at_mut(size / 2);
            let rows = child.iter_mut().zip(a.iter().zip(b)).zip(left.iter_mut().zip(right));
            // Each arm is a loop of its own, which reads only what it needs.
            macro_rules! each {
                (|$child:pat_param, $a:pat_param, $b:pat_param, $left:pat_param, $right:pat_param| $work:expr) => {
                    for (($child, ($a, $b)), ($left, $right)) in rows {
                        $work
                    }
                };
            }
            match action {
                Action::F => {
                    each!(|child, a, b, _, _| *child = L::of(|at| fixed.f(a.at(at), b.at(at))))
                }
                Action::G => {
                    each!(|child, a, b, left, _| *child =
                        L::of(|at| fixed.g(a.at(at) ^ left.at(at), b.at(at), 0)))
                }
                Action::G0R => {
                    each!(|child, a, b, _, _| *child = L::of(|at| fixed.g(a.at(at), b.at(at), 0)))
                }
                Action::Combine => {
                    each!(|_, _, _, left, right| *left = L::of(|at| left.at(at) ^ right.at(at)))
                }
                Action::Combine0R => each!(|_, _, _, left, right| *left = *right),
                _ => each!(|_, a, b, left, right| {
                    let found = L::of(|at| fixed.g(a.at(at) ^ left.at(at), b.at(at), 0) & Fixed::SIGN);
                    (*left, *right) = (L::of(|at| left.at(at) ^ found.at(at)), found);
                }),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::polar::cancellation;
    use crate::seeded::Seeded;
    use crate::simd::{Isa, Trace};

    #[test]
    fn every_instruction_set_agrees_with_bit_by_bit_decoding() {
        let mut random = Seeded(1);
        for (isa, round) in
            Isa::available().into_iter().flat_map(|isa| (0..40).map(move |round| (isa, round)))
        {
            isa.choose();
            let (length, fixed) =
                (2 << (round % 8), Fixed { bits: 4 + round % 5, is_sticky: round % 3 == 0 });
            let frozen: Vec<bool> = (0..length).map(|position| random.below(length) >= position).collect();
            let mut llrs: Vec<Row> = (0..2 * length)
                .map(|_| Row(std::array::from_fn(|frame| fixed.of(random.next() as i8 >> (frame % 8)))))
                .collect();
            let mut codewords = vec![Row::ZERO; length];
            let ((), trace) = Trace::of(|| Ssc::new(fixed, &frozen).decode(&mut llrs, &mut codewords));
            assert!(trace.has_run("polar ssc", isa), "{trace:?}");
            for frame in 0..FRAMES {
                let channel: Vec<u8> = llrs[length..].iter().map(|row| row.0[frame]).collect();
                let found: Vec<u8> = codewords.iter().map(|row| row.0[frame] >> 7).collect();
                assert_eq!(found, cancellation::decode(&fixed, &channel, &frozen), "{isa:?} {round}");
                assert_eq!(found, Ssc::new(fixed, &frozen).decode_one(channel.into_iter()));
            }
        }
    }
}
