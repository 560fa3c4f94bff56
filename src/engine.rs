//! Encodes, corrects and decodes batches of words, with the model or the Verilog.

use cellcode_golden::{Code, Level, Status};
use cellcode_rtl_gen::{Block, Request};
use cellcode_testbench::Bench;
use rayon::prelude::*;

use crate::failure::{Failure, Outcome};
use crate::options::{EngineKind, Workers};
use crate::progress::step;

/// Jobs in memory at once, unless there are more threads.
const JOBS_A_BATCH: usize = 32;

/// One block of a code. Batches are words, or messages, end to end.
pub struct Engine {
    pub code: Code,
    bench: Option<Bench>,
    pool: rayon::ThreadPool,
}

impl Engine {
    pub fn new(code: Code, block: Block, workers: &Workers) -> Outcome<Self> {
        let mut bench = None;
        if workers.engine == EngineKind::Rtl {
            let core = Request::new(block).generate(&code)?;
            bench =
                Some(step(format!("Building {} with Verilator", core.name()), || Bench::build(&core, None))?);
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(workers.threads.unwrap_or(0).into()).build();
        let pool = pool.map_err(|error| {
            Failure::usage(format!("cannot start the threads: {error}"), "use fewer --threads")
        })?;
        Ok(Self { code, bench, pool })
    }

    pub fn encode(&self, messages: &[u8]) -> Outcome<(Vec<Level>, Vec<Status>)> {
        let code = &self.code;
        let messages = messages.chunks(code.message_bytes());
        if let Some(bench) = &self.bench {
            return Ok(flatten(
                bench.process(messages.map(|message| code.message_to_bits(message)))?,
                |cells| cells,
            ));
        }
        let mut cells = vec![0; messages.len() * code.cells()];
        let statuses = messages
            .zip(cells.chunks_mut(code.cells()))
            .map(|(message, word)| code.encode(message, word))
            .collect::<Result<_, _>>()?;
        Ok((cells, statuses))
    }

    pub fn correct(&self, mut cells: Vec<Level>) -> Outcome<(Vec<Level>, Vec<Status>)> {
        let words = cells.chunks_mut(self.code.cells());
        if let Some(bench) = &self.bench {
            return Ok(flatten(bench.process(words.map(|word| word.to_vec()))?, |cells| cells));
        }
        let statuses = words.map(|word| self.code.correct(word)).collect::<Result<_, _>>()?;
        Ok((cells, statuses))
    }

    pub fn decode(&self, mut cells: Vec<Level>) -> Outcome<(Vec<u8>, Vec<Status>)> {
        let code = &self.code;
        let words = cells.chunks_mut(code.cells());
        if let Some(bench) = &self.bench {
            return Ok(flatten(bench.process(words.map(|word| word.to_vec()))?, |bits| {
                code.message_from_bits(&bits)
            }));
        }
        let mut messages = vec![0; words.len() * code.message_bytes()];
        let statuses = words
            .zip(messages.chunks_mut(code.message_bytes()))
            .map(|(word, message)| code.decode(word, message))
            .collect::<Result<_, _>>()?;
        Ok((messages, statuses))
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

fn flatten<T>(
    answers: Vec<(Vec<Level>, Status)>,
    convert: impl Fn(Vec<Level>) -> Vec<T>,
) -> (Vec<T>, Vec<Status>) {
    let (words, statuses): (Vec<_>, Vec<_>) = answers.into_iter().unzip();
    (words.into_iter().flat_map(convert).collect(), statuses)
}
