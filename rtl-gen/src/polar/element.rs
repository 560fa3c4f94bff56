//! The processing element: both operations of successive cancellation, on one adder.

use cellcode_golden::polar::Fixed;

use crate::hdl::{Module, Signal};

/// What a row of elements gives. The first lane is on top.
pub(super) struct Row {
    pub llrs: Signal,
    /// When it checks: whether each lane's second LLR is the smaller.
    pub second_is_smaller: Vec<Signal>,
}

pub(crate) fn signs(llrs: &Signal, fixed: Fixed) -> Signal {
    Signal::concat(llrs.split(fixed.bits).iter().map(Signal::top_bit))
}

/// Pairs the lanes of `a` and `b`. If `merges`, they are merged by `sums`; if not, checked.
pub(super) fn elements(
    m: &Module,
    fixed: Fixed,
    [a, b]: [&Signal; 2],
    merges: &Signal,
    sums: &Signal,
) -> Row {
    let lanes = a.split(fixed.bits).into_iter().zip(b.split(fixed.bits)).zip(sums.split(1)).enumerate();
    let (llrs, second_is_smaller): (Vec<_>, Vec<_>) = lanes
        .map(|(lane, ((a, b), sum))| element(&m.scope(&format!("pe{lane}")), fixed, [a, b], merges, &sum))
        .unzip();
    Row { llrs: Signal::concat(llrs), second_is_smaller }
}

fn element(m: &Module, fixed: Fixed, llrs: [Signal; 2], merges: &Signal, sum: &Signal) -> (Signal, Signal) {
    let width = fixed.bits - 1;
    let [[sign_a, a], [sign_b, b]] = llrs.map(|llr| llr.fields([1, width]));
    let adds = m.wire("adds", merges & !(&sign_a ^ sum ^ &sign_b));
    // Unless it adds, this is a - b - 1, and the carry says that a is the larger.
    let [carry, total] = m.wire("total", a.wide_sum(&(&b ^ (!&adds).fill(width)))).fields([1, width]);
    let below_are_ones = |bit: usize| !Signal::any((0..bit).map(|lower| !total.bit(lower)));
    let one_more = Signal::concat((0..width).rev().map(|bit| total.bit(bit) ^ below_are_ones(bit)));
    let overflows = if fixed.is_sticky { &carry | total.is(fixed.most()) } else { carry.clone() };
    let finite = adds.choose(
        &overflows.choose(&total.like(fixed.most_finite()), &total),
        &carry.choose(&one_more, &!&total),
    );
    let is_infinite = Signal::flag(fixed.is_sticky) & (a.is(fixed.most()) | b.is(fixed.most()));
    let size = merges.choose(&(finite | is_infinite.fill(width)), &carry.choose(&b, &a));
    let sign = merges.choose(&(!adds & &carry), &sign_a) ^ sign_b;
    (sign.then(&size), carry)
}
