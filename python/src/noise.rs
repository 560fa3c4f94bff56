//! Channels, and the two calls that take one: `simulate` and `choose`.

use std::cell::RefCell;
use std::fs::File;
use std::io;
use std::path::PathBuf;

use cellcode_formats::Pool;
use cellcode_formats::facts::to_json;
use cellcode_golden::text::{Input, Measurements, measurements_of, read_measurements};
use cellcode_golden::{Error, Fact};
use cellcode_rtl_gen::has_cores;
use cellcode_sim::choose::{Question, with_cores};
use cellcode_sim::settings::Settings;
use cellcode_sim::{Amount, Communicator, Experiment, Leaving, Limits, Run};
use pyo3::prelude::*;
use serde_json::Value;

use crate::code::Code;
use crate::failure::{Outcome, warn};
use crate::waiting::wait_for;

#[derive(FromPyObject)]
enum Matrix {
    Rows(Vec<Vec<f64>>),
    File(PathBuf),
}

/// The command's flags for a channel.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Noise {
    channel: Option<String>,
    magnitude: Option<usize>,
    steps: Option<Vec<(i32, f64)>>,
    wrap: bool,
    p_out: Option<f64>,
    matrix: Option<Matrix>,
    transpose: bool,
    at: Vec<f64>,
    exactly: Vec<usize>,
}

impl Noise {
    pub fn settings(self, py: Python<'_>) -> Outcome<Settings> {
        let remarks = RefCell::new(Vec::new());
        let listener = |remark| remarks.borrow_mut().push(remark);
        let read = |matrix: Matrix| -> Result<Measurements, Error> {
            match matrix {
                Matrix::Rows(rows) => measurements_of(
                    rows,
                    &Input::new("the matrix", io::empty()).with_listener(listener),
                    self.transpose,
                ),
                Matrix::File(path) => {
                    let file = File::open(&path).map_err(Error::io("read", path.display()))?;
                    read_measurements(
                        Input::new(path.display().to_string(), file).with_listener(listener),
                        self.transpose,
                    )
                }
            }
        };
        let matrix = self.matrix.map(read).transpose()?;
        warn(py, &remarks.borrow())?;
        Ok(Settings {
            channel: self.channel.map(|name| name.parse()).transpose()?,
            magnitude: self.magnitude,
            steps: self.steps,
            wraps: self.wrap,
            leaving: self.p_out.map(Leaving::Fixed),
            matrix,
            points: self
                .at
                .into_iter()
                .map(Amount::Rate)
                .chain(self.exactly.into_iter().map(Amount::Exactly))
                .collect(),
        })
    }
}

/// When a point stops, and what it draws.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Runs {
    errors: Option<u64>,
    words: Option<u64>,
    seconds: Option<f64>,
    seed: u64,
    file_messages: bool,
    threads: usize,
}

/// The points of `sim --json`.
#[pyfunction]
pub fn simulate(py: Python<'_>, codes: Vec<PyRef<'_, Code>>, noise: Noise, runs: Runs) -> Outcome<String> {
    let (codes, settings): (Vec<_>, _) =
        (codes.iter().map(|code| code.0.clone()).collect(), noise.settings(py)?);
    wait_for(py, move |stop| {
        let (kind, amounts, mut points) = (settings.kind()?, settings.required_amounts(&codes)?, Vec::new());
        for code in &codes {
            let noise = kind.noise_for(code)?;
            for &amount in &amounts {
                points.push(Experiment::new(code, &noise, amount, runs.seed, runs.file_messages)?);
            }
        }
        let (world, pool) = (Communicator::alone(), Pool::new(runs.threads)?);
        let row = |point: &Experiment| {
            let (mut run, limits) =
                (Run::default(), Limits::or_usual(runs.errors, runs.words, runs.seconds, point));
            while !run.is_over(limits) && !stop.is_set() {
                run.advance(point, &point.code, limits, (&world, &pool), || stop.is_set())?;
            }
            Ok(to_json(&run.facts(point)))
        };
        Ok(points.iter().map(row).collect::<Result<Value, Error>>()?.to_string())
    })
}

/// The command's other flags for `choose`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Wishes {
    levels: Option<usize>,
    cells: usize,
    error_rate: f64,
    floor: Option<f64>,
    cautious: bool,
    hardware: bool,
    threads: usize,
}

/// The candidates of `choose --json`, and what would help if there are none.
#[pyfunction]
pub fn choose(py: Python<'_>, noise: Noise, wishes: Wishes) -> Outcome<(String, Option<String>)> {
    let Wishes { levels, cells, error_rate, floor, cautious: is_cautious, hardware, threads } = wishes;
    let question = Question { noise: noise.settings(py)?, levels, cells, error_rate, floor, is_cautious };
    wait_for(py, move |stop| {
        let mut search = question.search()?;
        search.demand.is_stopped = stop.0.clone();
        Pool::new(threads)?.install(|| {
            let answer = search.run(&with_cores(hardware, has_cores))?;
            let rows = answer.choice.candidates.iter().map(|candidate| {
                to_json(&answer.row(candidate, vec![Fact::flag("hardware", has_cores(&candidate.code))]))
            });
            Ok((rows.collect::<Value>().to_string(), answer.help.clone()))
        })
    })
}
