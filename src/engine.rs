//! Encodes, corrects and decodes batches of words, with the model or the Verilog.

use cellcode_golden::{Code, Coder};
use cellcode_rtl_gen::Block;
use rayon::prelude::*;

use crate::failure::Outcome;
use crate::options::{EngineKind, Workers};
use crate::rtl::Rtl;

/// Jobs in memory at once, unless there are more threads.
const JOBS_A_BATCH: usize = 32;

/// What does the work of a code. Batches are words, or messages, end to end.
pub struct Engine {
    pub code: Code,
    pub coder: Box<dyn Coder>,
    pub pool: rayon::ThreadPool,
}

impl Engine {
    /// It will do the jobs of `blocks`.
    pub fn new(code: Code, blocks: &[Block], workers: &Workers) -> Outcome<Self> {
        let link = workers.port.open(workers.engine, &code)?;
        let coder: Box<dyn Coder> = match workers.engine {
            EngineKind::Model => Box::new(code.clone()),
            _ => Box::new(Rtl::new(&code, blocks, link)?),
        };
        Ok(Self { code, coder, pool: workers.pool()? })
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
