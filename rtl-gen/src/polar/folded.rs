//! The folded decoder: one frame loads while the engine decodes another and a third unloads.

use cellcode_golden::polar::Polar;

use super::engine::{Engine, halves};
use super::transform::transform;
use crate::hdl::{Module, Signal};
use crate::parts::{Beats, Corrected, Route, up_counter, widen};
use crate::{Format, Symbol};

pub(super) struct Folded<'a> {
    polar: &'a Polar,
    elements: usize,
    engine: Engine,
    route: Route,
}

impl<'a> Folded<'a> {
    /// `output` is of the message and its CRC.
    pub(super) fn new(polar: &'a Polar, elements: usize, output: Format) -> Self {
        let length = polar.frozen.len();
        let engine = Engine::new(polar.fixed, elements, &[&polar.frozen]);
        let sources: Vec<Option<usize>> = polar.information.iter().copied().map(Some).collect();
        let route = Route::new(
            Format { symbol: Symbol::Bit, symbols: length, lanes: elements },
            output,
            &sources,
            engine.clocks(),
        );
        Self { polar, elements, engine, route }
    }

    /// The fewest clocks from one frame to the next. The count must outlast the frame's transform.
    pub(super) fn clocks(&self) -> usize {
        let transformed = 2 * (self.engine.words() + self.polar.frozen.len().ilog2() as usize);
        (self.engine.clocks() + 1).max(self.route.clocks()).max(transformed + 1)
    }

    pub(super) fn build(&self, m: &Module, input: &Beats) -> Corrected {
        let engine = &self.engine;
        let loaded = widen(&m.scope("wide"), input, self.elements);
        let slot = up_counter(&m.gated(&loaded.last), "slot", 1);
        let start = loaded.each_word(&m.scope("loaded"));
        let emitted = engine.build(&m.scope("sc"), &Signal::flag(false), &start, |address| {
            halves(&m.scope("channel"), &loaded, Some(&slot), address)
        });
        let codeword = &emitted.codeword;
        let flagged = m.gated(&codeword.last).register(
            "sent_flagged",
            m.gated(&loaded.last).register("loaded_flagged", loaded.flagged.clone()),
        );
        let (count, counted) = engine.count_changes(&m.scope("count"), &emitted);
        let word = if self.polar.is_systematic {
            codeword.clone()
        } else {
            transform(&m.scope("transform"), codeword)
        };
        let early = (codeword.clock + counted).saturating_sub(word.clock);
        let word = word.leaving(&word.each_beat(&m.scope("counted")).0, early, &word.data);
        self.route
            .build(&m.scope("pick"), &Corrected { beats: Beats { flagged, ..word }, count: Some(count) })
    }
}
