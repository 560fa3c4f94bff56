//! Holding a word: in memory until its verdict is ready, or in a shift register to change its width.

use cellcode_golden::bits::width_of;

use super::counters::{Window, up_counter};
use super::{Beats, Pipeline};
use crate::Format;
use crate::hdl::{Module, Signal};

/// Stores `beats`, and plays each word back without gaps from the clock in which it reaches
/// `stage` of `words`. A register of that stage holds for the whole playback.
pub(crate) fn word_buffer(m: &Module, beats: &Beats, words: &Pipeline, stage: usize) -> Beats {
    let clock = words.clock_of(stage);
    let address_bits = width_of(clock - beats.clock - 1);
    m.comment("The word waits in memory.");
    let writing = m.gated(&beats.valid);
    let memory =
        writing.memory("memory", &up_counter(&writing, "write_address", address_bits), beats.data.clone());
    let reading = Window::new(&m.scope("read"), &words.token(stage - 2), beats.format.beats());
    let read_address = up_counter(&m.gated(&reading.open), "read_address", address_bits);
    Beats {
        format: beats.format,
        data: m.register("data", memory.read(&read_address)),
        valid: m.pulse("valid", reading.open),
        last: m.pulse("last", reading.closing),
        flagged: Signal::flag(false),
        clock,
    }
}

/// The whole word, first symbol on top, at stage 0 of `words` from [`Beats::each_word`].
pub(crate) fn gather(m: &Module, beats: &Beats, words: &Pipeline) -> Signal {
    let format = beats.format;
    let mut word = beats.data.clone();
    if format.beats() > 1 {
        m.comment("Collect the beats before the last.");
        let earlier = m.state("earlier", (format.beats() - 1) * beats.data.width());
        m.gated(&beats.valid).update(&earlier, earlier.push_low(&beats.data));
        word = earlier.then(&beats.data);
    }
    let width = format.symbols * format.symbol.width();
    words.enter(&word.slice(word.width() - width, width))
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
    m.comment("Send the word a beat at a time.");
    let beat = Signal::zero(word.width() / format.symbols * format.lanes);
    let (load, shifter) = (words.token(stage), m.state("shifter", word.width()));
    let word = words.at(stage, word);
    m.update(&shifter, if format.beats() == 1 { word } else { load.choose(&word, &shifter.push_low(&beat)) });
    let sending = Window::new(m, &load, format.beats());
    let beats = Beats {
        format,
        valid: sending.open,
        last: sending.closing,
        data: shifter.slice(shifter.width() - beat.width(), beat.width()),
        flagged: words.at(stage + format.beats(), flagged),
        clock: words.clock_of(stage + 1),
    };
    (beats, beside)
}
