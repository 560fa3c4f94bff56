//! Reference encoders and decoders of error-correcting codes for memory cells.
//!
//! A [`Code`] is parsed from a one-line spec. Messages are big-endian integers of
//! [`Code::message_bytes`] bytes, and words are slices of [`Level`]s.
//!
//! ```
//! use cellcode_golden::{Code, Status};
//!
//! let code: Code = "ncc:n=5,q=8".parse()?;
//! let mut cells = [0; 5];
//! code.encode(&1660_u16.to_be_bytes(), &mut cells)?;
//! assert_eq!(cells, [2, 0, 0, 0, 4]);
//!
//! cells[0] -= 1; // The first cell loses charge.
//! let mut message = [0; 2];
//! assert_eq!(code.decode(&mut cells, &mut message)?, Status::Corrected(1));
//! assert_eq!(u16::from_be_bytes(message), 1660);
//! # Ok::<(), cellcode_golden::Error>(())
//! ```
//!
//! A binary code also reads log-likelihood ratios, and a `wom` code writes over its own cells:
//!
//! ```
//! use cellcode_golden::{Code, Status};
//!
//! let polar: Code = "polar:n=4,k=1".parse()?;
//! let (mut cells, mut message) = ([0; 4], [0]);
//! polar.decode_llrs(&[0.9, 1.1, -6.0, 1.0], &mut cells, &mut message)?;
//! assert_eq!((cells, message), ([1; 4], [1]));
//!
//! let wom: Code = "wom:n=64,writes=2,p=0".parse()?;
//! let (mut cells, mut message) = (vec![0; wom.cells()], vec![0; wom.message_bytes()]);
//! for number in [5_u8, 9] {
//!     assert_eq!(wom.rewrite(&wom.message(&number.into())?, &mut cells)?, Status::Ok);
//! }
//! wom.decode(&mut cells, &mut message)?;
//! assert_eq!(message.last(), Some(&9));
//! # Ok::<(), cellcode_golden::Error>(())
//! ```
//!
//! For many words at a time, see [`Batch`]. An [`Error`] has an [`ErrorKind`].
//!
//! Items hidden from this documentation serve the other cellcode crates, and may change.

mod capabilities;
mod code;
mod coder;
mod error;
mod error_count;
mod fact;
mod families;
mod lfsr;
mod matrix;
mod model;
mod offers;
mod rate;
mod readout;
mod scaling;
mod seeded;
mod soft;
mod spec;
mod status;

#[doc(hidden)]
pub mod alm;
#[doc(hidden)]
pub mod barrier;
#[doc(hidden)]
pub mod binary;
#[doc(hidden)]
pub mod bits;
#[doc(hidden)]
pub mod faults;
#[doc(hidden)]
pub mod fields;
#[doc(hidden)]
pub mod gray;
#[doc(hidden)]
pub mod integer;
#[doc(hidden)]
pub mod layers;
#[doc(hidden)]
pub mod linear;
#[doc(hidden)]
pub mod multilevel;
#[doc(hidden)]
pub mod ncc;
#[doc(hidden)]
pub mod page;
#[doc(hidden)]
pub mod polar;
#[doc(hidden)]
pub mod rs;
#[doc(hidden)]
pub mod simd;
#[doc(hidden)]
pub mod staged;
#[doc(hidden)]
pub mod statistics;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod wom;

#[doc(hidden)]
pub use capabilities::{Analysis, RawLayout};
#[doc(hidden)]
pub use code::OpenWords;
pub use code::{Batch, Code};
#[doc(hidden)]
pub use coder::Coder;
pub use error::{Error, ErrorKind};
#[doc(hidden)]
pub use error_count::ErrorCount;
#[doc(hidden)]
pub use fact::{Fact, Table, Value};
#[doc(hidden)]
pub use families::{FAMILIES, Family, Need, Reads};
#[doc(hidden)]
pub use lfsr::Lfsr;
#[doc(hidden)]
pub use matrix::{DEFAULT_FLOOR, HIGHEST_FLOOR, Matrix};
#[doc(hidden)]
pub use model::Sum;
pub use num_bigint::BigUint;
#[doc(hidden)]
pub use offers::{CoreFigures, Demand, Offers, Sample};
#[doc(hidden)]
pub use rate::{Method, Rate};
#[doc(hidden)]
pub use readout::Readout;
#[doc(hidden)]
pub use soft::Soft;
pub use status::Status;

/// The level of one cell, from 0 to [`Code::levels`] - 1.
pub type Level = u16;
