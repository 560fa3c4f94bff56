//! The top in which a core is measured.

use cellcode_golden::Error;

use super::{Inputs, Outputs};
use crate::hdl::{Module, Signal};
use crate::{Core, Design};

/// A core with a register on every port, in a top of at most `pins` pins.
///
/// If the ports outnumber the pins, the registers form two shift chains. Every input bit can
/// still take any value and every output bit can still be read, so nothing is optimised away.
pub fn harness(core: &Core, pins: usize) -> Result<Design, Error> {
    let m = Module::new("clk");
    let outputs = Outputs::declare(&m, core);
    let observed = Signal::concat(
        [&outputs.ready, &outputs.valid, &outputs.last, &outputs.user, &outputs.data].map(Signal::clone),
    );
    let data_bits = 8 * core.input.bytes();
    let control = m.register("control", m.input("control_pins", 4));

    let data = if 1 + control.width() + data_bits + observed.width() <= pins {
        m.assign(&m.output("output_pins", observed.width()), m.register("observed", observed));
        m.register("data", m.input("data_pins", data_bits))
    } else {
        // Its own enable keeps the input chain from merging with the core's first registers.
        let shift = m.register("shift", m.input("shift_pin", 1));
        let (data, chain) = (m.state("data", data_bits), m.state("observed", observed.width()));
        m.gated(&shift).update(&data, data.push_low(&m.input("data_pin", 1)));
        m.update(&chain, chain.push_low(&Signal::flag(false)) ^ observed);
        m.assign(&m.output("output_pin", 1), chain.top_bit());
        data
    };
    let [reset, valid, last, ready] = std::array::from_fn(|bit| control.bit(bit));
    outputs.drive(&m, core, Inputs { reset, data, valid, last, ready });

    let mut design = m.finish(&format!("{}_harness", core.name()))?;
    design.include(&core.design);
    Ok(design)
}
