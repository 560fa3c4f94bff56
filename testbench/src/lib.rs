//! Builds any generated core with Verilator, drives its streams, and compares it with the model.
//!
//! It serves the `cellcode` command, and may change.

mod bench;
mod cache;
mod driver;
mod error;
mod explain;
mod lanes;
mod life;
mod run;
mod scenario;
mod self_test;
mod shim;
mod simulator;
mod soft;
mod stimulus;
mod verilate;

pub use bench::{Bench, Plan, Report};
pub use error::{Error, Mismatch, Replay};
pub use scenario::Scenario;
pub use self_test::SelfTest;
pub use soft::{hard_symbols, llr_symbols};
