//! Encodes, corrects and decodes batches of words, with the model or the Verilog.

use cellcode_golden::{Code, Level, Status};
use cellcode_rtl_gen::Block;
use rayon::prelude::*;

use crate::failure::Outcome;
use crate::options::{EngineKind, Workers};
use crate::rtl::Rtl;

/// Jobs in memory at once, unless there are more threads.
const JOBS_A_BATCH: usize = 32;

/// One block of a code. Batches are words, or messages, end to end.
pub struct Engine {
    pub code: Code,
    rtl: Option<Rtl>,
    pool: rayon::ThreadPool,
}

/// Words or messages, and what became of each.
pub type Batch<T> = (Vec<T>, Vec<Status>);

impl Engine {
    pub fn new(code: Code, block: Block, workers: &Workers) -> Outcome<Self> {
        let rtl = (workers.engine == EngineKind::Rtl).then(|| Rtl::new(&code, block)).transpose()?;
        Ok(Self { code, rtl, pool: workers.pool()? })
    }

    pub fn encode(&self, messages: &[u8]) -> Outcome<Batch<Level>> {
        if let Some(rtl) = &self.rtl {
            return rtl.encode(messages);
        }
        let (code, messages) = (&self.code, messages.chunks(self.code.message_bytes()));
        let mut cells = vec![0; messages.len() * code.cells()];
        let statuses = messages
            .zip(cells.chunks_mut(code.cells()))
            .map(|(message, word)| code.encode(message, word))
            .collect::<Result<_, _>>()?;
        Ok((cells, statuses))
    }

    pub fn rewrite(&self, messages: &[u8], mut cells: Vec<Level>) -> Outcome<Batch<Level>> {
        if let Some(rtl) = &self.rtl {
            return rtl.rewrite(messages, &cells);
        }
        let words = messages.chunks(self.code.message_bytes()).zip(cells.chunks_mut(self.code.cells()));
        let statuses =
            words.map(|(message, word)| self.code.rewrite(message, word)).collect::<Result<_, _>>()?;
        Ok((cells, statuses))
    }

    pub fn correct(&self, mut cells: Vec<Level>) -> Outcome<Batch<Level>> {
        if let Some(rtl) = &self.rtl {
            return rtl.correct(&cells);
        }
        let statuses = cells
            .chunks_mut(self.code.cells())
            .map(|word| self.code.correct(word))
            .collect::<Result<_, _>>()?;
        Ok((cells, statuses))
    }

    pub fn decode(&self, mut cells: Vec<Level>) -> Outcome<Batch<u8>> {
        if let Some(rtl) = &self.rtl {
            return rtl.decode(&cells);
        }
        let (code, words) = (&self.code, cells.chunks_mut(self.code.cells()));
        let mut messages = vec![0; words.len() * code.message_bytes()];
        let statuses = words
            .zip(messages.chunks_mut(code.message_bytes()))
            .map(|(word, message)| code.decode(word, message))
            .collect::<Result<_, _>>()?;
        Ok((messages, statuses))
    }

    pub fn correct_llrs(&self, llrs: &[f32]) -> Outcome<Batch<Level>> {
        match &self.rtl {
            Some(rtl) => rtl.correct_llrs(llrs),
            None => self.model_of_llrs(llrs).map(|(cells, (_, statuses))| (cells, statuses)),
        }
    }

    pub fn decode_llrs(&self, llrs: &[f32]) -> Outcome<Batch<u8>> {
        match &self.rtl {
            Some(rtl) => rtl.decode_llrs(llrs),
            None => Ok(self.model_of_llrs(llrs)?.1),
        }
    }

    fn model_of_llrs(&self, llrs: &[f32]) -> Outcome<(Vec<Level>, Batch<u8>)> {
        let (code, words) = (&self.code, llrs.chunks(self.code.cells()));
        let (mut cells, mut messages) = (vec![0; llrs.len()], vec![0; words.len() * code.message_bytes()]);
        let answers = cells.chunks_mut(code.cells()).zip(messages.chunks_mut(code.message_bytes()));
        let statuses = words
            .zip(answers)
            .map(|(llrs, (word, message))| code.decode_llrs(llrs, word, message))
            .collect::<Result<_, _>>()?;
        Ok((cells, (messages, statuses)))
    }

    /// Reads jobs, works on a batch of them at a time, and writes the results in order.
    /// What was read before an error is still written.
    pub fn pump<Job: Send, Done: Send>(
        &self,
        jobs: &mut impl Jobs<Job>,
        work: impl Fn(Job) -> Outcome<Done> + Sync,
        mut write: impl FnMut(Done) -> Outcome,
    ) -> Outcome {
        let size = JOBS_A_BATCH.max(self.pool.current_num_threads());
        let mut end = None;
        while end.is_none() {
            let mut batch = Vec::new();
            while end.is_none() && batch.len() < size && (batch.is_empty() || jobs.is_ready()) {
                match jobs.next_job() {
                    Ok(Some(job)) => batch.push(job),
                    last => end = Some(last.map(|_| ())),
                }
            }
            let results: Vec<Outcome<Done>> =
                self.pool.install(|| batch.into_par_iter().map(&work).collect());
            results.into_iter().try_for_each(|done| write(done?))?;
        }
        end.unwrap_or(Ok(()))
    }
}

/// A source of work in pieces of bounded size.
pub trait Jobs<Job> {
    fn next_job(&mut self) -> Outcome<Option<Job>>;

    /// False if the next job may have to wait for a person, who wants the answers so far first.
    fn is_ready(&self) -> bool {
        true
    }
}
