//! What goes with a core: its test bench, manifest, datasheet and bitstream.
//!
//! It serves the `cellcode` command, and may change.

mod build;
mod datasheet;
mod files;
mod measured;
mod overwrite;
mod retry;

pub use build::{Bitstream, Build, Error};
pub use datasheet::Datasheet;
pub use files::{files, manifest, verilog, with_datasheet};
pub use measured::{Measured, table};
pub use overwrite::check_overwrite;
pub use retry::in_block_ram;

/// A file's name and its bytes.
pub type File = (String, Vec<u8>);

/// The manual's page on the libraries. Its examples run here, where every crate that they use is at hand.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryPage;
