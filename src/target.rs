//! The arguments that choose a board.

use std::path::PathBuf;

use cellcode_constraints::{Board, PORTS, boards};
use clap::Args;
use clap::builder::PossibleValuesParser;

use crate::failure::{Failure, Outcome};
use crate::text::read_all;

/// A bit of the serial link takes a clock for each MHz, and needs this many. The iCE40's PLL takes no more than the other.
const CLOCKS_MHZ: std::ops::RangeInclusive<i64> = 8..=133;

#[derive(Args)]
#[command(next_help_heading = "Board")]
pub struct Target {
    /// The board: the Alchitry Cu, the iCEBreaker's UP5K, or the ULX3S's ECP5 85F
    #[arg(long, default_value = boards()[0].name, value_parser = PossibleValuesParser::new(boards().map(|board| board.name)), ignore_case = true)]
    target: String,
    /// Your own board's .pcf or .lpf, with the ports clock, reset_n, usb_rx, usb_tx and leds[0] to leds[7]
    #[arg(long, value_name = "FILE")]
    pins: Option<PathBuf>,
    /// Its package, by nextpnr's name
    #[arg(long, value_name = "NAME", requires = "pins")]
    package: Option<String>,
    /// Its oscillator
    #[arg(long, value_name = "MHZ", requires = "pins", value_parser = clap::value_parser!(u8).range(CLOCKS_MHZ))]
    clock_mhz: Option<u8>,
}

impl Target {
    pub fn board(&self) -> Outcome<Board> {
        let board = boards()
            .into_iter()
            .find(|board| board.name.eq_ignore_ascii_case(&self.target))
            .expect("clap has checked the name");
        let Some(path) = &self.pins else { return Ok(board) };
        let pin_file = read_all(path)?;
        let words: Vec<&str> = pin_file
            .lines()
            .flat_map(|line| line.split('#').next().unwrap_or_default().split([' ', '\t', '"']))
            .collect();
        if let Some(port) = PORTS.iter().find(|port| !words.contains(port)) {
            return Err(Failure::usage(
                format!("{} has no pin for {port}", path.display()),
                format!("it must place {}", PORTS.join(", ")),
            ));
        }
        let package = self.package.clone().unwrap_or_else(|| board.package.clone());
        if package.is_empty()
            || !package.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == ':')
        {
            return Err(Failure::usage(
                format!("{package:?} is not the name of a package"),
                "use nextpnr's, such as ct256",
            ));
        }
        // The package's pins are not known, so cores are measured through the fewest.
        let pins = if package == board.package { board.pins } else { PORTS.len() };
        Ok(Board {
            title: format!("user's board ({} in {package})", board.device),
            clock_mhz: self.clock_mhz.map_or(board.clock_mhz, f64::from),
            package,
            pins,
            pin_file,
            ..board
        })
    }
}
