//! Bringing a word and its errors together, and leaving it as read if they cannot be trusted.

use super::delay::{fifo, shift_register};
use super::{Beats, Corrected, Pipeline, word_buffer};
use crate::hdl::{Module, Signal};

/// A word that has waited for its errors.
pub(crate) struct Waited {
    data: Signal,
    /// How many clocks each beat comes after that of its errors.
    lag: usize,
}

/// A stage that holds the beats of `word` until those of `errors` come.
pub(crate) fn wait_for_errors(m: &Module, word: &Beats, errors: &Beats) -> Waited {
    let m = &m.stage("data_buffer", "Holds each word until its errors are known.");
    let wait = errors.clock - word.clock;
    // Idle clocks at the input change the wait of a word of several beats, and only a FIFO can follow that.
    let is_fixed = wait == 0 || word.interval == 1;
    let (data, lag) = if is_fixed && !m.memory_style().delay_is_block(wait, word.data.width()) {
        (shift_register(m, &word.data, wait), 0)
    } else {
        (fifo(m, &word.valid, &word.data, &errors.valid, wait + errors.gaps), 1)
    };
    m.timing(format!("held_data is valid {} each beat of the errors.", ["with", "a clock after"][lag]));
    Waited { data: m.export("held_data", &data), lag }
}

impl Waited {
    /// [`Beats::each_beat`] of `errors`, and the word's data in that pipeline.
    pub(crate) fn pair_with(&self, m: &Module, errors: &Beats) -> (Pipeline, Signal, Signal) {
        let (pipe, first) = errors.each_beat(m);
        let data = pipe.enter_at(self.lag, &self.data);
        (pipe, first, data)
    }
}

/// A stage that sends the attempt, or `fallback` with a count of 0 if its last beat is flagged.
pub(crate) fn revert_if_lost(m: &Module, attempt: &Corrected, fallback: &Signal) -> Corrected {
    let m = &m.stage(
        "revert_if_lost",
        "Withdraws the corrections of a word that turns out to be lost. That is known only at its last beat.",
    );
    revert(m, attempt, fallback).export(m, "trusted")
}

fn revert(m: &Module, attempt: &Corrected, fallback: &Signal) -> Corrected {
    let (beats, width) = (&attempt.beats, fallback.width());
    let count = attempt.count.as_ref().map(|count| count.only_if(&!&beats.flagged));
    if beats.format.beats() == 1 {
        return Corrected {
            beats: beats.with_data(m.wire("data", beats.flagged.choose(fallback, &beats.data))),
            count,
        };
    }
    let words = beats.each_word(m);
    let flagged = words.register_from(1, "failed", &beats.flagged);
    let count = count.map(|count| words.register_from(1, "count", &words.enter(&count)));
    let both = if fallback.is_zero() { beats.clone() } else { beats.with_data(fallback.append(&beats.data)) };
    let stored = word_buffer(m, &both, &words, 2);
    let fallback = if fallback.is_zero() { fallback.clone() } else { stored.data.slice(width, width) };
    let data = m.wire("data", flagged.choose(&fallback, &stored.data.slice(0, width)));
    Corrected { beats: Beats { format: beats.format, data, flagged, ..stored }, count }
}
