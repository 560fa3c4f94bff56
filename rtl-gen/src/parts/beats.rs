//! A stream of words inside a core.

use super::Pipeline;
use crate::Format;
use crate::hdl::{Module, Signal};

/// Beats that always make whole words. There may be idle clocks between any two.
#[derive(Clone)]
pub(crate) struct Beats {
    pub format: Format,
    pub valid: Signal,
    /// High only when `valid` is.
    pub last: Signal,
    /// The first lane is on top.
    pub data: Signal,
    /// On the last beat: whether the word is lost.
    pub flagged: Signal,
    /// The latest clock of the first beat, counted from the word's first beat at the input port,
    /// when that has no idle clocks.
    pub clock: usize,
}

/// What a block sends to the output port.
pub(crate) struct Corrected {
    pub beats: Beats,
    /// On the last beat: how many cells were changed. An encoder has none.
    pub count: Option<Signal>,
}

impl Beats {
    pub(crate) fn lanes(&self) -> Vec<Signal> {
        self.data.split(self.format.symbol.width())
    }

    /// Whether `lane` holds a symbol: the last beat may not fill every lane.
    pub(crate) fn in_use(&self, lane: usize) -> Signal {
        if lane < self.format.last_lanes() { Signal::flag(true) } else { !&self.last }
    }

    /// A pipeline whose items are these beats, and a flag in it for a word's first beat.
    pub(crate) fn each_beat(&self, m: &Module) -> (Pipeline, Signal) {
        let pipe = Pipeline::new(m, &self.valid, 1, self.clock);
        for signal in [&self.data, &self.last, &self.flagged] {
            pipe.enter(signal);
        }
        if self.format.beats() == 1 {
            return (pipe, Signal::flag(true));
        }
        let first = m.control("first", Signal::flag(true));
        m.gated(&self.valid).update(&first, self.last.clone());
        let first = pipe.enter(&first);
        (pipe, first)
    }

    /// These beats as they pass `stage` of a pipeline from [`Self::each_beat`], with new data.
    pub(crate) fn leaving(&self, pipe: &Pipeline, stage: usize, data: &Signal) -> Self {
        let valid = pipe.token(stage);
        let delay = |last, stage| pipe.m.pulse(&format!("last{stage}"), last);
        Self {
            format: self.format,
            last: if self.format.beats() == 1 {
                valid.clone()
            } else {
                (1..=stage).fold(self.last.clone(), delay)
            },
            valid,
            data: pipe.at(stage, data),
            flagged: pipe.at(stage, &self.flagged),
            clock: pipe.clock_of(stage),
        }
    }

    /// A pipeline whose items are words, `interval` clocks apart or more. Stage 0 is the last beat.
    pub(crate) fn each_word(&self, m: &Module, interval: usize) -> Pipeline {
        let pipe = Pipeline::new(m, &self.last, interval, self.clock + self.format.beats() - 1);
        pipe.enter(&self.flagged);
        pipe
    }
}
