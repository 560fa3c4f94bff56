//! The folded successive-cancellation engine. docs/polar.md has its diagram.
//!
//! Its frozen bits are 0. To give them values, flip the channel's signs by the codeword of those values.

use cellcode_golden::bits::width_of;
use cellcode_golden::polar::Fixed;

use super::element::{elements, signs};
use super::schedule::{Program, RESULT, SUMS};
use super::sequencer::{Current, STARTUP, sequence};
use super::tree::{Tree, tree, weakest_of_words};
use crate::hdl::{Memory, Module, Signal};
use crate::parts::Pipeline;

/// The stage at which memories give what a step has asked for.
const READ: usize = 2;

/// An engine for one or more frozen sets of one length.
pub(crate) struct Engine {
    pub fixed: Fixed,
    pub elements: usize,
    pub length: usize,
    pub programs: Vec<Program>,
}

/// The codeword, a word a clock with no gaps.
pub(crate) struct Emitted {
    pub valid: Signal,
    pub last: Signal,
    pub bits: Signal,
    /// The channel's LLRs of the same cells.
    pub channel: Signal,
}

impl Engine {
    pub(crate) fn words(&self) -> usize {
        self.length / self.elements
    }

    /// The most clocks from the start pulse to the last word out. The next may start a clock later.
    pub(crate) fn clocks(&self) -> usize {
        STARTUP + self.programs.iter().map(Program::clocks).max().unwrap_or(0) + SUMS - 1
    }

    /// The width of a word's address in each half of the channel.
    pub(crate) fn address_bits(&self) -> usize {
        width_of(self.words() / 2 - 1)
    }

    /// Runs program `choice` after `start`. Given an address, `channel` gives that word of each half of the LLRs a clock later.
    pub(crate) fn build(
        &self,
        m: &Module,
        choice: &Signal,
        start: &Signal,
        channel: impl FnOnce(&Signal) -> [Signal; 2],
    ) -> Emitted {
        let word_bits = self.words().ilog2() as usize;
        let now = sequence(
            &m.scope("op"),
            &self.programs,
            choice,
            start,
            [word_bits, self.elements.ilog2() as usize],
        );
        let pipe = Pipeline::new(m, &now.stepping, 1, 0);
        for field in [
            &now.index,
            &now.last_index,
            &now.base,
            &now.pair,
            &now.skips,
            &now.writes_back,
            &now.reads_channel,
            &now.merges,
            &now.stores,
            &now.hardens,
            &now.checks_parity,
            &now.flips,
            &now.emits,
        ] {
            pipe.enter(field);
        }
        let doing = |stage: usize, flag: &Signal| pipe.token(stage) & pipe.at(stage, flag);

        m.comment("A node of n words keeps each half of its LLRs in a bank, from address n / 2 on.");
        let (result, target) =
            (m.state("result", self.elements * self.fixed.bits), m.state("target", word_bits));
        let [count, half] = [now.last_index.then(&Signal::flag(true)), now.last_index.resize(word_bits + 1)]
            .map(|ones| (&ones ^ ones.push_high(&Signal::flag(false))).resize(word_bits));
        let is_second_half = pipe.register("is_second_half", (&now.index & &half).is_nonzero());
        let address = pipe.register("address", (&now.index | &count).resize(self.address_bits()));
        let own_target = pipe.register(
            "own_target",
            &now.index | now.stores.choose(&half, &(&now.base | count.only_if(&now.merges))),
        );
        let from_channel = channel(&address.only_if(&Signal::flag(self.words() > 2)));
        let [first, second] = [("first", 0), ("second", 1)].map(|(name, bank)| {
            let writing = m.gated(&doing(RESULT, &(&now.stores & is_second_half.is(bank as u8))));
            let stored = m.register(
                &format!("{name}_stored"),
                writing
                    .memory(&format!("{name}_bank"), &target.resize(address.width()), result.clone())
                    .read(&address),
            );
            m.register(name, pipe.at(READ, &now.reads_channel).choose(&from_channel[bank], &stored))
        });

        let sums = m.state("sums", self.elements);
        m.comment("The processing elements.");
        let computing = m.gated(&pipe.token(RESULT - 1));
        computing.update(
            &result,
            elements(m, self.fixed, [&first, &second], &pipe.at(RESULT - 1, &now.merges), &sums).llrs,
        );
        computing.update(&target, pipe.at(RESULT - 1, &own_target));
        let tree = tree(&m.scope("tree"), self.fixed, &result, &now);

        m.comment(
            "Partial sums: written back as they are combined, or from the signs of a word, or from the tree.",
        );
        let (is_back, is_closed) = (
            m.pulse("is_back", doing(SUMS - 1, &now.writes_back)),
            m.pulse("is_closed", &now.ending & &now.closes & !&now.is_first),
        );
        let data = is_back.choose(&sums, &is_closed.choose(&tree.codeword, &signs(&result, self.fixed)));
        let writing = m.gated(&(&is_back | is_closed | doing(RESULT, &now.hardens)));
        m.update(
            &sums,
            self.read_sums(&pipe, m, &now, &tree, |place| {
                writing.memory("partial_sums", &is_back.choose(&pipe.at(SUMS, place), &target), data)
            }),
        );

        let is_last = pipe.register("is_last", now.index.is(self.words() - 1) & &now.emits);
        Emitted {
            valid: m.pulse("emitting", doing(SUMS - 1, &now.emits)),
            last: m.pulse("emitted", doing(SUMS - 1, &is_last)),
            bits: sums,
            channel: pipe.at(SUMS, &is_second_half).choose(&second, &first),
        }
    }

    /// A step's partial sums, at stage [`READ`]. `memory` is given the step's address.
    fn read_sums(
        &self,
        pipe: &Pipeline,
        m: &Module,
        now: &Current,
        tree: &Tree,
        memory: impl FnOnce(&Signal) -> Memory,
    ) -> Signal {
        let instructions = self.programs.iter().flat_map(|program| &program.instructions);
        let longest = instructions.filter(|it| it.checks_parity).map(|it| it.words).max().unwrap_or(0);
        let (mut place, mut flip) = (&now.base | &now.index, Signal::zero(self.elements));
        if longest > 1 {
            let tracking = Pipeline::new(&m.scope("parity"), &(&now.stepping & &now.checks_parity), 1, 0);
            let weakest = weakest_of_words(
                &m.scope("parity"),
                tree,
                &tracking.token(RESULT + self.elements.ilog2() as usize),
                longest.ilog2() as usize,
            );
            place = place | pipe.enter(&weakest.word).resize(now.base.width()).only_if(&now.flips);
            flip = weakest.flip.only_if(&pipe.at(READ, &now.flips));
        }
        let is_low = !(&now.index & &now.pair).is_nonzero();
        let place = pipe.register("place", place);
        let partner = pipe.register("partner", &now.base | &now.index | &now.pair);
        let uses = [
            pipe.register("uses_own", !(&now.skips & &is_low)),
            pipe.register("uses_partner", is_low & now.pair.is_nonzero()),
        ];
        let memory = memory(&place);
        let read = |name: &str, address: &Signal, is_used: &Signal| {
            m.register(name, memory.read(address)).only_if(&pipe.at(READ, is_used))
        };
        read("own_sums", &place, &uses[0]) ^ read("partner_sums", &partner, &uses[1]) ^ flip
    }
}
