//! Bringing a word and its errors together, and leaving it as read if they cannot be trusted.

use super::buffer::queue;
use super::{Beats, Corrected, Pipeline, word_buffer};
use crate::hdl::{Module, Signal};

/// Words that come every clock wait in flip-flops for up to this many.
const MOST_CLOCKS_IN_REGISTERS: usize = 5;

/// [`Beats::each_beat`] of `errors`, and in that pipeline the matching data of `held`, which came earlier.
pub(crate) fn rejoin(m: &Module, held: &Beats, errors: &Beats) -> (Pipeline, Signal, Signal) {
    let wait = errors.clock - held.clock;
    m.comment("The word waits for its errors.");
    let (data, stage) = if wait == 0 || (held.interval == 1 && wait <= MOST_CLOCKS_IN_REGISTERS) {
        ((1..=wait).fold(held.data.clone(), |data, clock| m.register(&format!("held{clock}"), data)), 0)
    } else {
        (queue(&m.scope("held"), &held.valid, &held.data, &errors.valid, wait + errors.gaps), 1)
    };
    let (pipe, first) = errors.each_beat(m);
    let data = pipe.enter_at(stage, &data);
    (pipe, first, data)
}

/// Sends the attempt, or `fallback` with a count of 0 if its last beat is flagged.
pub(crate) fn settle(m: &Module, attempt: &Corrected, fallback: &Signal) -> Corrected {
    let (beats, width) = (&attempt.beats, fallback.width());
    let count = attempt.count.as_ref().map(|count| count.only_if(&!&beats.flagged));
    if beats.format.beats() == 1 {
        return Corrected {
            beats: beats.with_data(m.wire("data", beats.flagged.choose(fallback, &beats.data))),
            count,
        };
    }
    m.comment("Nothing is changed until the whole word is known to be correctable.");
    let words = beats.each_word(m);
    let flagged = words.register_from(1, "failed", &beats.flagged);
    let count = count.map(|count| words.register_from(1, "count", &words.enter(&count)));
    let both = if fallback.is_zero() { beats.clone() } else { beats.with_data(fallback.then(&beats.data)) };
    let stored = word_buffer(&m.scope("buffer"), &both, &words, 2);
    let fallback = if fallback.is_zero() { fallback.clone() } else { stored.data.slice(width, width) };
    let data = m.wire("data", flagged.choose(&fallback, &stored.data.slice(0, width)));
    Corrected { beats: Beats { format: beats.format, data, flagged, ..stored }, count }
}
