//! Channels, Monte-Carlo runs, analysis and plots. It serves the `cellcode` command, and may change.

pub mod analysis;
mod axis;
mod channel;
mod communicator;
mod counts;
mod messages;
mod noise;
mod pace;
pub mod plot;
mod run;
mod trial;

pub use channel::Channel;
pub use communicator::Communicator;
pub use counts::{Counts, Estimate};
pub use noise::{Amount, Leaving, Noise};
pub use run::{Limits, Run};
pub use trial::{Experiment, FailedWord};
