//! The list engine: memories, a crossbar, and a row of processing elements for each path.

use cellcode_golden::bits::width_of;
use cellcode_golden::polar::{CORE_LANES, Fixed};

use super::choice::choosing_clocks;
use super::leaf::leaf;
use super::permuted;
use super::program::{Current, Instruction, RESULT, STARTUP, SUMS, compile, sequence};
use super::pruning::{Frozen, prune};
use crate::hdl::{Module, Signal};
use crate::parts::{Beats, Pipeline};
use crate::polar::element::list_elements;
use crate::polar::engine::{READ, doing};
use crate::{Format, Symbol};

/// The bits of an LLR with its sign, and of a metric.
#[derive(Clone, Copy)]
pub(crate) struct Widths {
    pub llr: usize,
    pub metric: usize,
}

impl Widths {
    /// For paths that run through this many bits.
    pub(crate) fn saturating(fixed: Fixed, bits: usize) -> Self {
        Self { llr: fixed.bits, metric: width_of(bits * usize::from(fixed.most())) }
    }

    /// Nothing saturates if the magnitudes of a frame's LLRs add up to no more than `most`.
    pub(crate) fn exact(most: usize) -> Self {
        Self { llr: width_of(most) + 1, metric: width_of(most) }
    }
}

/// An engine for one or more frozen sets of one length. Paths go on from one to the next, and start again with the first.
pub(crate) struct ListEngine {
    widths: Widths,
    paths: usize,
    frozen_sets: Vec<Vec<bool>>,
    programs: Vec<Vec<Instruction>>,
    is_sent_twice: bool,
}

/// What the engine sends.
pub(crate) struct Survivors {
    /// A word a clock, with that of each path side by side in the data. Its clock is that of the longest program.
    pub codewords: Beats,
    /// The same once more, if the engine is [`ListEngine::choosing`].
    pub(super) again: Beats,
    /// The signs of the channel's LLRs of the same cells.
    pub read: Signal,
    /// These hold from the first beat until the next start. A metric has a bit on top that says that there is no such path.
    pub metrics: Vec<Signal>,
    /// The path at the start that each has grown from.
    pub origins: Vec<Signal>,
}

impl ListEngine {
    pub(crate) fn new(widths: Widths, paths: usize, frozen_sets: &[&[bool]]) -> Self {
        let programs = frozen_sets.iter().map(|frozen| compile(frozen, None)).collect();
        Self {
            widths,
            paths,
            frozen_sets: frozen_sets.iter().map(|frozen| frozen.to_vec()).collect(),
            programs,
            is_sent_twice: false,
        }
    }

    /// The same engine, which sends its survivors again once [`Survivors::chosen`] has had time to choose.
    pub(crate) fn choosing(self) -> Self {
        let programs = self
            .frozen_sets
            .iter()
            .map(|frozen| compile(frozen, Some(choosing_clocks(self.paths))))
            .collect();
        Self { programs, is_sent_twice: true, ..self }
    }

    pub(crate) fn words(&self) -> usize {
        self.frozen_sets[0].len() / CORE_LANES
    }

    /// The most clocks from the start pulse to the last word out. The next may start a clock later.
    pub(crate) fn clocks(&self) -> usize {
        (0..self.programs.len()).map(|choice| self.clocks_of(choice)).fold(0, usize::max)
    }

    /// The same for one program.
    pub(crate) fn clocks_of(&self, choice: usize) -> usize {
        STARTUP + self.programs[choice].iter().map(|instruction| instruction.clocks).sum::<usize>() + SUMS - 1
    }

    /// Stages that run program `choice` for each item of `starts`. Given an address, `channel` gives that word of each
    /// half of the LLRs a clock later: one for all paths, or one for each.
    pub(crate) fn build(
        &self,
        m: &Module,
        choice: &Signal,
        starts: &Pipeline,
        channel: impl FnOnce(&Signal) -> [Signal; 2],
    ) -> Survivors {
        let (start, paths, widths) = (starts.token(0), self.paths, self.widths);
        let now = sequence(m, &self.programs, choice, &start, self.words());
        let pipe = Pipeline::new(m, &now.stepping, 1, 0);
        for field in [
            &now.index,
            &now.size,
            &now.base,
            &now.is_g,
            &now.combines,
            &now.sends,
            &now.stores,
            &now.is_rate0,
            &now.free,
            &now.is_last,
        ] {
            pipe.enter(field);
        }
        let result = m.state("result", paths * CORE_LANES * widths.llr);
        let sums = m.state("sums", paths * CORE_LANES);
        let metrics: Vec<Signal> =
            (0..paths).map(|path| m.state(&format!("metric{path}"), 1 + widths.metric)).collect();

        let mut decisions = None;
        let [of_leaf, of_rate0] = arrivals(&pipe, &now);
        let (closes, codewords) = leaf(m, paths, [&of_leaf, &result, &now.free], |bit| {
            let choices = prune(
                m,
                widths,
                &metrics,
                &(&start & choice.is(0_u8)),
                bit,
                Frozen { valid: &of_rate0, llrs: &result },
            );
            decisions = Some((bit.decides.clone(), choices.origins.clone()));
            choices
        });
        let (decides, origins) = decisions.expect("the leaf has asked");
        let (through, origins) = self.pointers(&pipe, &now, [&start, &decides], &origins);
        let (operands, read) = self.llr_memory(&pipe, &now, &result, &through, channel);

        let computing = pipe.stage(
            "processing_elements",
            format!(
                "{CORE_LANES} processing elements for each path, which make a word of LLRs a clock by f or g."
            ),
        );
        computing.module().timing(format!("result is valid {RESULT} clocks after its step."));
        let llrs = list_elements(
            computing.module(),
            widths.llr,
            operands.each_ref(),
            &computing.at(SUMS, &now.is_g),
            &sums,
        );
        computing.module().update(&result, llrs);

        let [first, second] = self.partial_sums(&pipe, &now, &through, [&sums, &closes, &codewords]);
        let last_clock = starts.clock_of(self.clocks() + 1 - self.words());
        let beats = |[valid, last]: [Signal; 2], clock: usize| Beats {
            format: Format {
                symbol: Symbol::Bit,
                symbols: paths * self.frozen_sets[0].len(),
                lanes: paths * CORE_LANES,
            },
            valid,
            last,
            data: sums.clone(),
            flagged: Signal::flag(false),
            clock,
            gaps: 0,
            interval: starts.interval(),
        };
        let again = beats(second, last_clock);
        let codewords = if self.is_sent_twice {
            beats(first, last_clock - self.words() - choosing_clocks(paths))
        } else {
            again.clone()
        };
        Survivors { codewords, again, read, metrics, origins }
    }

    /// A stage that keeps the origins of the paths at each level. Returns those that a step reads through, and the frame's.
    fn pointers(
        &self,
        pipe: &Pipeline,
        now: &Current,
        [start, decides]: [&Signal; 2],
        origins: &[Signal],
    ) -> (Vec<Signal>, Vec<Signal>) {
        let pipe = &pipe.stage(
            "path_pointers",
            "For each level of the tree: which path each of the present ones was when the level's latest f or g began. \
             G reads its parent's LLRs through that, and COMBINE its left child's codeword.",
        );
        let (m, bits) = (pipe.module(), origins[0].width());
        m.timing("through is valid a clock after its step.");
        let same = Signal::concat((0..self.paths).map(|path| Signal::constant(bits, path)));
        if self.paths == 1 {
            return (vec![same.clone()], vec![same]);
        }
        let pointer = |name: &str, restarts: Signal| {
            let pointer = m.state(name, same.width());
            m.gated(&(&restarts | decides))
                .update(&pointer, restarts.choose(&same, &permuted(&pointer, origins)));
            pointer
        };
        let levels = (0..now.size.width()).map(|level| {
            pointer(&format!("level{level}"), &now.begins & now.size.bit(level)).only_if(&now.size.bit(level))
        });
        let chosen = (&now.is_g | &now.combines).choose(&Signal::or_all(same.width(), levels), &same);
        let through =
            pipe.enter_at(1, &m.export("through", &m.gated(&now.begins).register("through", chosen)));
        (through.split(bits), m.export("first_origins", &pointer("frame", start.clone())).split(bits))
    }

    /// A stage that keeps `result`, and gives each step's two words at stage [`SUMS`]. Also returns the signs as read.
    fn llr_memory(
        &self,
        pipe: &Pipeline,
        now: &Current,
        result: &Signal,
        through: &[Signal],
        channel: impl FnOnce(&Signal) -> [Signal; 2],
    ) -> ([Signal; 2], Signal) {
        let pipe = &pipe.stage(
            "llr_memory",
            "Keeps the LLRs of the nodes on the way to the bit, for all paths side by side, and passes them through the crossbar. \
             A node of n words has each half in a bank, from address n / 2 on.",
        );
        let (m, bits) = (pipe.module(), width_of(self.words() / 2 - 1));
        m.timing(format!("first_llrs and second_llrs are valid {SUMS} clocks after their step."));
        let half = now.size.push_high(&Signal::flag(false));
        let address = m.export(
            "llr_address",
            &pipe.register(
                "address",
                (&now.index | &now.size).resize(bits).only_if(&Signal::flag(self.words() > 2)),
            ),
        );
        let (target, is_second) = (
            pipe.register("target", (&now.index | &half).resize(bits)),
            pipe.register("is_second", (&now.index & half).is_nonzero()),
        );
        let reads_channel = pipe.at(READ, &pipe.register("reads_channel", now.size.top_bit() | &now.sends));
        let (fetched, through): (_, Vec<Signal>) =
            (channel(&address), through.iter().map(|origin| pipe.at(READ, origin)).collect());
        let operands = [("first", 0), ("second", 1)].map(|(name, bank)| {
            let writing = m.gated(&doing(pipe, RESULT, &(&now.stores & is_second.is(bank))));
            let memory = writing.memory(&format!("{name}_bank"), &pipe.at(RESULT, &target), result.clone());
            let stored = if self.words() > 2 {
                m.register(&format!("{name}_stored"), memory.read(&address))
            } else {
                result.like(0_u8)
            };
            let llrs = match fetched[bank].width() == result.width() {
                true => permuted(
                    &m.wire(&format!("{name}_read"), reads_channel.choose(&fetched[bank], &stored)),
                    &through,
                ),
                false => reads_channel.choose(
                    &Signal::concat(vec![fetched[bank].clone(); self.paths]),
                    &permuted(&stored, &through),
                ),
            };
            m.export(&format!("{name}_llrs"), &m.register(name, llrs))
        });
        let [first, second] = operands.each_ref().map(|llrs| {
            Signal::concat(llrs.split(self.widths.llr)[..CORE_LANES].iter().map(Signal::top_bit))
        });
        let read = m.export("read_signs", &pipe.at(SUMS, &now.index.top_bit()).choose(&second, &first));
        (operands, read)
    }

    /// A stage that keeps the decoded bits and drives `sums`. Returns the valid and last flags of each sending.
    fn partial_sums(
        &self,
        pipe: &Pipeline,
        now: &Current,
        through: &[Signal],
        [sums, closes, codewords]: [&Signal; 3],
    ) -> [[Signal; 2]; 2] {
        let pipe = &pipe.stage(
            "partial_sums",
            "Keeps the codewords of the nodes decoded so far, for all paths side by side. It gives g its partial sums, and writes back what it combines.",
        );
        let m = pipe.module();
        m.timing(format!(
            "sums is valid {SUMS} clocks after its step. After a step of SEND, it is a word of each survivor."
        ));
        let word = |name: &str, is_right: &Signal| {
            pipe.register(name, &now.base | &now.index | now.size.only_if(is_right))
        };
        // COMBINE's right child has just ended, and so has the left child that g needs. Neither goes through the crossbar.
        let (left, recent, child) =
            (word("left", &Signal::flag(false)), word("recent", &now.combines), word("child", &now.is_g));
        let leaf = m.gated(&pipe.token(READ)).register("leaf_place", pipe.at(READ, &child));
        let (is_back, is_zero) = (
            m.pulse("is_back", doing(pipe, SUMS - 1, &now.combines)),
            m.pulse("is_zero", doing(pipe, SUMS - 1, &now.is_rate0)),
        );
        let place = is_back.choose(&pipe.at(SUMS, &left), &leaf);
        let memory = m.gated(&(&is_back | &is_zero | closes)).memory(
            "memory",
            &place,
            is_back.choose(sums, &codewords.only_if(&!is_zero)),
        );
        let [own, partner] = [("left_sums", &left), ("recent_sums", &recent)]
            .map(|(name, address)| m.register(name, memory.read(address)));
        let combines = pipe.at(READ, &now.combines);
        let through: Vec<Signal> = through.iter().map(|origin| pipe.at(READ, origin)).collect();
        m.update(sums, permuted(&own, &through).only_if(&combines) ^ partner);

        let is_last_word = pipe.register("is_last_word", now.index.is_named("last_word", self.words() - 1));
        [("survivors", !&now.is_last), ("codeword", now.is_last.clone())].map(|(name, is_own)| {
            [("valid", Signal::flag(true)), ("last", is_last_word.clone())].map(|(part, flag)| {
                let name = format!("{name}_{part}");
                m.export(&name, &m.pulse(&name, doing(pipe, SUMS - 1, &(&now.sends & &is_own & flag))))
            })
        })
    }
}

/// A stage that says when the result is a leaf's, and when a rate-0 node's.
fn arrivals(pipe: &Pipeline, now: &Current) -> [Signal; 2] {
    let pipe = &pipe.stage("arrivals", "Says what the processing elements' result is for.");
    pipe.module().timing("for_leaf and for_rate0 come with the result.");
    [("for_leaf", pipe.register("is_leaf", now.free.is_nonzero())), ("for_rate0", now.is_rate0.clone())].map(
        |(name, flag)| pipe.module().export(name, &pipe.module().pulse(name, doing(pipe, RESULT - 1, &flag))),
    )
}
