//! Error channels. It serves the `cellcode` command, and may change.

mod channel;

pub use channel::{Amount, Channel};
