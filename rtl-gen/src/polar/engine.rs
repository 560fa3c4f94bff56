//! The folded successive-cancellation engine, which is Fast-SSC. docs/polar.md has its diagram.
//!
//! Its frozen bits are 0. To give them values, flip the channel's signs by the codeword of those values.

use cellcode_golden::bits::width_of;
use cellcode_golden::polar::Fixed;

use super::element::{elements, signs};
use super::schedule::{Program, RESULT, SUMS};
use super::sequencer::{Current, sequence, startup};
use super::tree::{Tree, tree, weakest_of_words};
use crate::hdl::{Memory, Module, Signal};
use crate::parts::{Beats, Pipeline, clocks};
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

/// What a step works on.
struct Operands {
    /// A word from each half of the parent node, at stage [`SUMS`].
    llrs: [Signal; 2],
    /// Where its result goes.
    target: Signal,
    /// While the codeword is sent: the channel's LLRs of the same cells.
    channel: Signal,
}

/// Whether the step at `stage` has this flag.
fn doing(pipe: &Pipeline, stage: usize, flag: &Signal) -> Signal {
    pipe.token(stage) & pipe.at(stage, flag)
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
        (0..self.programs.len()).map(|choice| self.clocks_of(choice)).max().unwrap_or(0)
    }

    /// The same for one program.
    pub(crate) fn clocks_of(&self, choice: usize) -> usize {
        startup(&self.programs) + self.programs[choice].clocks() + SUMS - 1
    }

    /// The width of a word's address in each half of the channel.
    fn address_bits(&self) -> usize {
        width_of(self.words() / 2 - 1)
    }

    /// Stages that run program `choice` for each item of `starts`. Given an address, `channel` gives that word of each half of the LLRs a clock later.
    pub(crate) fn build(
        &self,
        m: &Module,
        choice: &Signal,
        starts: &Pipeline,
        channel: impl FnOnce(&Signal) -> [Signal; 2],
    ) -> Emitted {
        let word_bits = self.words().ilog2() as usize;
        let now = sequence(
            m,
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
            &now.is_g,
            &now.stores,
            &now.takes_signs,
            &now.is_spc,
            &now.flips,
            &now.emits,
        ] {
            pipe.enter(field);
        }

        let result = m.state("result", self.elements * self.fixed.bits);
        let (target, sums) = (m.state("target", word_bits), m.state("sums", self.elements));
        let operands = self.llr_memory(&pipe, &now, [&result, &target], channel);

        let computing = pipe.stage(
            "processing_elements",
            format!(
                "A row of {} processing elements, which make a word of LLRs a clock by f or g.",
                self.elements
            ),
        );
        computing
            .module()
            .timing(format!("result, and target, its address, are valid {RESULT} clocks after their step."));
        let [first, second] = &operands.llrs;
        let row = elements(
            computing.module(),
            self.fixed,
            [first, second],
            &computing.at(RESULT - 1, &now.is_g),
            &sums,
        );
        let loading = computing.module().gated(&computing.token(RESULT - 1));
        loading.update(&result, row.llrs);
        loading.update(&target, computing.at(RESULT - 1, &operands.target));

        let tree = tree(m, self.fixed, &result, &now);
        let [valid, last] = self.partial_sums(&pipe, &now, &tree, [&result, &target, &sums]);
        let codeword = Beats {
            format: Format { symbol: Symbol::Bit, symbols: self.length, lanes: self.elements },
            valid,
            last,
            data: sums,
            flagged: Signal::flag(false),
            clock: starts.clock_of(self.clocks() + 1 - self.words()),
            gaps: 0,
            interval: starts.interval(),
        };
        Emitted { codeword, channel: operands.channel }
    }

    /// A stage that keeps `result` at `target`, and fetches each step's LLRs.
    fn llr_memory(
        &self,
        pipe: &Pipeline,
        now: &Current,
        [result, target]: [&Signal; 2],
        channel: impl FnOnce(&Signal) -> [Signal; 2],
    ) -> Operands {
        let pipe = &pipe.stage(
            "llr_memory",
            "Keeps the LLRs of the nodes on the path, and fetches each step's operands from there or from the channel. \
             A node of n words has each half in a bank, from address n / 2 on.",
        );
        let (m, word_bits) = (pipe.module(), target.width());
        m.timing(format!("first_llrs and second_llrs are valid {SUMS} clocks after their step."));
        let [count, half] =
            [now.last_index.append(&Signal::flag(true)), now.last_index.resize(word_bits + 1)]
                .map(|ones| (&ones ^ ones.push_high(&Signal::flag(false))).resize(word_bits));
        let is_second_half = pipe.register("is_second_half", (&now.index & &half).is_nonzero());
        let address = pipe.register("address", (&now.index | &count).resize(self.address_bits()));
        let address = m.export("llr_address", &address);
        let own_target = pipe.register(
            "own_target",
            &now.index | now.stores.choose(&half, &(&now.base | count.only_if(&now.is_g))),
        );
        let from_channel = channel(&address.only_if(&Signal::flag(self.words() > 2)));
        let llrs = [("first", 0), ("second", 1)].map(|(name, bank)| {
            let writing = m.gated(&doing(pipe, RESULT, &(&now.stores & is_second_half.is(bank as u8))));
            let memory =
                writing.memory(&format!("{name}_bank"), &target.resize(address.width()), result.clone());
            let stored = m.register(&format!("{name}_stored"), memory.read(&address));
            let llrs =
                m.register(name, pipe.at(READ, &now.reads_channel).choose(&from_channel[bank], &stored));
            m.export(&format!("{name}_llrs"), &llrs)
        });
        let channel = m.export("channel_llrs", &pipe.at(SUMS, &is_second_half).choose(&llrs[1], &llrs[0]));
        Operands { llrs, target: m.export("step_target", &own_target), channel }
    }

    /// A stage that keeps the decoded bits and drives `sums`. Returns the valid and last flags of the codeword in `sums`.
    fn partial_sums(
        &self,
        pipe: &Pipeline,
        now: &Current,
        tree: &Tree,
        [result, target, sums]: [&Signal; 3],
    ) -> [Signal; 2] {
        let pipe = &pipe.stage(
            "partial_sums",
            "Keeps the codewords of the nodes decoded so far, and gives g its partial sums. \
             It writes back what it combines, or stores the signs of the result, or the leaf tree's codeword.",
        );
        let m = pipe.module();
        m.timing(format!("sums is valid {SUMS} clocks after its step. While codeword_valid is high, it is a word of the frame's codeword."));
        let is_back = m.pulse("is_back", doing(pipe, SUMS - 1, &now.writes_back));
        let is_closed = m.pulse("is_closed", &now.ending & &now.closes & !&now.is_first);
        let data = is_back.choose(sums, &is_closed.choose(&tree.codeword, &signs(result, self.fixed)));
        let writing = m.gated(&(&is_back | is_closed | doing(pipe, RESULT, &now.takes_signs)));
        let memory =
            |place: &Signal| writing.memory("memory", &is_back.choose(&pipe.at(SUMS, place), target), data);
        m.update(sums, self.read_sums(pipe, m, now, tree, memory));

        let is_last =
            pipe.register("is_last", now.index.is_named("last_word", self.words() - 1) & &now.emits);
        [("codeword_valid", &now.emits), ("codeword_last", &is_last)]
            .map(|(name, flag)| m.export(name, &m.pulse(name, doing(pipe, SUMS - 1, flag))))
    }

    /// A stage that counts the cells with the wrong sign. Also returns how many clocks after the last word that is known.
    pub(crate) fn count_changes(&self, m: &Module, emitted: &Emitted) -> (Signal, usize) {
        let m = &m.stage("count_changes", "Counts the cells whose signs were wrong.");
        let (pipe, first) = emitted.codeword.each_beat(m);
        let changed = pipe.register(
            "changed",
            pipe.enter(&m.wire("read", signs(&emitted.channel, self.fixed))) ^ &emitted.codeword.data,
        );
        let count = pipe.count_over_word("changes", &first, &changed.split(1), self.length);
        let stage = pipe.stage_of([&count]);
        m.timing(format!("changes is valid {} after codeword_last, until the next codeword.", clocks(stage)));
        (m.export("changes", &count), stage)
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
        let longest = instructions.filter(|it| it.is_spc).map(|it| it.words).max().unwrap_or(0);
        let (mut place, mut flip) = (&now.base | &now.index, Signal::zero(self.elements));
        if longest > 1 {
            let tracking = Pipeline::new(&m.scope("spc"), &(&now.stepping & &now.is_spc), 1, 0);
            let weakest = weakest_of_words(
                m,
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
