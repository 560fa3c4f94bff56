//! The counts of every point, as the JSON that lets a run go on.

use serde_json::{Map, Value, json};

use crate::{Counts, Experiment, Run};

const VERSION: u64 = 1;

/// Points by their identities. Those of other runs stay.
#[derive(Default)]
pub struct Checkpoint(Map<String, Value>);

fn read_point(point: &Value) -> Option<(Counts, f64)> {
    let counts: Vec<u64> = Counts::NAMES
        .iter()
        .map(|name| point.get(name)?.as_u64().filter(|&count| count < 1 << 62))
        .collect::<Option<_>>()?;
    Some((
        Counts::from_slice(&counts).filter(|counts| counts.word_errors() <= counts.words)?,
        point.get("seconds")?.as_f64()?,
    ))
}

impl Checkpoint {
    /// `None` unless the bytes are a whole checkpoint of this version.
    pub fn from_json(bytes: &[u8]) -> Option<Self> {
        let file: Value = serde_json::from_slice(bytes).ok()?;
        let points = file["points"].as_object().filter(|_| file["cellcode_checkpoint"] == VERSION)?;
        points.values().all(|point| read_point(point).is_some()).then(|| Self(points.clone()))
    }

    /// The file's text.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", json!({ "cellcode_checkpoint": VERSION, "points": self.0 }))
    }

    /// A point's counts and seconds so far.
    pub fn get(&self, experiment: &Experiment) -> (Counts, f64) {
        self.0.get(&experiment.identity).and_then(read_point).unwrap_or_default()
    }

    /// Whether it has any point of this experiment's code.
    pub fn has_code_of(&self, experiment: &Experiment) -> bool {
        let spec = experiment.identity.split(' ').next();
        self.0.keys().any(|identity| identity.split(' ').next() == spec)
    }

    /// Records how far a point has got.
    pub fn set(&mut self, experiment: &Experiment, run: &Run) {
        let counts = Counts::NAMES.iter().zip(run.counts.to_vec()).map(|(name, count)| (*name, json!(count)));
        self.0.insert(experiment.identity.clone(), counts.chain([("seconds", json!(run.seconds))]).collect());
    }
}
