//! Many words at a time, end to end. A family's fast paths start here.

use super::Code;
use crate::binary::{Binary, Sectors};
use crate::simd::vectorised;
use crate::{Error, Level, Status};

/// Words or messages, and what became of each.
pub type Batch<T> = (Vec<T>, Vec<Status>);

/// For the other cellcode crates. Each gives what its namesake gives word by word.
#[doc(hidden)]
impl Code {
    pub fn has_costly_messages(&self) -> bool {
        self.parts.model.has_costly_messages()
    }

    pub fn encode_all(&self, messages: &[u8]) -> Result<Batch<Level>, Error> {
        let each = messages.chunks(self.message_bytes());
        each.clone().try_for_each(|message| self.check_message(message))?;
        let mut cells = vec![0; each.len() * self.cells()];
        let mut statuses = self.parts.model.encode_many(messages, &mut cells);
        each.zip(cells.chunks_mut(self.cells()))
            .skip(statuses.len())
            .for_each(|(message, word)| self.parts.model.encode(message, word));
        statuses.resize(cells.len() / self.cells(), Status::Ok);
        Ok((cells, statuses))
    }

    /// The same code on packed bytes, if it is BCH with a raw layout.
    pub fn sectors(&self) -> Option<&Sectors> {
        self.model::<Binary>().filter(|_| self.raw_layout().is_some())?.sectors()
    }

    pub fn rewrite_all(&self, messages: &[u8], mut cells: Vec<Level>) -> Result<Batch<Level>, Error> {
        let words = messages.chunks(self.message_bytes()).zip(cells.chunks_mut(self.cells()));
        let statuses = words.map(|(message, word)| self.rewrite(message, word)).collect::<Result<_, _>>()?;
        Ok((cells, statuses))
    }

    pub fn correct_all(&self, mut cells: Vec<Level>) -> Result<Batch<Level>, Error> {
        self.check_words(&cells)?;
        let open = self.open_words(&cells);
        let mut statuses = self.parts.model.correct_many(&mut cells);
        statuses.extend(
            cells.chunks_mut(self.cells()).skip(statuses.len()).map(|word| self.parts.model.correct(word)),
        );
        Ok(open.restore((cells, statuses)))
    }

    pub fn decode_all(&self, mut cells: Vec<Level>) -> Result<Batch<u8>, Error> {
        self.check_words(&cells)?;
        let mut messages = vec![0; cells.len() / self.cells() * self.message_bytes()];
        let open = self.open_words(&cells);
        let mut statuses = self.parts.model.decode_many(&mut cells, &mut messages);
        let rest = cells
            .chunks_mut(self.cells())
            .zip(messages.chunks_mut(self.message_bytes()))
            .skip(statuses.len());
        statuses.extend(rest.map(|(word, message)| self.parts.model.decode(word, message)));
        Ok(open.flag((messages, statuses)))
    }

    pub fn decode_all_llrs(&self, llrs: &[f32]) -> Result<Batch<u8>, Error> {
        self.check_llrs(llrs)?;
        self.check_word_length(llrs.chunks(self.cells()).last().unwrap_or(&vec![0.0; self.cells()]))?;
        let (mut messages, mut cells) =
            (vec![0; llrs.len() / self.cells() * self.message_bytes()], vec![0; self.cells()]);
        let mut statuses = self.parts.model.decode_many_llrs(llrs, &mut messages);
        let rest =
            llrs.chunks(self.cells()).zip(messages.chunks_mut(self.message_bytes())).skip(statuses.len());
        statuses.extend(rest.map(|(llrs, message)| self.parts.model.decode_llrs(llrs, &mut cells, message)));
        Ok(self.open_words_of_llrs(llrs).flag((messages, statuses)))
    }

    pub fn correct_all_llrs(&self, llrs: &[f32]) -> Result<Batch<Level>, Error> {
        let (mut cells, mut message) = (vec![0; llrs.len()], vec![0; self.message_bytes()]);
        let words = llrs.chunks(self.cells()).zip(cells.chunks_mut(self.cells()));
        let statuses =
            words.map(|(llrs, word)| self.decode_llrs(llrs, word, &mut message)).collect::<Result<_, _>>()?;
        Ok((cells, statuses))
    }

    fn check_words(&self, cells: &[Level]) -> Result<(), Error> {
        let highest = vectorised(
            #[inline(always)]
            || cells.iter().fold(0, |highest: Level, &level| highest.max(level)),
        );
        if highest <= self.erasure().unwrap_or(self.levels() as Level - 1)
            && cells.len().is_multiple_of(self.cells())
        {
            return Ok(());
        }
        cells.chunks(self.cells()).try_for_each(|word| self.check_word(word))
    }

    pub(super) fn check_llrs(&self, llrs: &[f32]) -> Result<(), Error> {
        self.check_binary()?;
        if vectorised(
            #[inline(always)]
            || llrs.iter().fold(false, |found, llr| found | llr.is_nan()),
        ) {
            return Err(Error::new("an LLR is not a number"));
        }
        Ok(())
    }
}
