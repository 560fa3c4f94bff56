//! The unrolled decoder: a row of elements for every node of the tree.

use cellcode_golden::polar::{Fixed, Polar};

use super::element::{elements, signs};
use super::schedule::Node;
use super::transform::butterflies;
use crate::Format;
use crate::hdl::{Module, Signal};
use crate::parts::{Beats, Corrected, Delays, Pipeline, gather, spread};

/// `output` is of the message and its CRC.
pub(super) fn unrolled(m: &Module, polar: &Polar, input: &Beats, output: Format) -> Corrected {
    let (pipe, length) = (input.each_word(m), polar.frozen.len());
    let llrs = pipe.wire("llrs", gather(&m.scope("frame"), input, &pipe));
    let decoder = Decoder { m, pipe: &pipe, fixed: polar.fixed, delays: Delays::new(m, 4 * length) };
    let codeword = decoder.node(&polar.frozen, 0, &llrs);

    m.comment("Count the cells whose signs were wrong, and take out the message.");
    let read =
        decoder.wait("read", &pipe.wire("signs", signs(&llrs, polar.fixed)), pipe.stage_of([&codeword]));
    let count = pipe.count_over_word(
        "changes",
        &Signal::flag(true),
        &pipe.register("changed", read ^ &codeword).split(1),
        length,
    );
    let stages = (0..length.ilog2()).filter(|_| !polar.is_systematic);
    let bits = stages
        .fold(codeword, |bits, stage| {
            let (name, bits) = (format!("transform{stage}"), butterflies(&bits, 1 << stage));
            if stage % 2 == 0 { pipe.wire(&name, bits) } else { pipe.register(&name, bits) }
        })
        .split(1);
    let message = pipe
        .wire("message", Signal::concat(polar.information.iter().map(|&position| bits[position].clone())));
    let (beats, count) = spread(&m.scope("send"), &pipe, output, &message, &input.flagged, ("count", &count));
    Corrected { beats, count: Some(count) }
}

struct Decoder<'a> {
    m: &'a Module,
    pipe: &'a Pipeline,
    fixed: Fixed,
    delays: Delays,
}

impl Decoder<'_> {
    /// The codeword of the node that starts at position `first`.
    fn node(&self, frozen: &[bool], first: usize, llrs: &Signal) -> Signal {
        let (half, name) = (frozen.len() / 2, format!("node{first}_{}", frozen.len()));
        match Node::of(frozen) {
            Node::Frozen => return Signal::zero(frozen.len()),
            Node::Free => return self.pipe.wire(&format!("{name}_bits"), signs(llrs, self.fixed)),
            Node::Parity => return self.parity(&name, llrs),
            Node::Mixed => {}
        }
        let child = |side: usize, sums: Option<&Signal>| {
            let frozen = &frozen[side * half..][..half];
            if Node::of(frozen) == Node::Frozen {
                return Signal::zero(half);
            }
            let name = format!("{name}_{}", ["left", "right"][side]);
            self.m.comment(format!(
                "The LLRs of bits {} to {}.",
                first + side * half,
                first + (side + 1) * half - 1
            ));
            self.node(frozen, first + side * half, &self.row(&name, llrs, sums).0)
        };
        let left = child(0, None);
        let right = child(1, Some(&left));
        let (name, bits) = (format!("{name}_bits"), (&left ^ &right).then(&right));
        if left.is_zero() { self.pipe.wire(&name, bits) } else { self.pipe.register(&name, bits) }
    }

    /// A stage of elements that merge by `sums`, or else check. Also gives which second LLRs are the smaller.
    fn row(&self, name: &str, llrs: &Signal, sums: Option<&Signal>) -> (Signal, Signal) {
        let (pipe, width) = (self.pipe, llrs.width() / 2);
        let stage = pipe.stage_of([llrs].into_iter().chain(sums));
        let halves = pipe.at(stage, &self.wait(name, llrs, stage)).fields([width; 2]);
        let given = sums.map_or(Signal::zero(width / self.fixed.bits), |sums| pipe.at(stage, sums));
        let row = elements(
            &self.m.scope(name),
            self.fixed,
            halves.each_ref(),
            &Signal::flag(sums.is_some()),
            &given,
        );
        let [llrs, smaller] =
            [("llrs", row.llrs), ("smaller", Signal::concat(row.second_is_smaller))].map(|(part, value)| {
                let next = pipe.enter_at(stage, &self.m.wire(&format!("{name}_{part}_next"), value));
                pipe.register(&format!("{name}_{part}"), next)
            });
        (llrs, smaller)
    }

    /// The signs, with the weakest flipped if their parity is odd.
    fn parity(&self, name: &str, llrs: &Signal) -> Signal {
        self.m.comment("A parity node: a knock-out finds the weakest bit.");
        let (mut rest, mut rounds) = (llrs.clone(), Vec::new());
        while rest.width() > self.fixed.bits {
            let (winners, second_won) = self.row(&format!("{name}_round{}", rounds.len()), &rest, None);
            rounds.push(second_won);
            rest = winners;
        }
        let flips = rounds
            .iter()
            .rev()
            .fold(rest.top_bit(), |flips, second_won| (&flips & !second_won).then(&(&flips & second_won)));
        self.pipe.register(
            &format!("{name}_bits"),
            self.pipe.wire(&format!("{name}_signs"), signs(llrs, self.fixed)) ^ flips,
        )
    }

    /// `value` at `stage`. At a frame a clock, a long wait is in memory.
    fn wait(&self, name: &str, value: &Signal, stage: usize) -> Signal {
        let from = self.pipe.stage_of([value]);
        if self.pipe.interval() > 1 || from == stage {
            return value.clone();
        }
        // A memory's output is late, so a register takes the last clock.
        let m = self.m.scope(name);
        self.pipe.enter_at(stage, &m.register("waited", self.delays.delay(&m, value, stage - from - 1)))
    }
}
