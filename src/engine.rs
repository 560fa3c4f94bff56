//! Encodes, corrects and decodes batches of words, with the model or the Verilog.

use cellcode_golden::binary::Sectors;
use cellcode_golden::{Batch, Code, Level};
use cellcode_rtl_gen::Block;
use cellcode_sim::Coder;
use rayon::prelude::*;

use crate::failure::{Failure, Outcome};
use crate::options::{EngineKind, Workers};
use crate::rtl::Rtl;

/// Jobs in memory at once, unless there are more threads.
const JOBS_A_BATCH: usize = 32;

/// What does the work of a code. Batches are words, or messages, end to end.
pub struct Engine {
    pub code: Code,
    rtl: Option<Rtl>,
    pub pool: rayon::ThreadPool,
}

impl Coder for Engine {
    type Error = Failure;

    fn encode(&self, messages: &[u8]) -> Outcome<Batch<Level>> {
        self.rtl.as_ref().map_or_else(|| Ok(self.code.encode_all(messages)?), |rtl| rtl.encode(messages))
    }

    fn rewrite(&self, messages: &[u8], cells: Vec<Level>) -> Outcome<Batch<Level>> {
        match &self.rtl {
            Some(rtl) => rtl.rewrite(messages, &cells),
            None => Ok(self.code.rewrite_all(messages, cells)?),
        }
    }

    fn decode(&self, cells: Vec<Level>) -> Outcome<Batch<u8>> {
        match &self.rtl {
            Some(rtl) => rtl.decode(&cells),
            None => Ok(self.code.decode_all(cells)?),
        }
    }

    fn decode_llrs(&self, llrs: &[f32]) -> Outcome<Batch<u8>> {
        self.rtl.as_ref().map_or_else(|| Ok(self.code.decode_all_llrs(llrs)?), |rtl| rtl.decode_llrs(llrs))
    }

    fn screen(&self, cells: &[Level]) -> Option<Batch<Level>> {
        self.rtl.is_none().then(|| self.code.screen(cells))?
    }
}

impl Engine {
    /// It will do the jobs of `blocks`.
    pub fn new(code: Code, blocks: &[Block], workers: &Workers) -> Outcome<Self> {
        let link = workers.port.open(workers.engine, &code)?;
        let rtl = (workers.engine != EngineKind::Model).then(|| Rtl::new(&code, blocks, link)).transpose()?;
        Ok(Self { code, rtl, pool: workers.pool()? })
    }

    /// The model's fast path for raw sectors, if that is what is asked for.
    pub fn sectors(&self) -> Option<&Sectors> {
        self.code.sectors().filter(|_| self.rtl.is_none())
    }

    pub fn correct(&self, cells: Vec<Level>) -> Outcome<Batch<Level>> {
        match &self.rtl {
            Some(rtl) => rtl.correct(&cells),
            None => Ok(self.code.correct_all(cells)?),
        }
    }

    pub fn correct_llrs(&self, llrs: &[f32]) -> Outcome<Batch<Level>> {
        self.rtl.as_ref().map_or_else(|| Ok(self.code.correct_all_llrs(llrs)?), |rtl| rtl.correct_llrs(llrs))
    }

    /// Reads jobs, works on a batch of them at a time, and writes the results in order.
    /// What was read before an error is still written.
    pub fn pump<Job: Send, Done: Send>(
        &self,
        jobs: &mut impl Jobs<Job>,
        work: impl Fn(Job) -> Outcome<Done> + Sync,
        mut write: impl FnMut(Done) -> Outcome,
    ) -> Outcome {
        let threads = self.pool.current_num_threads();
        let size = if threads == 1 { 1 } else { JOBS_A_BATCH.max(threads) };
        let mut end = None;
        while end.is_none() {
            let mut batch = Vec::new();
            while end.is_none() && batch.len() < size && (batch.is_empty() || jobs.is_ready()) {
                match jobs.next_job() {
                    Ok(Some(job)) => batch.push(job),
                    last => end = Some(last.map(|_| ())),
                }
            }
            let results: Vec<Outcome<Done>> = if threads == 1 {
                batch.into_iter().map(&work).collect()
            } else {
                self.pool.install(|| batch.into_par_iter().map(&work).collect())
            };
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
