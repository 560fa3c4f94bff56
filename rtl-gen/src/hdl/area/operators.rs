//! Operators on words, as gates. A word's least significant bit comes first.

use super::cover::LUT_INPUTS;
use super::gates::{Bit, Circuit, Gate};

/// Synthesis gives narrower sums no carry chain.
const FEWEST_CHAIN_BITS: usize = 3;

pub(super) type Word = Vec<Bit>;

/// A gate of two inputs, such as [`Circuit::and`].
pub(super) type Join = fn(&mut Circuit, Bit, Bit) -> Bit;

pub(super) fn inverted(word: &[Bit]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

impl Circuit {
    pub fn bitwise(&mut self, join: Join, left: &[Bit], right: &[Bit]) -> Word {
        left.iter().zip(right).map(|(&a, &b)| join(self, a, b)).collect()
    }

    /// Joins all the bits, in a balanced tree.
    pub fn reduce(&mut self, join: Join, bits: &[Bit]) -> Bit {
        if let [only] = bits {
            return *only;
        }
        let (low, high) = bits.split_at(bits.len().next_power_of_two() / 2);
        let low = self.reduce(join, low);
        let high = self.reduce(join, high);
        join(self, low, high)
    }

    pub fn differs(&mut self, left: &[Bit], right: &[Bit]) -> Bit {
        let differences = self.bitwise(Self::xor, left, right);
        self.reduce(Self::or, &differences)
    }

    /// `options[index]`, in a tree of multiplexers. There is an option for every index.
    pub fn select(&mut self, index: &[Bit], options: &[Bit]) -> Bit {
        let Some((&top, rest)) = index.split_last() else { return options[0] };
        let (low, high) = options.split_at(options.len() / 2);
        let low = self.select(rest, low);
        let high = self.select(rest, high);
        self.mux(top, high, low)
    }

    /// A flag for each address, which is high if `enable` is and `address` is that one.
    pub fn decode(&mut self, address: &[Bit], enable: Bit) -> Word {
        let mut flags = vec![enable];
        for &bit in address.iter().rev() {
            flags = flags.iter().flat_map(|&flag| [self.and(flag, !bit), self.and(flag, bit)]).collect();
        }
        flags
    }

    /// The sum, with its carry as one more bit on top.
    pub fn add(&mut self, left: &[Bit], right: &[Bit], carry: Bit) -> Word {
        self.ripple(left, right, carry, left.len() >= FEWEST_CHAIN_BITS)
    }

    /// A comparison is the carry of a subtraction. One that fits a single LUT takes no chain.
    pub fn at_least(&mut self, left: &[Bit], right: &[Bit]) -> Bit {
        let variables = left.iter().chain(right).filter(|bit| !bit.is_constant()).count();
        let difference = self.ripple(left, &inverted(right), Bit::HIGH, variables > LUT_INPUTS);
        difference[left.len()]
    }

    /// The low half of the product. Its rows are added in LUTs.
    pub fn multiply(&mut self, left: &[Bit], right: &[Bit]) -> Word {
        let mut product = vec![Bit::LOW; left.len()];
        for (shift, &factor) in right.iter().enumerate() {
            let mut row = vec![Bit::LOW; shift];
            for &bit in &left[..left.len() - shift] {
                row.push(self.and(bit, factor));
            }
            product = self.ripple(&product, &row, Bit::LOW, false);
            product.pop();
        }
        product
    }

    /// Adds bit by bit, in a carry chain or in plain gates. A bit with one variable needs neither.
    fn ripple(&mut self, left: &[Bit], right: &[Bit], mut carry: Bit, has_chain: bool) -> Word {
        let mut sum = Word::new();
        for (&a, &b) in left.iter().zip(right) {
            let inputs = [a, b, carry];
            let variables = inputs.iter().filter(|bit| !bit.is_constant()).count();
            if has_chain && variables > 1 {
                sum.push(self.shared(Gate::Sum(inputs)));
                carry = self.shared(Gate::Carry(inputs));
            } else {
                let is_one = self.xor(a, b);
                sum.push(self.xor(is_one, carry));
                let generated = self.and(a, b);
                let passed_on = self.and(is_one, carry);
                carry = self.or(generated, passed_on);
            }
        }
        sum.push(carry);
        sum
    }
}
