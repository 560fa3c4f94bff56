//! Counters that mark the end of a run of clocks or beats.

use cellcode_golden::bits::width_of;

use crate::hdl::{Module, Signal};

/// Goes round `length` places. It counts down to -1, so that its sign marks the last one.
pub(crate) struct Position {
    /// The counter and its first value, unless there is only one place.
    counter: Option<(Signal, Signal)>,
}

impl Position {
    pub(crate) fn new(m: &Module, name: &str, length: usize) -> Self {
        let first = length
            .checked_sub(2)
            .map(|first| Signal::constant(if first == 0 { 1 } else { width_of(first) + 1 }, first));
        Self { counter: first.map(|first| (m.control(name, first.clone()), first)) }
    }

    pub(crate) fn at_end(&self) -> Signal {
        self.counter.as_ref().map_or(Signal::flag(true), |(counter, _)| counter.top_bit())
    }

    /// Moves on whenever `m`'s gate is high.
    pub(crate) fn step(&self, m: &Module) {
        if let Some((counter, first)) = &self.counter {
            m.update(counter, self.at_end().choose(first, &(counter - counter.like(1_u8))));
        }
    }
}

/// A run of clocks that begins in the clock after a pulse.
pub(crate) struct Window {
    pub open: Signal,
    /// High in the last clock.
    pub closing: Signal,
}

impl Window {
    /// The next `start` may come in the last clock, and no sooner.
    pub(crate) fn new(m: &Module, start: &Signal, length: usize) -> Self {
        let open = m.control("open", Signal::flag(false));
        let position = Position::new(m, "left", length);
        m.update(&open, start | (&open & !position.at_end()));
        position.step(&m.gated(&open));
        let closing = if length == 1 { open.clone() } else { position.at_end() };
        Self { open, closing }
    }
}

/// A counter of `width` bits that wraps, and goes up whenever `m`'s gate is high.
pub(crate) fn up_counter(m: &Module, name: &str, width: usize) -> Signal {
    let counter = m.control(name, Signal::zero(width));
    m.update(&counter, &counter + counter.like(1_u8));
    counter
}
