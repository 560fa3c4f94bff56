//! What a simulation runs its words through.

use cellcode_golden::{Batch, Code, Error, Level};

/// What encodes and decodes batches of words: the model, or a core.
pub trait Coder: Sync {
    /// Why it stopped.
    type Error: From<Error> + Send;

    /// Messages to cells.
    fn encode(&self, messages: &[u8]) -> Result<Batch<Level>, Self::Error>;
    /// Messages over present cells.
    fn rewrite(&self, messages: &[u8], cells: Vec<Level>) -> Result<Batch<Level>, Self::Error>;
    /// Cells to messages.
    fn decode(&self, cells: Vec<Level>) -> Result<Batch<u8>, Self::Error>;
    /// LLRs to messages.
    fn decode_llrs(&self, llrs: &[f32]) -> Result<Batch<u8>, Self::Error>;
    /// Cells to corrected cells, if that is quicker than decoding them.
    fn screen(&self, _cells: &[Level]) -> Option<Batch<Level>> {
        None
    }
}

impl Coder for Code {
    type Error = Error;

    fn encode(&self, messages: &[u8]) -> Result<Batch<Level>, Error> {
        self.encode_all(messages)
    }

    fn rewrite(&self, messages: &[u8], cells: Vec<Level>) -> Result<Batch<Level>, Error> {
        self.rewrite_all(messages, cells)
    }

    fn decode(&self, cells: Vec<Level>) -> Result<Batch<u8>, Error> {
        self.decode_all(cells)
    }

    fn decode_llrs(&self, llrs: &[f32]) -> Result<Batch<u8>, Error> {
        self.decode_all_llrs(llrs)
    }

    fn screen(&self, cells: &[Level]) -> Option<Batch<Level>> {
        self.has_costly_messages().then(|| self.correct_all(cells.to_vec()).ok())?
    }
}
