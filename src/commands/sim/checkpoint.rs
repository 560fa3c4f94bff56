//! The counts of every point, in a file that lets a run go on.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use cellcode_sim::{Counts, Run};
use serde_json::{Map, Value, json};

use crate::failure::{Failure, Outcome};
use crate::files::{self, Output};

const VERSION: u64 = 1;
const MOST_BYTES: usize = 1 << 26;
const SAVED_EVERY: Duration = Duration::from_secs(1);

pub struct Checkpoint {
    path: Option<PathBuf>,
    /// By their identities. Those of other runs stay.
    points: Map<String, Value>,
    saved: Instant,
}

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
    /// Without a path it keeps nothing.
    pub fn open(path: Option<&Path>) -> Outcome<Self> {
        let mut checkpoint =
            Self { path: path.map(Path::to_owned), points: Map::new(), saved: Instant::now() };
        let bytes = path
            .filter(|path| path.exists())
            .map(|path| Outcome::Ok(files::open(Some(path))?.read_up_to(MOST_BYTES)?))
            .transpose()?;
        if let Some((path, bytes)) = path.zip(bytes).filter(|(_, bytes)| !bytes.is_empty()) {
            let file = serde_json::from_slice::<Value>(&bytes)
                .ok()
                .filter(|file| file["cellcode_checkpoint"] == VERSION);
            let points = file
                .and_then(|file| file["points"].as_object().cloned())
                .filter(|points| points.values().all(|point| read_point(point).is_some()));
            checkpoint.points = points.ok_or_else(|| {
                Failure::usage(
                    format!("{} is not a checkpoint that this cellcode reads", path.display()),
                    "name another file; this one is left as it is",
                )
            })?;
        }
        checkpoint.save()?;
        Ok(checkpoint)
    }

    /// A point's counts and seconds so far.
    pub fn get(&self, identity: &str) -> (Counts, f64) {
        self.points.get(identity).and_then(read_point).unwrap_or_default()
    }

    pub fn set(&mut self, identity: &str, run: &Run) -> Outcome {
        let counts = Counts::NAMES.iter().zip(run.counts.to_vec()).map(|(name, count)| (*name, json!(count)));
        self.points.insert(identity.to_owned(), counts.chain([("seconds", json!(run.seconds))]).collect());
        if self.saved.elapsed() >= SAVED_EVERY { self.save() } else { Ok(()) }
    }

    pub fn save(&mut self) -> Outcome {
        let Some(path) = &self.path else { return Ok(()) };
        let mut output = Output::create(Some(path))?;
        output.write(
            format!("{:#}\n", json!({ "cellcode_checkpoint": VERSION, "points": self.points })).as_bytes(),
        )?;
        self.saved = Instant::now();
        output.commit()
    }
}
