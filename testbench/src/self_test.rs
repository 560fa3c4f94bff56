//! The board's self-test: its stored words come from the model, and it is simulated before it is built.

use cellcode_rtl_gen::tops::{self, Exercise, PASS_LED, TopPorts};
use cellcode_rtl_gen::{Core, Design};

use crate::simulator::Simulator;
use crate::stimulus::Stimulus;
use crate::{Error, Mismatch};

/// Each core's stored words stay within these, but there are at least two.
/// Words that pass the limit are mostly runs of equal beats, which take little ROM.
const MOST_WORDS: usize = 16;
const MOST_BEATS: usize = 256;

/// A top that tests cores on a board.
pub struct SelfTest {
    /// The top and its cores.
    pub design: Design,
    /// How many words each core is given.
    pub words: usize,
    /// From power-up to the verdict.
    pub clocks: usize,
}

impl SelfTest {
    /// A self-test of `cores`, which are blocks of one code.
    pub fn new(name: &str, ports: &TopPorts, cores: &[Core]) -> Result<Self, Error> {
        let longest = cores.iter().map(Core::clocks_per_word).fold(1, usize::max);
        let words = (MOST_BEATS / longest).clamp(2, MOST_WORDS);
        let exercise = |core| {
            let mut stimulus = Stimulus::new(core, 0);
            stimulus.is_sparse = words * longest > MOST_BEATS;
            let cases = std::iter::repeat_with(|| stimulus.any_case())
                .filter_map(|case| Some((case.sent, case.expected?)));
            let (sent, expected): (Vec<_>, Vec<_>) = cases.take(words).unzip();
            Exercise { core, sent: sent.concat(), expected: expected.concat() }
        };
        let (design, clocks) = tops::self_test(name, ports, &cores.iter().map(exercise).collect::<Vec<_>>())?;
        Ok(Self { design, words, clocks })
    }

    /// The LEDs after power-up, while the button is then held, and after it is let go.
    pub fn leds(&self) -> Result<[u8; 3], Error> {
        let simulator = Simulator::build(&self.design, None)?;
        let mut simulation = simulator.start(1)?;
        let (button, leds) = (1, 2);
        Ok([(true, self.clocks), (false, 8), (true, self.clocks)].map(|(released, clocks)| {
            simulation.set_flag(button, released);
            for _ in 0..clocks {
                simulation.clock(false);
                simulation.clock(true);
            }
            simulation.bytes(leds)[0]
        }))
    }

    /// Simulates the top, which must show a pass.
    pub fn verify(&self) -> Result<(), Error> {
        let (leds, expected) = (self.leds()?, [1 << PASS_LED, 0, 1 << PASS_LED]);
        if leds != expected {
            let problem = format!(
                "the LEDs show {leds:02x?} after power-up, in reset and after it, not {expected:02x?}"
            );
            return Err(Error::Mismatch(Mismatch { place: self.design.name.clone(), problem, replay: None }));
        }
        Ok(())
    }
}
