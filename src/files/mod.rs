//! Reading and writing the user's files. docs/files.md has the formats.

pub mod image;
mod input;
mod output;
pub mod packing;
pub mod raw;

pub use input::{Chunks, Input};
pub use output::{Output, print, stdout_is_closed, write_folder};
