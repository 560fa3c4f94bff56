//! Runs a request, and makes the frame of its answer.

use std::ops::Range;

use super::lane::{Offer, Reply, connect};
use super::self_test::{Answer, Test};
use super::{CLOCKS_A_STEP, ESCAPE, ESCAPED, FLAG, HEADER_BYTES, checked};
use crate::Core;
use crate::hdl::{Module, Signal};
use crate::parts::Position;

/// The bit at the machine's address, a clock later.
pub(super) struct Sources {
    pub stored: Signal,
    pub received: Signal,
    /// Where the board's name is stored.
    pub name: Range<usize>,
}

/// The registers that other parts watch.
pub(super) struct Machine {
    m: Module,
    pub is_idle: Signal,
    pub address: Signal,
    pub answer: Answer,
}

impl Machine {
    pub(super) fn declare(m: &Module, address_bits: usize) -> Self {
        let m = &m.stage(
            "link",
            "Runs a request through its core, a bit at a time, and makes the frame of the answer. Its state is one-hot.",
        );
        m.timing("link_sent is a byte of the answer while link_send is high. link_check is its CRC while link_is_answered is.");
        Self {
            m: m.clone(),
            is_idle: m.forward("is_idle", 1),
            address: m.state("address", address_bits),
            answer: Answer {
                check: m.state("check", 16),
                is_complete: m.control("is_answered", Signal::flag(false)),
            },
        }
    }

    /// Returns a pulse for each byte to send, and the byte. In the self-test nothing is sent.
    pub(super) fn run(
        &self,
        cores: &[&Core],
        has_come: &Signal,
        test: &Test,
        sources: &Sources,
        can_send: &Signal,
    ) -> (Signal, Signal) {
        let m = &self.m.reset_by(&test.abort);
        m.comment("An answer is the request's header, the words or the name, zeros up to a byte, a check and a flag.");
        let [starting, echoing, deciding, running, padding, checking, closing] =
            ["starting", "echoing", "deciding", "running", "padding", "checking", "closing"]
                .map(|name| m.control(name, Signal::flag(false)));
        let (phase, is_full) =
            (Position::new(m, "phase", CLOCKS_A_STEP), m.control("is_full", Signal::flag(false)));
        phase.step(m);
        let (tick, start) = (phase.at_end(), m.wire("start", has_come | &test.start));
        let step = m.wire("step", &tick & !&is_full);
        let is_busy = m.control("is_busy", Signal::flag(false));
        m.assign(&self.is_idle, !&is_busy);

        let (header, is_stored) = (m.state("header", 8 * HEADER_BYTES), m.state("is_stored", 1));
        let source = m.register("source", is_stored.choose(&sources.stored, &sources.received));
        let echoes = m.wire("echoes", &echoing & &step);
        m.gated(&echoes).update(&header, header.push_low(&source));
        let (number, words) = (header.slice(16, 2), header.slice(0, 8));
        let is_naming = m.register("is_naming", number.at_least(cores.len()));
        let is_named = m.register("is_named", self.address.is_named("name_end", sources.name.end));
        let names = m.wire("names", &running & &step & &is_naming & !&is_named);

        let [to_feed, to_drain] = ["to_feed", "to_drain"].map(|name| m.state(name, 8));
        let [is_feeding, is_draining] = [("is_feeding", &to_feed), ("is_draining", &to_drain)]
            .map(|(name, count)| m.register(name, count.is_nonzero()));
        let reset = m.register("cores_reset", !&running);
        let reply = |(index, core): (usize, &&Core)| {
            let m = m.stage(
                &format!("{}_port", core.block),
                format!("Turns the link's bits into the {}'s beats, and its beats into bits.", core.block),
            );
            m.timing("takes and gives are high in the steps in which a bit moves. bit_out is valid while gives is.");
            let is_chosen = m.register("is_chosen", &running & number.is(index));
            let offer = Offer {
                reset: reset.clone(),
                bit: source.clone(),
                may_take: &tick & &is_chosen & &is_feeding,
                may_give: &step & is_chosen,
            };
            connect(&m, core, &offer)
        };
        let replies: Vec<Reply> = cores.iter().enumerate().map(reply).collect();
        let any = |flag: fn(&Reply) -> Signal| Signal::any(replies.iter().map(flag));
        for (name, count, done) in [
            ("fed", &to_feed, any(|reply| reply.takes_last.clone())),
            ("drained", &to_drain, any(|reply| reply.gives_last.clone())),
        ] {
            m.gated(&(&deciding | m.pulse(name, done)))
                .update(count, deciding.choose(&words, &(count - count.like(1_u8))));
        }
        let jumps = m.wire("jumps", &deciding & &tick & &is_naming);
        let next = start.choose(
            &test.address.only_if(&test.is_running),
            &deciding.choose(
                &self.address.like(sources.name.start).named("name_start"),
                &(&self.address + self.address.like(1_u8)),
            ),
        );
        m.gated(&(&start | &jumps | &echoes | &names | any(|reply| reply.takes.clone())))
            .update(&self.address, next);
        m.gated(&(&start | jumps)).update(&is_stored, &test.is_running | &deciding);

        m.comment("Each bit of the answer goes into the check and into a byte.");
        let (in_byte, is_whole) =
            (Position::new(m, "byte_left", 8), m.control("is_whole", Signal::flag(true)));
        let checks = m.wire("checks", &checking & &step);
        let emits = m.pulse(
            "emits",
            &echoes | names | any(|reply| reply.gives.clone()) | (&padding & &step & !&is_whole) | &checks,
        );
        let bit = m.register(
            "bit_out",
            (&source & (&echoing | (&running & &is_naming)))
                | any(|reply| &reply.gives & &reply.bit)
                | (checking.clone() & self.answer.check.top_bit()),
        );
        let (emitting, byte) = (m.gated(&emits), m.state("byte", 8));
        emitting.update(&byte, byte.push_low(&bit));
        emitting.update(&is_whole, in_byte.at_end());
        in_byte.step(&emitting);
        m.gated(&(&emits | &starting))
            .update(&self.answer.check, checked(&self.answer.check, &bit) | starting.fill(16));

        let (is_escaped, is_special) = (
            m.control("is_escaped", Signal::flag(false)),
            m.register("is_special", byte.is_named("flag", FLAG) | byte.is_named("escape", ESCAPE)),
        );
        let sends = m.wire("sends", &tick & (&is_full | &closing) & (can_send | &test.is_running));
        let escapes = m.wire("escapes", &is_full & is_special & !&is_escaped);
        m.gated(&sends).update(&is_escaped, escapes.clone());
        m.update(&is_full, (&emits & in_byte.at_end()) | (&is_full & (!&sends | &escapes)));
        let sent = is_full.choose(
            &escapes.choose(
                &byte.like(ESCAPE).named("escape"),
                &(&byte ^ byte.like(ESCAPED).named("escaped").only_if(&is_escaped)),
            ),
            &byte.like(FLAG).named("flag"),
        );

        let [in_header, in_check] = [("header_left", 8 * HEADER_BYTES, &echoes), ("check_left", 16, &checks)]
            .map(|(name, length, moves)| {
                let position = Position::new(m, name, length);
                position.step(&m.gated(moves));
                moves & position.at_end()
            });
        let (is_padded, is_closed) = (
            m.wire("is_padded", &padding & &step & &is_whole),
            m.wire("is_closed", &closing & &sends & !&is_full),
        );
        let ends = [
            &starting & &tick,
            in_header,
            &deciding & &tick,
            &running & &tick & is_naming.choose(&is_named, &!is_draining),
            is_padded.clone(),
            in_check,
            is_closed.clone(),
        ];
        let states = [starting, echoing, deciding, running, padding, checking, closing];
        for ((state, ends), begins) in states.iter().zip(&ends).zip([&start].into_iter().chain(&ends)) {
            m.update(state, begins | (state & !ends));
        }
        m.update(&is_busy, start | (&is_busy & !is_closed));
        m.update(&self.answer.is_complete, is_padded);
        (m.pulse("send", sends & !&test.is_running), m.register("sent", sent))
    }
}
