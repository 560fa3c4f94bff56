//! What a family implements.

use std::any::Any;
use std::fmt;

use crate::faults::Faults;
use crate::soft::{Soft, count_erased, hard_bit};
use crate::{Batch, BigUint, Level, Status};

/// One code of a family. [`crate::Code`] checks every argument before it gets here.
pub(crate) trait Model: Any + Send + Sync {
    fn cells(&self) -> usize;

    fn levels(&self) -> usize;

    /// How many messages there are: they run from 0 to one less than this.
    fn messages(&self) -> BigUint;

    /// The errors that the code is made for.
    fn faults(&self) -> Faults;

    /// What `info` shows beyond the sizes.
    fn facts(&self) -> Vec<Fact>;

    /// Whether a word that it cannot mend has a fair chance of being flagged.
    fn notices_failures(&self) -> bool {
        true
    }

    /// Messages at which the encoder changes its behaviour, for test benches.
    fn edge_messages(&self) -> Vec<BigUint> {
        Vec::new()
    }

    /// How a bare binary word is stored, where other software has set that.
    fn raw_layout(&self) -> Option<RawLayout> {
        None
    }

    /// Whether a cell as read may be erased, and so have the value `levels`.
    fn reads_erasures(&self) -> bool {
        false
    }

    /// How it takes LLRs, if it uses more than their signs.
    fn soft(&self) -> Option<Soft> {
        None
    }

    /// Words of LLRs as the signed bytes that its core takes, if it takes more than their signs.
    fn llr_steps(&self, _llrs: &[f32]) -> Option<Vec<i8>> {
        None
    }

    /// What that core makes of them.
    fn decode_steps(&self, _steps: &[i8]) -> Option<Batch<u8>> {
        None
    }

    /// How many bits of the message the erased cells of a binary word leave open, at least.
    /// A family that can tell gives 0 only if there are none.
    fn open_bits(&self, cells: &[Level]) -> usize {
        (self.messages().bits() as usize - 1).saturating_sub(cells.len() - count_erased(cells))
    }

    /// How new data goes over old, if it can.
    fn rewriter(&self) -> Option<&dyn Rewrite> {
        None
    }

    fn encode(&self, message: &[u8], cells: &mut [Level]);

    /// Moves the cells to the codeword that the decoder finds, or leaves them as they are if it fails.
    fn correct(&self, cells: &mut [Level]) -> Status;

    /// The same, but it also fails at a codeword that no message has.
    fn correct_to_message(&self, cells: &mut [Level]) -> Status {
        self.correct(cells)
    }

    /// Corrects the cells, and writes their message.
    fn decode(&self, cells: &mut [Level], message: &mut [u8]) -> Status {
        let status = self.correct_to_message(cells);
        self.extract(cells, message);
        status
    }

    /// The same for binary cells that are read as LLRs.
    fn decode_llrs(&self, llrs: &[f32], cells: &mut [Level], message: &mut [u8]) -> Status {
        cells.iter_mut().zip(llrs).for_each(|(cell, &llr)| *cell = hard_bit(llr));
        self.decode(cells, message)
    }

    /// Whether finding a codeword's message takes longer than correcting it.
    fn has_costly_messages(&self) -> bool {
        false
    }

    /// A fast path for words end to end. It returns the statuses of those at the start that it has corrected.
    fn correct_many(&self, _cells: &mut [Level]) -> Vec<Status> {
        Vec::new()
    }

    /// The same for encoding.
    fn encode_many(&self, _messages: &[u8], _cells: &mut [Level]) -> Vec<Status> {
        Vec::new()
    }

    /// The same for decoding. It may leave the cells as it likes.
    fn decode_many(&self, _cells: &mut [Level], _messages: &mut [u8]) -> Vec<Status> {
        Vec::new()
    }

    /// The same for LLRs.
    fn decode_many_llrs(&self, _llrs: &[f32], _messages: &mut [u8]) -> Vec<Status> {
        Vec::new()
    }

    /// The inverse of `encode`, for cells that have been through `correct`.
    fn extract(&self, cells: &[Level], message: &mut [u8]);
}

/// A code whose cells take several writes, and only ever rise. Writes count from 0.
pub(crate) trait Rewrite {
    fn write_bits(&self) -> Vec<usize>;

    fn writes_done(&self, cells: &[Level]) -> usize;

    /// Whether the latest write took more than one attempt.
    fn was_retried(&self, cells: &[Level]) -> bool;

    /// Marks a write as used, with no data.
    fn skip_write(&self, number: usize, cells: &mut [Level]);

    /// Leaves the cells alone if it fails.
    fn rewrite(&self, number: usize, message: &[u8], cells: &mut [Level]) -> Status;
}

/// A binary word's bits, then padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RawLayout {
    /// The length with the padding.
    pub bytes: usize,
    /// What the padding is.
    pub padded_with_ones: bool,
}

/// One line of a code's description.
#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    /// The name in JSON. With spaces for underscores, it is the label for people.
    pub key: &'static str,
    /// The figure or sentence.
    pub value: Value,
}

/// The value of a [`Fact`].
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A small whole number.
    Count(usize),
    /// Yes or no.
    Flag(bool),
    /// Several.
    Counts(Vec<usize>),
    /// A ratio.
    Real(f64),
    /// Several.
    Reals(Vec<f64>),
    /// Words, or a number too large for JSON readers.
    Text(String),
}

impl Fact {
    /// A whole number.
    pub fn count(key: &'static str, count: usize) -> Self {
        Self { key, value: Value::Count(count) }
    }

    /// Yes or no.
    pub fn flag(key: &'static str, flag: bool) -> Self {
        Self { key, value: Value::Flag(flag) }
    }

    /// Several whole numbers.
    pub fn counts(key: &'static str, counts: Vec<usize>) -> Self {
        Self { key, value: Value::Counts(counts) }
    }

    /// A real number.
    pub fn real(key: &'static str, real: f64) -> Self {
        Self { key, value: Value::Real(real) }
    }

    /// Words.
    pub fn text(key: &'static str, text: impl ToString) -> Self {
        Self { key, value: Value::Text(text.to_string()) }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => write!(f, "{count}"),
            Self::Flag(flag) => f.write_str(if *flag { "yes" } else { "no" }),
            Self::Counts(counts) => {
                f.write_str(&counts.iter().map(usize::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::Real(real) if *real != 0.0 && real.abs() < 0.01 => write!(f, "{real:.2e}"),
            Self::Real(real) => write!(f, "{real:.4}"),
            Self::Reals(reals) => {
                f.write_str(&reals.iter().map(|real| format!("{real:.4}")).collect::<Vec<_>>().join(", "))
            }
            Self::Text(text) => f.write_str(text),
        }
    }
}
