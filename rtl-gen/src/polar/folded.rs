//! The folded decoder: one frame loads while the engine decodes another and a third unloads.

use cellcode_golden::polar::Polar;

use super::element::signs;
use super::engine::Engine;
use super::schedule::Program;
use super::transform::transform;
use crate::hdl::{Module, Signal};
use crate::parts::{Beats, Corrected, Route, up_counter, widen};
use crate::{Format, Symbol};

pub(super) struct Folded<'a> {
    polar: &'a Polar,
    engine: Engine,
    route: Route,
}

impl<'a> Folded<'a> {
    /// `output` is of the message and its CRC.
    pub(super) fn new(polar: &'a Polar, elements: usize, output: Format) -> Self {
        let length = polar.frozen.len();
        let engine = Engine {
            fixed: polar.fixed,
            elements,
            length,
            programs: vec![Program::new(&polar.frozen, elements)],
        };
        let sources: Vec<Option<usize>> = polar.information.iter().copied().map(Some).collect();
        let route = Route::new(
            Format { symbol: Symbol::Bit, symbols: length, lanes: elements },
            output,
            &sources,
            engine.clocks(),
        );
        Self { polar, engine, route }
    }

    /// The fewest clocks from one frame to the next. The count must outlast the frame's transform.
    pub(super) fn clocks(&self) -> usize {
        let transformed = 2 * (self.engine.words() + self.engine.length.ilog2() as usize);
        (self.engine.clocks() + 1).max(self.route.clocks()).max(transformed + 1)
    }

    pub(super) fn build(&self, m: &Module, input: &Beats) -> Corrected {
        let engine = &self.engine;
        let loaded = widen(&m.scope("wide"), input, engine.elements);
        let emitted = engine.build(&m.scope("sc"), &Signal::flag(false), &loaded.last, |address| {
            double_buffer(&m.scope("channel"), &loaded, address)
        });
        let flagged = m.gated(&emitted.last).register(
            "sent_flagged",
            m.gated(&loaded.last).register("loaded_flagged", loaded.flagged.clone()),
        );
        let codeword = Beats {
            format: Format { symbol: Symbol::Bit, ..loaded.format },
            valid: emitted.valid,
            last: emitted.last,
            data: emitted.bits,
            flagged: Signal::flag(false),
            clock: loaded.clock + loaded.gaps + engine.clocks(),
            gaps: 0,
            interval: input.interval,
        };

        m.comment("Count the cells whose signs were wrong.");
        let (pipe, first) = codeword.each_beat(&m.scope("count"));
        let changed = pipe.register(
            "changed",
            pipe.enter(&m.wire("read", signs(&emitted.channel, engine.fixed))) ^ &codeword.data,
        );
        let count = pipe.count_over_word("changes", &first, &changed.split(1), engine.length);
        let word = if self.polar.is_systematic {
            codeword.clone()
        } else {
            transform(&m.scope("transform"), &codeword)
        };
        let early = (codeword.clock + pipe.stage_of([&count])).saturating_sub(word.clock);
        let word = word.leaving(&word.each_beat(&m.scope("counted")).0, early, &word.data);
        self.route
            .build(&m.scope("pick"), &Corrected { beats: Beats { flagged, ..word }, count: Some(count) })
    }
}

/// Stores each word while the one before is being read. Returns the beat at `address` of each half, a clock later.
pub(crate) fn double_buffer(m: &Module, word: &Beats, address: &Signal) -> [Signal; 2] {
    m.comment("Two frames, each in two halves.");
    let (index, slot) = (word.index(m, word.format.beats()), up_counter(&m.gated(&word.last), "slot", 1));
    let place = if index.width() == 1 { Signal::flag(false) } else { index.resize(address.width()) };
    [("first", !index.top_bit()), ("second", index.top_bit())].map(|(name, is_written)| {
        let memory = m.gated(&(&word.valid & is_written)).memory(
            &format!("{name}_half"),
            &slot.then(&place),
            word.data.clone(),
        );
        m.register(name, memory.read(&(!&slot).then(address)))
    })
}
