//! The Alchitry Cu, first version. The V2 has other LED pins.
//!
//! Only the pins come from the support package. Its `generate_bitstream` deletes its output
//! folder, ignores a failure of nextpnr, and checks timing at 12 MHz.

use rust_hdl::core::prelude::*;
use rust_hdl::fpga::toolchains::icestorm::generate_pcf;
use rust_hdl_bsp_alchitry_cu::pins;

use crate::Board;

/// The support package lacks this pin. It is from Alchitry's own table.
const RESET_PIN: &str = "P8";

/// An iCE40 HX8K at 100 MHz.
pub const ALCHITRY_CU: Board = Board {
    name: "alchitry-cu",
    title: "Alchitry Cu (iCE40 HX8K)",
    device: "hx8k",
    package: "cb132",
    logic_cells: 7680,
    pins: 95,
    clock_mhz: pins::CLOCK_SPEED_100MHZ as f64 / 1e6,
    pin_file,
};

#[derive(LogicBlock)]
struct Pins {
    clock: Signal<In, Clock>,
    reset_n: Signal<In, Bit>,
    leds: Signal<Out, Bits<8>>,
}

impl Logic for Pins {
    fn update(&mut self) {}
}

fn pin_file() -> String {
    let mut reset_n = Signal::default();
    reset_n.add_location(0, RESET_PIN);
    generate_pcf(&Pins { clock: pins::clock(), reset_n, leds: pins::leds() })
}

#[cfg(test)]
mod tests {
    use crate::{CLOCK_PORT, LEDS_PORT, RESET_PORT};

    #[test]
    fn the_pin_file_has_the_shared_port_names() {
        let file = super::pin_file();
        assert!(
            file.starts_with(&format!(
                "set_io {CLOCK_PORT} P7\nset_io {RESET_PORT} P8\nset_io {LEDS_PORT}[0] J11\n"
            )),
            "{file}"
        );
        assert_eq!(file.lines().count(), 10);
    }
}
