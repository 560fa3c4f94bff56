//! Builds any generated core with Verilator, drives its streams, and compares it with the model.
//!
//! It serves the `cellcode` command and the Python package, and may change.

mod bench;
pub mod board;
mod cache;
mod coder;
mod driver;
mod error;
mod explain;
pub mod formal;
mod lanes;
mod plain;
mod progress;
mod rewriting;
mod scenario;
mod scoreboard;
mod shim;
mod simulator;
mod soft;
mod stimulus;
mod verilate;

pub use bench::{Bench, Plan, Report};
pub use coder::RtlCoder;
pub use error::{Error, Mismatch, Replay};
pub use lanes::from_beats;
pub use plain::plain_vectors;
pub use progress::Progress;
pub use scenario::Scenario;
pub use soft::{hard_symbols, llr_symbols};
pub use stimulus::{Case, vectors};
