//! The multistage decoder: one polar engine decodes each digit in turn, while the next word loads.

use cellcode_golden::Error;
use cellcode_golden::multilevel::Multilevel;

use super::passes::{Passes, TO_LLRS, Verdict};
use super::sieve::Mover;
use super::{DEFAULT_ELEMENTS, bits};
use crate::hdl::{Module, Signal};
use crate::parts::{Beats, Corrected, Position, widen};
use crate::polar::{ChannelMemory, Engine, MOST_ELEMENTS, transform};

/// The verdict on a word comes no later than this after its last pass.
const LATEST_VERDICT: usize = 16;

pub(super) struct Decoder<'a> {
    code: &'a Multilevel,
    length: usize,
    elements: usize,
    engine: Engine,
    mover: Mover,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(code: &'a Multilevel, lanes: usize) -> Result<Self, Error> {
        let length = code.stages[0].frozen.len();
        let most = MOST_ELEMENTS.min(length / 2);
        let elements = code.elements.unwrap_or(lanes.next_power_of_two().max(DEFAULT_ELEMENTS).min(most));
        if !(lanes.max(2)..=most).contains(&elements) {
            return Err(Error::new(format!(
                "a decoder of {length} cells and {lanes} lanes cannot have {elements} processing elements"
            ))
            .with_help(format!(
                "it needs at least 2, one for each lane, and no more than half the cells or {MOST_ELEMENTS}"
            )));
        }
        let frozen_sets: Vec<&[bool]> = code.stages.iter().map(|stage| &stage.frozen[..]).collect();
        let engine = Engine::new(code.fixed, elements, &frozen_sets);
        let mover = Mover::picking(
            &code.information,
            bits(code.stages.len() * length, elements),
            lanes,
            engine.clocks(),
        );
        Ok(Self { code, length, elements, engine, mover })
    }

    /// For each stage, the clocks from the start of its pass to the start of the next.
    fn stage_clocks(&self) -> impl Iterator<Item = usize> {
        (0..self.code.stages.len()).map(|stage| TO_LLRS + self.engine.clocks_of(stage))
    }

    /// The fewest clocks from one word to the next. The verdict must outlast the last stage's transform.
    pub(super) fn clocks(&self) -> usize {
        let words = self.engine.words();
        let transformed = 2 * (words + self.length.ilog2() as usize) + LATEST_VERDICT;
        (self.stage_clocks().sum::<usize>() + words).max(self.mover.clocks()).max(transformed)
    }

    pub(super) fn build(&self, m: &Module, input: &Beats) -> Corrected {
        let widening = &m.stage(
            "widen",
            format!("Packs the readings into words of {}, one for each processing element.", self.elements),
        );
        let word = widen(widening, input, self.elements).export(widening, "wide");
        let first_pass = word.clock + word.gaps + self.engine.words();
        let decided = Beats {
            format: bits(self.length, self.elements),
            valid: m.forward("decided_valid", 1),
            last: m.forward("decided_last", 1),
            data: m.forward("decided_data", self.elements),
            flagged: Signal::flag(false),
            clock: first_pass + self.stage_clocks().next().expect("there is a stage"),
            gaps: 0,
            interval: self.stage_clocks().min().expect("there is a stage"),
        };
        let passes = Passes::new(m, self.code, &word, &decided);
        let (llrs, stage) = passes.llrs();
        let channel = ChannelMemory::new(m, &llrs, false);
        let codeword = self
            .engine
            .build(m, &stage, &llrs.each_word(m), |address| channel.read(address, |llrs| llrs))
            .codeword;
        m.assign(&decided.valid, codeword.valid);
        m.assign(&decided.last, codeword.last);
        m.assign(&decided.data, codeword.data);

        let verdict = passes.verdict(self.code.level_count());
        let u = transform(m, &decided, "u");
        self.pick(m, &u, u.clock - decided.clock, verdict, input.interval)
    }

    /// `u` has a word for each stage, `delay` clocks behind the passes.
    fn pick(&self, m: &Module, u: &Beats, delay: usize, verdict: Verdict, interval: usize) -> Corrected {
        let m = &m.stage(
            "pick_message",
            "Picks the message out of the unfrozen positions of one stage after another.",
        );
        // The word must not end before its verdict is ready.
        let u = u.leaving(&u.each_beat(&m.scope("judged")).0, verdict.clocks.saturating_sub(delay), &u.data);
        let (stages, words) = (self.code.stages.len(), self.engine.words());
        let stage = Position::new(m, "stages_left", stages);
        stage.step(&m.gated(&u.last));
        let all = Beats {
            format: bits(stages * self.length, self.elements),
            last: m.wire("all_last", &u.last & stage.at_end()),
            flagged: verdict.flagged,
            gaps: self.stage_clocks().skip(1).map(|clocks| clocks - words).sum(),
            interval,
            ..u
        };
        self.mover.build(m, &Corrected { beats: all, count: Some(verdict.count) }).export(m, "message")
    }
}
