//! A Verilated board behind a serial port, at the level of the line's bits.

use std::collections::VecDeque;
use std::io::{self, Read, Write};

use super::BoardTop;
use crate::Error;
use crate::simulator::{Simulation, Simulator};

/// A read gives up after this many times the length of the self-test.
const PATIENCE: usize = 4;

/// The board, which runs only while it is read from or told to wait.
pub struct Simulated<'a> {
    simulation: Simulation<'a>,
    top: &'a BoardTop,
    /// `reset_n`, `usb_rx`, `usb_tx` and `leds`.
    pins: [usize; 4],
    /// Bits on their way to the board, and the clocks that the first has had.
    to_board: (VecDeque<bool>, f64),
    /// Of a byte on its way back: the clocks so far, how many bits have come, and those bits.
    coming: Option<(usize, u8, u16)>,
    from_board: VecDeque<u8>,
}

impl Simulated<'_> {
    /// Powers a board up, waits out its self-test, and hands it to `work`.
    pub fn run<T>(top: &BoardTop, work: impl FnOnce(Simulated) -> T) -> Result<T, Error> {
        let simulator = Simulator::build(&top.design, None)?;
        let pins = ["reset_n", "usb_rx", "usb_tx", "leds"].map(|name| simulator.port(name));
        let mut board = Simulated {
            simulation: simulator.start(1)?,
            top,
            pins,
            to_board: (VecDeque::new(), 0.0),
            coming: None,
            from_board: VecDeque::new(),
        };
        board.simulation.set_flag(pins[0], true);
        board.wait(top.clocks);
        Ok(work(board))
    }

    /// The LEDs now, while the button is then held, and after it is let go.
    pub fn leds_around_a_reset(&mut self) -> [u8; 3] {
        [(true, 0), (false, 8), (true, self.top.clocks)].map(|(released, clocks)| {
            self.simulation.set_flag(self.pins[0], released);
            self.wait(clocks);
            self.simulation.bytes(self.pins[3])[0]
        })
    }

    /// Runs some clocks, and returns how many bytes can be read.
    pub fn wait(&mut self, clocks: usize) -> usize {
        let divisor = self.top.divisor;
        for _ in 0..clocks {
            let (bits, age) = &mut self.to_board;
            self.simulation.set_flag(self.pins[1], bits.front().copied().unwrap_or(true));
            *age = if bits.is_empty() { 0.0 } else { *age + 1.0 };
            if bits.pop_front_if(|_| *age >= divisor).is_some() {
                *age -= divisor;
            }
            self.simulation.clock(false);
            self.simulation.clock(true);

            let line = self.simulation.number(self.pins[2]) as u16;
            self.coming = match self.coming {
                None => (line == 0).then_some((1, 0, 0)),
                Some((age, count, bits)) if age < ((f64::from(count) + 0.5) * divisor) as usize => {
                    Some((age + 1, count, bits))
                }
                Some((age, count @ ..9, bits)) => Some((age + 1, count + 1, bits | line << count)),
                Some((_, _, bits)) => {
                    self.from_board.extend((line == 1 && bits & 1 == 0).then_some((bits >> 1) as u8));
                    None
                }
            };
        }
        self.from_board.len()
    }
}

impl Write for Simulated<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.to_board.0.extend(
            bytes
                .iter()
                .flat_map(|&byte| (0..10).map(move |bit| (0x200 | u16::from(byte) << 1) >> bit & 1 == 1)),
        );
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Simulated<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut clocks =
            self.to_board.0.len() * self.top.divisor.ceil() as usize + PATIENCE * self.top.clocks;
        while self.wait(64) == 0 {
            clocks = clocks.checked_sub(64).ok_or(io::ErrorKind::TimedOut)?;
        }
        self.from_board.read(buffer)
    }
}
