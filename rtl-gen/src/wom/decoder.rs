//! Reads the header, takes off the dither, decodes, and picks out the latest write's message.

use cellcode_golden::bits::width_of;
use cellcode_golden::wom::header::dither_start;
use cellcode_golden::wom::{READING, Wom};

use super::BYTE;
use super::header::{dither, read_header};
use super::message::{Cursor, unused_bits};
use super::packet::{Event, Packet};
use crate::hdl::{Module, Signal};
use crate::parts::{Beats, Corrected, relay};
use crate::polar::{Engine, halves, transform};
use crate::{Format, Symbol};

pub(super) fn decode(m: &Module, wom: &Wom, input: &Beats, output: Format) -> Corrected {
    let packet = Packet::store(&m.scope("packet"), input);
    let header = read_header(&m.scope("header"), wom, &packet, true);
    let (done, write_of) = (&header.writes_done, |done: usize| done.wrapping_sub(1));
    let is_lost = m.register("is_lost", !&header.is_found | &packet.is_malformed);

    let (steps, pipe, index) = header
        .read
        .pass(&m.scope("body"), Format { symbol: Symbol::Bit, symbols: wom.length(), lanes: BYTE });
    let read = packet.read(&pipe, &index);
    let read = steps.leaving(&pipe, pipe.stage_of([&read]), &read);
    packet.finish(m);
    let dither = dither(&m.scope("dither"), &read.valid, [done, &header.label], |done, label| {
        dither_start(done.saturating_sub(1), label)
    });
    let word = read.with_data(&read.data ^ dither);

    let engine = Engine::new(READING, BYTE, &[&wom.reading]);
    let emitted =
        engine.build(&m.scope("sc"), &Signal::flag(false), &word.each_word(&m.scope("loaded")), |address| {
            let as_llrs = |byte: Signal| {
                Signal::concat(
                    byte.split(1).iter().map(|bit| bit.then(&Signal::constant(READING.bits - 1, 1_u8))),
                )
            };
            halves(&m.scope("channel"), &word, None, address).map(as_llrs)
        });
    let (count, _) = engine.count_changes(&m.scope("count"), &emitted);
    let u = transform(&m.scope("transform"), &emitted.codeword);

    // The cursor starts up to two bytes before the message.
    let (picking, address_bits) = (m.scope("pick"), width_of(output.symbols.div_ceil(BYTE) + 1));
    let (pipe, first) = u.each_beat(&picking);
    let index = pipe.enter(&u.index(&picking, u.format.beats()));
    let (message, clocks) = Cursor::new(&pipe, wom, [done, &index], write_of, 0, address_bits)
        .collect(&picking, &pipe, &u, &first);
    let picked = Event {
        pulse: relay(&m.scope("picked"), &u.last, clocks, usize::MAX),
        clock: u.clock + u.format.beats() - 1 + clocks,
    };
    let first_byte =
        m.register("first_byte", done.lookup(address_bits, |done| unused_bits(wom, write_of(done)) / BYTE));
    let beats = picked.play(&m.scope("send"), output, &is_lost, |pipe, address| {
        let address = address.resize(address_bits);
        let is_set =
            pipe.register("is_set", !address.less_than(&pipe.steady(&first_byte)) & !pipe.steady(&is_lost));
        pipe.read("byte", &message, &address).only_if(&is_set)
    });
    Corrected { beats, count: Some(count.only_if(&!is_lost)) }
}
