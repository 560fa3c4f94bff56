//! Opening the user's files. `cellcode_formats` knows what is in them.

mod input;
mod output;

pub use input::{named, open, open_seekable, plain_length, read_text};
pub use output::{Output, print, protect, stdout_is_closed, write_folder};
