//! Drives a core with plain ports, and compares it with the model.

use std::collections::VecDeque;

use cellcode_golden::{BigUint, Level, Status};
use cellcode_rtl_gen::{Block, Core};
use rand::RngExt;

use crate::explain::explain;
use crate::lanes::{from_user, to_beats, to_user};
use crate::scoreboard::MOST_EXHAUSTED;
use crate::simulator::{Simulation, Simulator};
use crate::stimulus::{Answer, Stimulus};
use crate::{Error, Scenario};

/// `count` values of `data_in`, each with the model's `{corrected, lost, data_out}`, or an encoder's `data_out`.
pub fn plain_vectors(core: &Core, count: usize) -> Vec<[BigUint; 2]> {
    let mut stimulus = Stimulus::new(core, 0);
    let vector = |_| {
        let (input, (output, status)) = stimulus.answered();
        [number(&input), BigUint::from(to_user(status)) << output.len() | number(&output)]
    };
    (0..count).map(vector).collect()
}

/// The first bit is on top.
fn number(bits: &[Level]) -> BigUint {
    let digits: Vec<u8> = bits.iter().map(|&bit| bit as u8).collect();
    BigUint::from_radix_be(&digits, 2).expect("bits")
}

/// A running core, and the words in its registers.
pub(crate) struct PlainDriver<'a> {
    core: &'a Core,
    simulator: &'a Simulator,
    simulation: Simulation<'a>,
    stimulus: Stimulus<'a>,
    under_way: VecDeque<Vec<Level>>,
    pub words: usize,
    pub clocks: usize,
}

impl<'a> PlainDriver<'a> {
    pub(crate) fn start(simulator: &'a Simulator, core: &'a Core, seed: u64) -> Result<Self, Error> {
        let (simulation, stimulus) = (simulator.start(seed)?, Stimulus::new(core, seed));
        Ok(Self { core, simulator, simulation, stimulus, under_way: VecDeque::new(), words: 0, clocks: 0 })
    }

    /// Plays `scenario` with about `count` words. One that is about packets or resets has nothing to send.
    pub(crate) fn play(&mut self, scenario: Scenario, count: usize) -> Result<(), String> {
        match scenario {
            Scenario::Speed => (0..count).try_for_each(|_| self.send_any(true))?,
            Scenario::Stalls if self.core.latency() > 0 => {
                while self.words < count {
                    let enable = self.stimulus.random.random();
                    self.send_any(enable)?;
                }
            }
            Scenario::SingleErrors if self.core.block != Block::Encoder => {
                let cells = self.core.code.cells();
                for word in [self.stimulus.codeword(), vec![0; cells], vec![1; cells]] {
                    (0..cells)
                        .try_for_each(|cell| self.send(self.stimulus.with_single_error(&word, cell), true))?;
                }
            }
            Scenario::Exhaustive if self.core.input.symbols <= MOST_EXHAUSTED.ilog2() as usize => (0..1
                << self.core.input.symbols)
                .try_for_each(|index| self.send(self.stimulus.nth_input(index), true))?,
            _ => return Ok(()),
        }
        (0..self.core.latency()).try_for_each(|_| self.send_any(true))
    }

    /// The core's answer to each word.
    pub(crate) fn process(&mut self, words: impl Iterator<Item = Vec<Level>>) -> Vec<Answer> {
        let flush = vec![vec![0; self.core.input.symbols]; self.core.latency()];
        let core = self.core;
        let outputs = words.chain(flush).map(|word| self.clock(&word, true)).skip(core.latency());
        outputs.map(|(bits, status)| (bits, from_user(status, core.block))).collect()
    }

    fn send_any(&mut self, enable: bool) -> Result<(), String> {
        let word = self.stimulus.any_input();
        self.send(word, enable)
    }

    /// The outputs must be the answer to the word of exactly `latency` enabled clocks before, on every clock.
    fn send(&mut self, word: Vec<Level>, enable: bool) -> Result<(), String> {
        let (core, found) = (self.core, self.clock(&word, enable));
        self.under_way.push_back(word);
        let is_due = self.under_way.len() > core.latency();
        if is_due {
            let case = self.stimulus.case(&self.under_way[0]);
            let mut beats = to_beats(core.output, &found.0, Status::Ok);
            beats[0].user = found.1;
            if case.expected.as_ref() != Some(&beats) {
                return Err(explain(core, &case, &beats));
            }
        }
        if !enable {
            self.under_way.pop_back();
        } else if is_due {
            self.under_way.pop_front();
            self.words += 1;
        }
        Ok(())
    }

    /// Offers `word`, and returns `data_out` and `{corrected, lost}` as they are just before the clock's edge.
    fn clock(&mut self, word: &[Level], enable: bool) -> (Vec<Level>, u32) {
        let (core, simulation, port) = (self.core, &mut self.simulation, |name| self.simulator.port(name));
        let (bytes, data_in) = (number(word).to_bytes_le(), simulation.bytes_mut(port("data_in")));
        data_in.fill(0);
        data_in[..bytes.len()].copy_from_slice(&bytes);
        if core.latency() == 0 {
            simulation.settle();
        } else {
            simulation.set_flag(port("enable"), enable);
            simulation.clock(false);
        }
        let data_out = simulation.bytes(port("data_out"));
        let bits = (0..core.output.symbols)
            .rev()
            .map(|bit| Level::from(data_out[bit / 8] >> (bit % 8) & 1))
            .collect();
        let status = match core.block {
            Block::Encoder => 0,
            _ => simulation.number(port("corrected")) << 1 | simulation.number(port("lost")),
        };
        if core.latency() > 0 {
            simulation.clock(true);
        }
        self.clocks += 1;
        (bits, status)
    }
}
