//! The boards that cellcode builds for. It serves the other cellcode crates, and may change.

mod alchitry_cu;

pub use alchitry_cu::ALCHITRY_CU;

/// The name of the clock port in every pin file.
pub const CLOCK_PORT: &str = "clock";
/// The name of the reset button's port, which is low while it is pressed.
pub const RESET_PORT: &str = "reset_n";
/// The name of the port of eight LEDs.
pub const LEDS_PORT: &str = "leds";

/// A device on a board.
#[derive(Debug)]
pub struct Board {
    /// Its name for `--target`.
    pub name: &'static str,
    /// Its name for people.
    pub title: &'static str,
    /// nextpnr's name of the device.
    pub device: &'static str,
    /// nextpnr's name of the package.
    pub package: &'static str,
    /// Logic cells in the device.
    pub logic_cells: usize,
    /// Pins that a design can use.
    pub pins: usize,
    /// The frequency of the board's oscillator.
    pub clock_mhz: f64,
    /// The text of the pin file.
    pub pin_file: fn() -> String,
}

/// Every board. The first is the default.
pub const BOARDS: &[&Board] = &[&ALCHITRY_CU];
