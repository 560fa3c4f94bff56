//! A board's top that runs stored words through cores, and shows the result on its LEDs.

use cellcode_golden::Error;

use super::stored::stored_beats;
use super::{Inputs, Outputs};
use crate::hdl::{Module, Signal};
use crate::parts::Position;
use crate::{Core, Design};

/// Lit when every core has given all of its answers, and all were right.
pub const PASS_LED: usize = 0;
/// Lit when a core has given a wrong answer, or is late. LED 1 + i is lit too, for core i.
pub const FAIL_LED: usize = 7;
const LEDS: usize = 8;

/// The iCE40's block RAM cannot be read for some microseconds after configuration.
const POWER_UP_BITS: usize = 10;
/// How many bits are compared in one clock.
const COMPARED_BITS: usize = 16;

/// The names that a board's pin file gives the top's ports.
pub struct TopPorts<'a> {
    /// The clock.
    pub clock: &'a str,
    /// A button that is low while pressed.
    pub reset_button: &'a str,
    /// Eight LEDs.
    pub leds: &'a str,
}

/// One transfer on a stream.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Beat {
    /// `tdata`, its lowest byte first.
    pub data: Vec<u8>,
    /// `tlast`.
    pub last: bool,
    /// `tuser`; 0 on an input.
    pub user: u32,
}

/// A core, the beats to send it, and those that it must answer.
pub struct Exercise<'a> {
    /// The core.
    pub core: &'a Core,
    /// Its input.
    pub sent: Vec<Beat>,
    /// Its output.
    pub expected: Vec<Beat>,
}

/// The top, followed by its cores, and the clocks that it takes from power-up to its verdict.
pub fn self_test(name: &str, ports: &TopPorts, exercises: &[Exercise]) -> Result<(Design, usize), Error> {
    let m = Module::new(ports.clock);
    let reset = power_up_reset(&m, &m.input(ports.reset_button, 1));
    let m = m.reset_by(&reset);

    let clocks = |exercise: &Exercise| {
        let words = exercise.sent.len() / exercise.core.input.beats();
        2 * (words * exercise.core.clocks_per_word() + exercise.core.latency() + 16)
    };
    let allowed = exercises.iter().map(clocks).max().unwrap_or(2);
    m.comment("The answers are taken on 4 clocks in 5, and must all be in when the time is up.");
    let (stall, timer) = (Position::new(&m, "stall", 5), Position::new(&m, "time_left", allowed));
    stall.step(&m);
    timer.step(&m.gated(&!timer.at_end()));

    let failures: Vec<Signal> = exercises
        .iter()
        .map(|exercise| {
            run(
                &m.scope(&exercise.core.block.to_string()),
                exercise,
                &reset,
                &!stall.at_end(),
                &timer.at_end(),
            )
        })
        .collect();

    m.comment(format!("LED {PASS_LED}: pass. LED {FAIL_LED}: fail. From LED 1 up: which core failed."));
    let mut leds = vec![Signal::flag(false); LEDS];
    leds[1..=failures.len()].clone_from_slice(&failures);
    leds[FAIL_LED] = Signal::any(failures);
    leds[PASS_LED] = m.pulse("finished", timer.at_end()) & !&leds[FAIL_LED];
    m.assign(&m.output(ports.leds, LEDS), m.register("result", Signal::concat(leds.into_iter().rev())));
    let mut design = m.finish(name)?;
    design
        .verilog
        .insert_str(0, &format!("// {name}: a self-test made by cellcode build. The cores follow it.\n\n"));
    exercises.iter().for_each(|exercise| design.include(&exercise.core.design));
    Ok((design, (1 << POWER_UP_BITS) + allowed + 8))
}

fn power_up_reset(m: &Module, button: &Signal) -> Signal {
    m.comment("Reset after configuration, and while the button is pressed.");
    let (waited, released) = (m.power_up_state("waited", POWER_UP_BITS + 1), m.power_up_state("released", 2));
    m.gated(&!waited.top_bit()).update(&waited, &waited + waited.like(1_u8));
    m.update(&released, released.push_low(button));
    let running = m.power_up_state("running", 1);
    m.update(&running, waited.top_bit() & released.top_bit());
    m.register("reset", !running)
}

/// Returns whether the core has failed.
fn run(m: &Module, exercise: &Exercise, reset: &Signal, ready: &Signal, time_is_up: &Signal) -> Signal {
    let core = exercise.core;
    m.comment(format!("Send the stored words to the {}.", core.block));
    let outputs = Outputs::declare(m, core);
    let started = m.control("started", Signal::flag(false));
    let valid = m.forward("valid", 1);
    let (sent, _) = stored_beats(&m.gated(&(!&started | &outputs.ready)).scope("sent"), &exercise.sent, 1);
    m.update(&started, Signal::flag(true));
    m.assign(&valid, started & sent.top_bit());
    let data_bits = 8 * core.input.bytes();
    let inputs = Inputs {
        reset: reset.clone(),
        data: sent.slice(0, data_bits),
        valid,
        last: sent.bit(data_bits),
        ready: ready.clone(),
    };
    outputs.drive(m, core, inputs);

    m.comment("Compare its answers with the stored ones.");
    let taken = m.pulse("taken", &outputs.valid & ready);
    let answer = m.register(
        "answer",
        Signal::concat([
            Signal::flag(true),
            outputs.user.clone(),
            outputs.last.clone(),
            outputs.data.clone(),
        ]),
    );
    let (expected, all_seen) =
        stored_beats(&m.gated(&taken).scope("expected"), &exercise.expected, core.user_bits());
    let difference = m.register("answer_held", answer) ^ expected;
    let pieces = difference.resize(difference.width().next_multiple_of(COMPARED_BITS)).split(COMPARED_BITS);
    let differs = m.register("differs", Signal::concat(pieces.iter().map(Signal::is_nonzero)));
    let compared = m.pulse("compared", m.pulse("looked_up", taken));
    let failed = m.control("failed", Signal::flag(false));
    m.update(&failed, &failed | (compared & differs.is_nonzero()) | (time_is_up & !all_seen));
    failed
}
