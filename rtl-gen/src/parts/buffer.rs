//! Holding a word: in memory until its verdict is ready, or in a shift register to change its width.

use cellcode_golden::bits::width_of;

use super::beats::Place;
use super::counters::{Window, up_counter};
use super::{Beats, Pipeline};
use crate::Format;
use crate::hdl::{Module, Signal};

/// A delay of more flip-flops than this is a memory.
const MOST_DELAYED_BITS: usize = 64;

/// Keeps `data` when `write` is high, and gives the oldest in the clock after `read` is.
/// A read comes from 1 to `longest_wait` clocks after its write.
pub(super) fn queue(m: &Module, write: &Signal, data: &Signal, read: &Signal, longest_wait: usize) -> Signal {
    let (writing, address_bits) = (m.gated(write), width_of(longest_wait));
    let memory = writing.memory("memory", &up_counter(&writing, "write_address", address_bits), data.clone());
    m.register("data", memory.read(&up_counter(&m.gated(read), "read_address", address_bits)))
}

/// `valid` and `data`, `clocks` later.
pub(super) fn delay(m: &Module, valid: &Signal, data: &Signal, clocks: usize) -> (Signal, Signal) {
    let pipe = Pipeline::new(m, valid, 1, 0);
    if clocks > 2 && clocks * data.width() > MOST_DELAYED_BITS {
        return (pipe.token(clocks), queue(m, valid, data, &pipe.token(clocks - 1), clocks - 1));
    }
    (
        pipe.token(clocks),
        (1..=clocks).fold(data.clone(), |data, clock| m.register(&format!("data{clock}"), data)),
    )
}

/// Stores `beats`, and plays each word back without gaps from the clock in which it reaches
/// `stage` of `words`. A register of that stage holds for the whole playback.
pub(crate) fn word_buffer(m: &Module, beats: &Beats, words: &Pipeline, stage: usize) -> Beats {
    let clock = words.clock_of(stage);
    m.comment("The word waits in memory.");
    let reading = Window::new(&m.scope("read"), &words.token(stage - 2), beats.format.beats());
    Beats {
        data: queue(m, &beats.valid, &beats.data, &reading.open, clock - beats.clock - 1),
        valid: m.pulse("valid", reading.open),
        last: m.pulse("last", reading.closing),
        flagged: Signal::flag(false),
        gaps: 0,
        clock,
        ..*beats
    }
}

/// The whole word, first symbol on top, at stage 0 of `words` from [`Beats::each_word`].
pub(crate) fn gather(m: &Module, beats: &Beats, words: &Pipeline) -> Signal {
    gather_from(m, beats, words, &beats.place(m, 0), beats.format.symbols).expect("a word has symbols")
}

/// The same for the symbols from the beat `start` up to symbol `end`, if there are any.
pub(super) fn gather_from(
    m: &Module,
    beats: &Beats,
    words: &Pipeline,
    start: &Place,
    end: usize,
) -> Option<Signal> {
    let format = beats.format;
    let symbols = end.checked_sub(start.beat * format.lanes).filter(|&symbols| symbols > 0)?;
    let (count, end_beat) = (symbols.div_ceil(format.lanes), end.div_ceil(format.lanes));
    let collect = |taking: Signal, count: usize| {
        m.comment("Collect the beats that come before the last.");
        let earlier = m.state("earlier", count * beats.data.width());
        m.gated(&(&beats.valid & taking)).update(&earlier, earlier.push_low(&beats.data));
        earlier
    };
    let word = match (end_beat == format.beats(), count) {
        (true, 1) => beats.data.clone(),
        (true, _) => collect(Signal::flag(true), count - 1).then(&beats.data),
        (false, 1) => collect(start.up_to.clone(), 1),
        (false, _) => collect(beats.place(&m.scope("end"), end_beat).before, count),
    };
    let width = symbols * format.symbol.width();
    Some(words.enter(&word.slice(word.width() - width, width)))
}

/// Sends `word`, whose symbols may be narrower than the format's, as beats without gaps.
/// Also returns `beside`, held under its name from the first beat to the last.
pub(crate) fn spread(
    m: &Module,
    words: &Pipeline,
    format: Format,
    word: &Signal,
    flagged: &Signal,
    beside: (&str, &Signal),
) -> (Beats, Signal) {
    let stage = words.stage_of([word, flagged, beside.1]);
    let beside = words.register_from(stage, beside.0, beside.1);
    let flagged = words.register_from(stage, "sent_flagged", flagged);
    m.comment("Send the word a beat at a time.");
    let beat_width = word.width() / format.symbols * format.lanes;
    let (load, word) = (words.token(stage), words.at(stage, word));
    let shifter = m.state("shifter", word.width());
    m.update(
        &shifter,
        if format.beats() == 1 {
            word
        } else {
            load.choose(&word, &shifter.push_low(&Signal::zero(beat_width)))
        },
    );
    let sending = Window::new(m, &load, format.beats());
    let data = shifter.then(&Signal::zero(beat_width)).slice(shifter.width(), beat_width);
    (Beats::of_window(format, &sending, words, stage, data, flagged), beside)
}
