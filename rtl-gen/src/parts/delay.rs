//! Fixed delays, of data that moves every clock and of pulses that are far apart.

use cellcode_golden::bits::width_of;

use super::Window;
use super::counters::up_counter;
use crate::hdl::{Module, Signal};

/// A delay is a memory if it is this long, and would take this many flip-flops.
const FEWEST_CLOCKS_IN_MEMORY: usize = 6;
const FEWEST_BITS_IN_MEMORY: usize = 48;

/// Delay lines that share one address counter.
pub(crate) struct Delays {
    now: Signal,
    before: Signal,
}

impl Delays {
    pub(crate) fn new(m: &Module, longest: usize) -> Self {
        let now = up_counter(m, "tick", width_of(longest.max(2) - 1));
        Self { before: m.register("tick_before", now.clone()), now }
    }

    /// `data`, `clocks` later. After a reset, what was under way comes out as noise.
    pub(crate) fn delay(&self, m: &Module, data: &Signal, clocks: usize) -> Signal {
        if clocks < FEWEST_CLOCKS_IN_MEMORY || clocks * data.width() < FEWEST_BITS_IN_MEMORY {
            return (1..=clocks).fold(data.clone(), |data, clock| m.register(&format!("delay{clock}"), data));
        }
        let now = self.now.resize(width_of(clocks - 1));
        let ahead = if clocks.is_power_of_two() {
            self.before.resize(now.width())
        } else {
            m.wire("ahead", &now + now.like(clocks - 1))
        };
        m.register("delayed", m.memory("line", &ahead, data.clone()).read(&now))
    }
}

/// `pulse`, `clocks` later. Pulses are at least `interval` apart.
pub(crate) fn relay(m: &Module, pulse: &Signal, clocks: usize, interval: usize) -> Signal {
    let (mut pulse, mut done) = (pulse.clone(), 0);
    while done < clocks {
        let leg = Some((clocks - done).min(interval)).filter(|&leg| leg > 4).unwrap_or(1);
        done += leg;
        let name = format!("after{done}");
        pulse =
            if leg == 1 { m.pulse(&name, pulse) } else { Window::new(&m.scope(&name), &pulse, leg).closing };
    }
    pulse
}
