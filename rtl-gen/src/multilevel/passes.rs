//! The decoder's passes over the stored readings.
//!
//! There is a pass before each stage, which makes its LLRs, and one after the last, which counts the changes.
//! The first starts when the word is stored. Each of the others runs beside the codeword of the stage before it.
//!
//! A cell's *prefix* is a 1 and then the digits of its label that are decided, the lowest first. In the last pass
//! the 1 has been shifted out.

use cellcode_golden::bits::width_of;
use cellcode_golden::multilevel::Multilevel;

use super::dither::dither;
use crate::hdl::{Module, Signal};
use crate::parts::{Beats, Pipeline, Window, up_counter};
use crate::{Format, Symbol};

/// Clocks from a beat of a pass to its LLRs: the memories, the prefixes, the tables and the dither.
pub(super) const TO_LLRS: usize = 4;

/// A pipeline whose items are the beats of every pass.
pub(super) struct Passes<'a> {
    code: &'a Multilevel,
    beats: Beats,
    pipe: Pipeline,
    is_first_beat: Signal,
    number: Signal,
    is_last_pass: Signal,
    /// For each lane.
    readings: Vec<Signal>,
    prefixes: Vec<Signal>,
    /// Of the digit that the pass makes LLRs for.
    dither: Signal,
}

/// What the last pass found. It holds until the next word's last pass has ended.
pub(super) struct Verdict {
    pub flagged: Signal,
    pub count: Signal,
    /// Clocks from the last beat of the pass until it holds.
    pub clocks: usize,
}

impl<'a> Passes<'a> {
    /// `codeword` is the engine's, and has as many lanes as `word`.
    pub(super) fn new(m: &Module, code: &'a Multilevel, word: &Beats, codeword: &Beats) -> Self {
        let (stages, words) = (code.stages.len(), word.format.beats());
        let control = &m.stage(
            "passes",
            format!("Counts {} passes over the word. The first starts once it is stored, and each other one runs beside the engine's codeword.", stages + 1),
        );
        let first = Window::new(control, &word.last, words);
        let flagged = control.gated(&word.last).register("loaded_flagged", word.flagged.clone());
        let beats = Beats {
            valid: &first.open | &codeword.valid,
            last: &first.closing | &codeword.last,
            flagged: control.gated(&first.closing).register("word_flagged", flagged),
            clock: word.clock + word.gaps + words,
            interval: words,
            ..codeword.clone()
        }
        .export(control, "pass");
        let number = control.control("pass_number", Signal::zero(width_of(stages)));
        let ending = control.gated(&beats.last);
        let is_last_pass = ending.pulse("is_last_pass", number.is(stages - 1));
        ending.update(&number, (&number + number.like(1_u8)).only_if(&!&is_last_pass));
        let is_first_pass = control.export("is_first_pass", &first.open);
        let [number, is_last_pass] = [("pass_number", number), ("is_last_pass", is_last_pass)]
            .map(|(name, value)| control.export(name, &value));
        let dithers = dither(m, &beats, stages);

        let m = &m.stage(
            "cell_memory",
            "Keeps each cell's reading, in one of two slots, and its prefix: a 1, and then the digits of its label that are decided.",
        );
        m.timing("readings is valid a clock after its beat of a pass, and prefixes a clock later.");
        let (pipe, is_first_beat) = beats.each_beat(m);
        let index = pipe.enter(&beats.index(&m.scope("pass"), words));
        for signal in dithers.iter().chain([&number, &is_first_pass, &is_last_pass]) {
            pipe.enter(signal);
        }
        let place =
            up_counter(&m.gated(&word.last), "write_slot", 1).append(&word.index(&m.scope("load"), words));
        let memory = m.gated(&word.valid).memory("reading_memory", &place, word.data.clone());
        let slot = pipe.enter(&up_counter(&m.gated(&(&beats.last & &is_last_pass)), "read_slot", 1));
        let readings = m.export("readings", &pipe.read("readings", &memory, &slot.append(&index)));

        let of_digit = |digit: usize| Signal::concat(dithers.iter().map(|dither| dither.bit(digit)));
        let by_pass = |first: &[usize]| {
            number.select(&first.iter().copied().chain(0..stages).map(of_digit).collect::<Vec<_>>())
        };
        let digits = pipe.register("digits", &beats.data ^ by_pass(&[0]));
        let dither = m.export("next_dither", &pipe.register("next_dither", by_pass(&[])));
        let prefixes = extend_prefixes(&pipe, [&index, &digits, &is_first_pass], stages);
        let (readings, is_first_beat) =
            (readings.split(word.format.symbol.width()), m.export("is_first_beat", &is_first_beat));
        Self { code, beats, pipe, is_first_beat, number, is_last_pass, readings, prefixes, dither }
    }

    /// A stage that gives the engine's LLRs, and beside their last beat the number of their stage.
    pub(super) fn llrs(&self) -> (Beats, Signal) {
        let pipe = &self.pipe.stage(
            "llr_tables",
            "Looks up each cell's LLR by its prefix and its reading, and flips it by the dither.",
        );
        let (m, bits, reading_bits) = (pipe.module(), self.code.fixed.bits, self.readings[0].width());
        let lane = |(lane, ((prefix, reading), dither)): (usize, ((&Signal, &Signal), Signal))| {
            let table = prefix
                .append(reading)
                .lookup(bits, |index| self.llr(index >> reading_bits, index % (1 << reading_bits)));
            let purpose = "An LLR as a sign and a magnitude, at a cell's prefix and then its reading.";
            let [sign, size] =
                pipe.register(&format!("llr{lane}"), table.described(purpose)).fields([1, bits - 1]);
            (sign ^ dither).append(&size)
        };
        let lanes = self.prefixes.iter().zip(&self.readings).zip(self.dither.split(1));
        let llrs = pipe.register("llrs", Signal::concat(lanes.enumerate().map(lane)));
        let pulse = |name: &str, flag: &Signal| {
            m.pulse(name, pipe.token(TO_LLRS - 1) & pipe.at(TO_LLRS - 1, &(flag & !&self.is_last_pass)))
        };
        let beats = Beats {
            format: Format { symbol: Symbol::Llr { bits }, ..self.beats.format },
            valid: pulse("valid", &Signal::flag(true)),
            last: pulse("last", &self.beats.last),
            data: pipe.at(TO_LLRS, &llrs),
            flagged: Signal::flag(false),
            clock: pipe.clock_of(TO_LLRS),
            ..self.beats
        };
        (beats.export(m, "llr"), m.export("llr_stage", &pipe.at(TO_LLRS, &self.number)))
    }

    fn llr(&self, prefix: usize, reading: usize) -> u8 {
        let readings = self.code.hard_decisions.len();
        let Some(stage) = prefix.checked_ilog2().filter(|_| reading < readings) else { return 0 };
        let llr =
            self.code.stages[stage as usize].llrs[reversed(prefix, stage as usize) * readings + reading];
        llr >> 7 << (self.code.fixed.bits - 1) | llr & 0x7f
    }

    /// A stage that counts the cells whose levels are not those that their readings stand for.
    pub(super) fn verdict(&self, levels: usize) -> Verdict {
        let (code, most) = (self.code, self.code.most_changes);
        let pipe = &self.pipe.stage(
            "count_changes",
            format!("In the last pass, counts the cells whose levels are not those read. A word with more than {most} is lost."),
        );
        let (m, width) = (pipe.module(), width_of(levels - 1));
        let is_changed = |(lane, (prefix, reading)): (usize, (&Signal, &Signal))| {
            let level = prefix.lookup(width, |prefix| code.labels()[reversed(prefix, code.stages.len())]);
            let level = pipe.register(
                &format!("level{lane}"),
                level.described("The level of each label, at its digits in reverse."),
            );
            if code.hard_decisions.len() == levels {
                return !level.equals(reading);
            }
            let read =
                reading.lookup(width, |reading| code.hard_decisions.get(reading).copied().unwrap_or(0));
            !level.equals(&pipe.register(
                &format!("decision{lane}"),
                read.described("The likeliest level for each reading."),
            ))
        };
        let changed = pipe.register(
            "changed",
            Signal::concat(self.prefixes.iter().zip(&self.readings).enumerate().map(is_changed)),
        );
        let count = pipe.count_over_word(
            "changes",
            &self.is_first_beat,
            &changed.split(1),
            self.beats.format.symbols,
        );
        let is_lost =
            pipe.register("is_lost", count.at_least_named("too_many", most + 1) | &self.beats.flagged);
        let stage = pipe.stage_of([&count, &is_lost]);
        let keeping =
            m.gated(&(pipe.token(stage) & pipe.at(stage, &(&self.beats.last & &self.is_last_pass))));
        let keep =
            |name: &str, value: &Signal| m.export(name, &keeping.register(name, pipe.at(stage, value)));
        m.timing(format!("word_lost and word_changes are valid {} clocks after the last pass, and hold until the next word's.", stage + 1));
        Verdict {
            flagged: keep("word_lost", &is_lost),
            count: keep("word_changes", &count.resize(width_of(most)).only_if(&!&is_lost)),
            clocks: stage + 1,
        }
    }
}

/// Shifts each cell's new digit into its prefix, and stores all but the top bit for the next pass.
fn extend_prefixes(
    pipe: &Pipeline,
    [index, digits, is_first_pass]: [&Signal; 3],
    stages: usize,
) -> Vec<Signal> {
    let (m, lanes) = (pipe.module(), digits.width());
    let prefixes = pipe.enter_at(2, &m.state("prefixes", lanes * stages));
    let mut extended = digits.split(1);
    if stages > 1 {
        let kept = Signal::concat(prefixes.split(stages).iter().map(|prefix| prefix.resize(stages - 1)));
        let memory = m.gated(&pipe.token(2)).memory("prefix_memory", &pipe.at(2, index), kept);
        let stored = pipe.read("stored_prefixes", &memory, index).split(stages - 1);
        extended = stored.iter().zip(&extended).map(|(stored, digit)| stored.append(digit)).collect();
    }
    let empty = Signal::concat(vec![Signal::constant(stages, 1_u8); lanes]);
    m.update(&prefixes, pipe.at(1, &is_first_pass.choose(&empty, &Signal::concat(extended))));
    m.export("prefixes", &prefixes).split(stages)
}

/// The low `count` bits in reverse.
fn reversed(value: usize, count: usize) -> usize {
    (0..count).fold(0, |reversed, bit| reversed << 1 | value >> bit & 1)
}
