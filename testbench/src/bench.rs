use std::path::Path;

use cellcode_golden::{Level, Status};
use cellcode_rtl_gen::Core;

use crate::driver::{Driver, Traffic};
use crate::lanes::{from_beats, to_beats};
use crate::plain::PlainDriver;
use crate::scoreboard::Scoreboard;
use crate::simulator::Simulator;
use crate::{Error, Mismatch, Replay, Scenario};

/// A core, built and ready to simulate.
pub struct Bench {
    core: Core,
    simulator: Simulator,
}

/// How much to test. The same plan gives the same clocks on every run.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// Chooses the words, the stalls and the registers' first values.
    pub seed: u64,
    /// Random words in a scenario. The default depends on their length.
    pub count: Option<usize>,
    /// One scenario in place of all.
    pub only: Option<Scenario>,
}

impl Plan {
    /// Random words in a scenario, unless the plan says.
    pub fn usual_count(core: &Core) -> usize {
        (200_000 / core.code.cells()).clamp(48, 4000)
    }
}

impl Default for Plan {
    fn default() -> Self {
        Self { seed: 1, count: None, only: None }
    }
}

/// What a core passed.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// The words checked in each scenario that applies to the core.
    pub scenarios: Vec<(Scenario, usize)>,
    /// Clocks simulated.
    pub clocks: usize,
    /// The longest latency seen without stalls.
    pub latency: usize,
}

impl Report {
    /// Words checked in all.
    pub fn words(&self) -> usize {
        self.scenarios.iter().map(|(_, words)| words).sum()
    }
}

impl Bench {
    /// Builds the core, or finds it in the cache. `trace` gets the waveform of the latest scenario.
    pub fn build(core: &Core, trace: Option<&Path>) -> Result<Self, Error> {
        Ok(Self { core: core.clone(), simulator: Simulator::build(&core.design, trace)? })
    }

    /// Holds an extra input port of an edited core at `value`.
    pub fn tie(&mut self, port: &str, value: u8) {
        self.simulator.tied = Some((self.simulator.port(port), value));
    }

    /// Compares the core with the model, up to the first difference.
    pub fn verify(&self, plan: Plan) -> Result<Report, Error> {
        let core = &self.core;
        let count = plan.count.unwrap_or(Plan::usual_count(core));
        let mut report = Report::default();
        for scenario in
            Scenario::ALL.into_iter().filter(|&scenario| plan.only.is_none_or(|only| only == scenario))
        {
            let seed = plan.seed.wrapping_mul(Scenario::ALL.len() as u64).wrapping_add(scenario as u64);
            let (outcome, words, clocks, latency) = if core.is_plain {
                let mut driver = PlainDriver::start(&self.simulator, core, seed)?;
                (driver.play(scenario, count), driver.words, driver.clocks, core.latency())
            } else {
                let mut board = Scoreboard::new(core, Driver::start(&self.simulator, core, seed)?, seed);
                (board.play(scenario, count), board.words, board.driver.clocks, board.longest_latency)
            };
            outcome.map_err(|problem| {
                Error::Mismatch(Mismatch {
                    place: format!("{}, scenario {scenario}, clock {clocks}", core.name()),
                    problem,
                    replay: Some(Replay {
                        scenario,
                        arguments: format!("{} --seed {} --count {count}", core.arguments(), plan.seed),
                    }),
                })
            })?;
            report.clocks += clocks;
            if words > 0 {
                report.scenarios.push((scenario, words));
            }
            if scenario == Scenario::Speed {
                report.latency = latency;
            }
        }
        Ok(report)
    }

    /// Sends words through the core at full rate. Messages go in and out as bits.
    pub fn process(
        &self,
        words: impl IntoIterator<Item = Vec<Level>>,
    ) -> Result<Vec<(Vec<Level>, Status)>, Error> {
        let core = &self.core;
        if core.is_plain {
            return Ok(PlainDriver::start(&self.simulator, core, 0)?.process(words.into_iter()));
        }
        let mut driver = Driver::start(&self.simulator, core, 0)?;
        let (mut words, mut sent, mut answers) = (words.into_iter().fuse(), 0, Vec::new());
        loop {
            if driver.wants_packet() {
                match words.next() {
                    Some(word) => {
                        driver.queue(&to_beats(core.input, &word, Status::Ok));
                        sent += 1;
                    }
                    None if answers.len() == sent => return Ok(answers),
                    None => {}
                }
            }
            let answer = driver.clock(Traffic::FULL).map_err(|problem| {
                Error::Mismatch(Mismatch { place: core.name().to_owned(), problem, replay: None })
            })?;
            answers.extend(answer.map(|answer| from_beats(core.output, core.block, &answer.beats)));
        }
    }
}
