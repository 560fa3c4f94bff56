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
use crate::parts::{Beats, Pipeline};
use crate::{Format, Symbol};

/// The stage at which memories give what a step has asked for.
const READ: usize = 2;

/// An engine for one or more frozen sets of one length.
pub(crate) struct Engine {
    fixed: Fixed,
    elements: usize,
    length: usize,
    programs: Vec<Program>,
}

/// What an engine sends.
pub(crate) struct Emitted {
    /// A word a clock with no gaps. Its clock is that of the longest program.
    pub codeword: Beats,
    /// The channel's LLRs of the same cells.
    pub channel: Signal,
}

impl Engine {
    pub(crate) fn new(fixed: Fixed, elements: usize, frozen_sets: &[&[bool]]) -> Self {
        let programs = frozen_sets.iter().map(|frozen| Program::new(frozen, elements)).collect();
        Self { fixed, elements, length: frozen_sets[0].len(), programs }
    }

    pub(crate) fn words(&self) -> usize {
        self.length / self.elements
    }

    /// The most clocks from the start pulse to the last word out. The next may start a clock later.
    pub(crate) fn clocks(&self) -> usize {
        STARTUP + self.programs.iter().map(Program::clocks).max().unwrap_or(0) + SUMS - 1
    }

    /// The width of a word's address in each half of the channel.
    fn address_bits(&self) -> usize {
        width_of(self.words() / 2 - 1)
    }

    /// Runs program `choice` for each item of `starts`. Given an address, `channel` gives that word of each half of the LLRs a clock later.
    pub(crate) fn build(
        &self,
        m: &Module,
        choice: &Signal,
        starts: &Pipeline,
        channel: impl FnOnce(&Signal) -> [Signal; 2],
    ) -> Emitted {
        let word_bits = self.words().ilog2() as usize;
        let now = sequence(
            &m.scope("op"),
            &self.programs,
            choice,
            &starts.token(0),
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
        let codeword = Beats {
            format: Format { symbol: Symbol::Bit, symbols: self.length, lanes: self.elements },
            valid: m.pulse("emitting", doing(SUMS - 1, &now.emits)),
            last: m.pulse("emitted", doing(SUMS - 1, &is_last)),
            data: sums,
            flagged: Signal::flag(false),
            clock: starts.clock_of(self.clocks() + 1 - self.words()),
            gaps: 0,
            interval: starts.interval(),
        };
        Emitted { codeword, channel: pipe.at(SUMS, &is_second_half).choose(&second, &first) }
    }

    /// How many cells had the wrong sign, and how many clocks after the last word that is known.
    pub(crate) fn count_changes(&self, m: &Module, emitted: &Emitted) -> (Signal, usize) {
        m.comment("Count the cells whose signs were wrong.");
        let (pipe, first) = emitted.codeword.each_beat(m);
        let changed = pipe.register(
            "changed",
            pipe.enter(&m.wire("read", signs(&emitted.channel, self.fixed))) ^ &emitted.codeword.data,
        );
        let count = pipe.count_over_word("changes", &first, &changed.split(1), self.length);
        (count.clone(), pipe.stage_of([&count]))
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

/// Stores a word as an engine's channel, and returns the beat at `address` of each half, a clock later.
/// With a `slot`, one word is written while the one in the other slot is read.
pub(crate) fn halves(m: &Module, word: &Beats, slot: Option<&Signal>, address: &Signal) -> [Signal; 2] {
    m.comment("The frame, in two halves.");
    let index = word.index(m, word.format.beats());
    let place = if index.width() == 1 { Signal::flag(false) } else { index.resize(address.width()) };
    let [place, address] =
        slot.map_or([place.clone(), address.clone()], |slot| [slot.then(&place), (!slot).then(address)]);
    [("first", !index.top_bit()), ("second", index.top_bit())].map(|(name, is_written)| {
        let memory =
            m.gated(&(&word.valid & is_written)).memory(&format!("{name}_half"), &place, word.data.clone());
        m.register(name, memory.read(&address))
    })
}
