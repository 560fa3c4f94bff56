//! Reads the header, takes off the dither, decodes, and picks out the latest write's message.

use cellcode_golden::bits::width_of;
use cellcode_golden::wom::header::dither_start;
use cellcode_golden::wom::{READING, Wom};

use super::BYTE;
use super::header::{Header, dither, read_header};
use super::message::{Cursor, unused_bits};
use super::packet::Packet;
use crate::hdl::{Memory, Module, Signal};
use crate::parts::{Beats, Corrected, Event, delay_pulse};
use crate::polar::{ChannelMemory, Engine, transform};
use crate::{Format, Symbol};

pub(super) fn decode(m: &Module, wom: &Wom, input: &Beats, output: Format) -> Corrected {
    let packet = Packet::store(m, input);
    let header = read_header(m, wom, &packet, true);
    let word = remove_dither(m, wom, &packet, &header);
    let is_malformed = packet.is_malformed.clone();
    packet.finish();

    let (engine, channel) =
        (Engine::new(READING, BYTE, &[&wom.reading]), ChannelMemory::new(m, &word, false));
    let as_llrs = |byte: Signal| {
        Signal::concat(byte.split(1).iter().map(|bit| bit.append(&Signal::constant(READING.bits - 1, 1_u8))))
    };
    let decoding = &m.stage("sc_decoder", "Corrects the cells by successive cancellation.");
    decoding.timing(
        "sums is a byte of the codeword while codeword_valid is high. changes is valid from picked on.",
    );
    let emitted = engine.build(decoding, &Signal::flag(false), &word.each_word(decoding), |address| {
        channel.read(address, as_llrs)
    });
    let (count, _) = engine.count_changes(decoding, &emitted);
    let u = transform(m, &emitted.codeword, "u");

    // The cursor starts up to two bytes before the message, and those addresses must not wrap onto its end.
    let address_bits = width_of(output.symbols.div_ceil(BYTE) + 1);
    let (message, picked) = pick_message(m, wom, &u, &header.writes_done, address_bits);

    let m = &m.stage("send", "Sends the message, after zeros for the bits that its write has no room for. A lost word is all zeros.");
    let is_lost = m.register("is_lost", !&header.is_found | is_malformed);
    let first_byte = header.writes_done.lookup(address_bits, |done| unused_bits(wom, write_of(done)) / BYTE);
    let first_byte = m.register("first_byte", first_byte);
    let beats = picked.play(m, output, &is_lost, |pipe, address| {
        let address = address.resize(address_bits);
        let is_set =
            pipe.register("is_set", !address.less_than(&pipe.steady(&first_byte)) & !pipe.steady(&is_lost));
        pipe.read("message_byte", &message, &address).only_if(&is_set)
    });
    Corrected { beats, count: Some(m.export("answer_count", &count.only_if(&!is_lost))) }
}

/// The latest write, counted from 0, after this many.
fn write_of(done: usize) -> usize {
    done.wrapping_sub(1)
}

fn remove_dither(m: &Module, wom: &Wom, packet: &Packet, header: &Header) -> Beats {
    let m =
        &m.stage("remove_dither", "Reads the cells, and takes off the dither that the header's label names.");
    let (steps, pipe, index) =
        header.read.pass(m, Format { symbol: Symbol::Bit, symbols: wom.length(), lanes: BYTE });
    let read = packet.read(&pipe, &index);
    let read = steps.leaving(&pipe, pipe.stage_of([&read]), &read);
    let dither = dither(m, &read.valid, [&header.writes_done, &header.label], |done, label| {
        dither_start(done.saturating_sub(1), label)
    });
    read.with_data(&read.data ^ dither).export(m, "plain")
}

/// A memory with the message, and when it is complete.
fn pick_message(
    m: &Module,
    wom: &Wom,
    u: &Beats,
    writes_done: &Signal,
    address_bits: usize,
) -> (Memory, Event) {
    let m = &m.stage("pick_message", "Picks the latest write's message out of u, into a memory.");
    m.timing("The memory can be read from picked on. A byte is valid a clock after its address.");
    let (pipe, first) = u.each_beat(m);
    let index = pipe.enter(&u.index(m, u.format.beats()));
    let cursor = Cursor::new(&pipe, wom, [writes_done, &index], write_of, 0, address_bits);
    let (message, clocks) = cursor.collect(m, &pipe, u, &first);
    let pulse = m.export("picked", &delay_pulse(m, &u.last, clocks, usize::MAX));
    (message, Event { pulse, clock: u.clock + u.format.beats() - 1 + clocks })
}
