use std::fmt;
use std::path::PathBuf;

use cellcode_golden::ErrorKind;

use crate::Scenario;

/// Why a co-simulation did not pass.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Verilator or the C++ compiler is missing or has failed.
    #[error(transparent)]
    Tool(#[from] cellcode_toolchain::Error),
    /// A file cannot be written or loaded.
    #[error("cannot use {}: {cause}", path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: String,
    },
    /// The design cannot be generated.
    #[error(transparent)]
    Generator(#[from] cellcode_golden::Error),
    /// The board does not answer, or is not the right one.
    #[error("{0}")]
    Link(String),
    /// The hardware is wrong.
    #[error("{0}")]
    Mismatch(Mismatch),
}

impl Error {
    pub(crate) fn file<E: ToString>(path: impl Into<PathBuf>) -> impl FnOnce(E) -> Self {
        let path = path.into();
        move |cause| Self::File { path, cause: cause.to_string() }
    }
}

impl From<Error> for cellcode_golden::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Generator(error) => error,
            Error::Mismatch(_) => Self::new(error.to_string()).of_kind(ErrorKind::Mismatch),
            Error::Tool(_) | Error::File { .. } | Error::Link(_) => {
                Self::new(error.to_string()).of_kind(ErrorKind::Tool)
            }
        }
    }
}

/// What the hardware did wrong.
#[derive(Debug)]
pub struct Mismatch {
    /// The design, and the part of the test.
    pub place: String,
    /// What happened. For a wrong answer it has the word and both answers.
    pub problem: String,
    /// How to repeat it.
    pub replay: Option<Replay>,
}

/// How to repeat a mismatch.
#[derive(Debug)]
pub struct Replay {
    /// The scenario that failed.
    pub scenario: Scenario,
    /// The other arguments of `cellcode verify`.
    pub arguments: String,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.problem)?;
        self.replay.iter().try_for_each(|Replay { scenario, arguments }| {
            write!(f, "\n  replay: cellcode verify {arguments} --only {scenario}")
        })
    }
}
