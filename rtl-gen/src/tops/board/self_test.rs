//! Runs a stored request through each core after a reset, and shows the result on the LEDs.

use super::{Exercise, FAIL_LED, PASS_LED};
use crate::hdl::{Module, Signal};
use crate::parts::Position;

const LEDS: usize = 8;

pub(super) struct Test {
    pub is_running: Signal,
    /// A pulse, and where the request is stored.
    pub start: Signal,
    pub address: Signal,
    /// Resets the machine: with the board, and after each core's time.
    pub abort: Signal,
    pub leds: Signal,
}

/// What the self-test sees of an answer.
pub(super) struct Answer {
    /// Its CRC so far.
    pub check: Signal,
    /// A pulse when that is of all of it.
    pub is_complete: Signal,
}

/// The clocks that each core is given.
pub(super) fn allowed(exercises: &[Exercise]) -> usize {
    exercises.iter().map(|exercise| exercise.clocks).fold(4, usize::max)
}

pub(super) fn run(m: &Module, exercises: &[Exercise], starts: &[Signal], answer: &Answer) -> Test {
    let m = &m.stage(
        "self_test",
        "Runs a stored request through each core after a reset. Each has a turn of one length, in which the CRC of its answer must come out as stored.",
    );
    m.timing("verdict is valid once testing is low. test_address is valid while test_start is high.");
    let (turn, timer) = (
        m.control("turn", Signal::constant(exercises.len() + 1, 1_u8)),
        Position::new(m, "time_left", allowed(exercises)),
    );
    let (is_running, abort) = (m.wire("is_running", !turn.top_bit()), m.control("abort", Signal::flag(true)));
    timer.step(&m.gated(&is_running));
    m.gated(&timer.at_end()).update(&turn, turn.push_low(&Signal::flag(false)));
    m.update(&abort, timer.at_end());
    let own = |value: &dyn Fn(usize) -> Signal| {
        Signal::or_all(
            value(0).width(),
            (0..exercises.len()).map(|core| value(core).only_if(&turn.bit(core))),
        )
    };
    let is_right = m.register(
        "is_right",
        answer.check.equals(&m.register(
            "signature",
            own(&|core| m.constant(&format!("signature{core}"), 16, exercises[core].signature)),
        )),
    );
    let passed = m.control("passed", Signal::zero(exercises.len()));
    m.update(&passed, &passed | turn.resize(exercises.len()).only_if(&(&answer.is_complete & is_right)));

    m.comment(format!("LED {PASS_LED}: pass. LED {FAIL_LED}: fail. From LED 1 up: which core failed."));
    let mut leds = vec![Signal::flag(false); LEDS];
    (0..exercises.len()).for_each(|core| leds[1 + core] = !passed.bit(core));
    leds[FAIL_LED] = (!&passed).is_nonzero();
    leds[PASS_LED] = !&leds[FAIL_LED];
    Test {
        start: m.export("test_start", &m.pulse("start", &abort & &is_running)),
        address: m.export("test_address", &m.register("address", own(&|core| starts[core].clone()))),
        leds: m
            .exported(m.register("verdict", Signal::concat(leds.into_iter().rev()).only_if(&!&is_running))),
        is_running: m.export("testing", &is_running),
        abort: m.export("link_reset", &abort),
    }
}
