//! A block of a rewritable code, as it goes through write after write with noise between them.

use cellcode_golden::{BigUint, Code, Level, Status};
use rand::{Rng, RngExt};

pub(crate) struct RewrittenBlock {
    cells: Vec<Level>,
}

impl RewrittenBlock {
    pub(crate) fn new(code: &Code) -> Self {
        Self { cells: vec![0; code.cells()] }
    }

    /// Writes `number`, cut to the size of the next write unless it `may_overflow`.
    /// Returns the cells before and after, and the message. A block that refuses a write is usually erased.
    pub(crate) fn write(
        &mut self,
        code: &Code,
        number: &BigUint,
        may_overflow: bool,
        random: &mut impl Rng,
    ) -> ([Vec<Level>; 2], Vec<u8>) {
        let done = code.writes_done(&self.cells).expect("a block of this code");
        let bits = code.write_bits().get(done).copied().filter(|_| !may_overflow).unwrap_or(code.data_bits());
        let message = code
            .message(&(number % (BigUint::from(1_u8) << bits)))
            .expect("no write is larger than the first");
        let before = self.cells.clone();
        let status = code.rewrite(&message, &mut self.cells);
        let after = self.cells.clone();
        if status != Ok(Status::Ok) && random.random_bool(0.8) {
            self.cells.fill(0);
        }
        // Mostly a few errors. Heavy noise that only raises cells brings retries, and writes that cannot be done.
        let (hits, only_raises) =
            if random.random_bool(0.3) { (self.cells.len() / 3, true) } else { (3, false) };
        let faults = code.faults();
        for _ in 0..random.random_range(0..=hits) {
            let reach = if only_raises { 1 << self.cells.len().ilog2() } else { self.cells.len() };
            let cell = &mut self.cells[random.random_range(..reach)];
            let step = faults.steps[random.random_range(..faults.steps.len())];
            *cell = if only_raises {
                (*cell + 1).min(code.levels() as Level - 1)
            } else {
                faults.apply(*cell, step, code.levels())
            };
        }
        ([before, after], message)
    }
}
