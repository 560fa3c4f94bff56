//! The file of `--checkpoint`.

use std::path::Path;
use std::time::{Duration, Instant};

use cellcode_sim::Checkpoint;

use crate::failure::{Failure, Outcome};
use crate::files::{self, Output};

const MOST_BYTES: usize = 1 << 26;
const SAVED_EVERY: Duration = Duration::from_secs(1);

/// Without a path it saves nothing.
pub struct CheckpointFile<'a> {
    path: Option<&'a Path>,
    pub points: Checkpoint,
    saved: Instant,
}

impl<'a> CheckpointFile<'a> {
    pub fn open(path: Option<&'a Path>) -> Outcome<Self> {
        let mut file = Self { path, points: Checkpoint::default(), saved: Instant::now() };
        if let Some(path) = path.filter(|path| path.exists())
            && let bytes @ [_, ..] = &files::open(Some(path))?.read_up_to(MOST_BYTES)?[..]
        {
            file.points = Checkpoint::from_json(bytes).ok_or_else(|| {
                Failure::usage(
                    format!("{} is not a checkpoint that this cellcode reads", path.display()),
                    "name another file; this one is left as it is",
                )
            })?;
        }
        file.save()?;
        Ok(file)
    }

    pub fn save_if_due(&mut self) -> Outcome {
        if self.saved.elapsed() >= SAVED_EVERY { self.save() } else { Ok(()) }
    }

    pub fn save(&mut self) -> Outcome {
        let Some(path) = self.path else { return Ok(()) };
        let mut output = Output::create(Some(path))?;
        output.write(self.points.to_json().as_bytes())?;
        self.saved = Instant::now();
        output.commit()
    }
}
