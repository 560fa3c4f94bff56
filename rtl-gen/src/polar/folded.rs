//! The folded decoder: one frame loads while the engine decodes another and a third unloads.

use cellcode_golden::polar::Polar;

use super::channel::ChannelMemory;
use super::engine::Engine;
use super::transform::transform;
use crate::hdl::{Module, Signal};
use crate::parts::{Beats, Corrected, Route, widen};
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
        let widening = &m.stage(
            "widen",
            format!("Packs the LLRs into words of {}, one for each processing element.", self.elements),
        );
        let loaded = widen(widening, input, self.elements).export(widening, "wide");
        let channel = ChannelMemory::new(m, &loaded, true);
        let emitted = engine.build(m, &Signal::flag(false), &loaded.each_word(m), |address| {
            channel.read(address, |llrs| llrs)
        });
        let codeword = &emitted.codeword;
        let (count, counted) = engine.count_changes(m, &emitted);
        let word = if self.polar.is_systematic { codeword.clone() } else { transform(m, codeword, "u") };

        let m = &m.stage("pick_message", "Picks the message out of the positions that are not frozen.");
        let flagged = m.gated(&loaded.last).register("loaded_flagged", loaded.flagged.clone());
        let flagged = m.gated(&codeword.last).register("sent_flagged", flagged);
        // The word must not end before its count is ready.
        let early = (codeword.clock + counted).saturating_sub(word.clock);
        let word = word.leaving(&word.each_beat(&m.scope("counted")).0, early, &word.data);
        self.route
            .build(m, &Corrected { beats: Beats { flagged, ..word }, count: Some(count) })
            .export(m, "message")
    }
}
