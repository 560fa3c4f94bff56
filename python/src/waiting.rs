//! Long calls run on a thread of their own, so that the interpreter stays free to see Ctrl-C.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use cellcode_golden::Error;
use pyo3::prelude::*;

use crate::failure::Outcome;

const SIGNAL_PERIOD: Duration = Duration::from_millis(40);
/// Work that has not wound up this long after Ctrl-C is left to end by itself.
const PATIENCE: Duration = Duration::from_millis(300);
/// As much as a process's first thread has.
const STACK_BYTES: usize = 8 << 20;

/// Set once the caller has gone.
#[derive(Clone, Default)]
pub struct Stop(pub Arc<AtomicBool>);

impl Stop {
    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// A reader that fails from then on.
    pub fn guard<R>(&self, reader: R) -> Guarded<R> {
        Guarded(reader, self.clone())
    }
}

pub struct Guarded<R>(R, Stop);

impl<R: Read> Read for Guarded<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.1.is_set() { Err(io::Error::other("it was interrupted")) } else { self.0.read(bytes) }
    }
}

impl<R: Seek> Seek for Guarded<R> {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.0.seek(place)
    }
}

/// Runs `work` with the interpreter's lock released, and raises whatever a signal's handler does.
pub fn wait_for<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Stop) -> Result<T, Error> + Send + 'static,
) -> Outcome<T> {
    let (stop, (done, mut result)) = (Stop::default(), mpsc::channel());
    let seen = stop.clone();
    let thread =
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || _ = done.send(work(&seen)));
    thread.map_err(Error::io("start", "a thread"))?;
    let mut receive = |time: Duration| {
        let result = &mut result;
        py.detach(move || result.recv_timeout(time))
    };
    loop {
        match receive(SIGNAL_PERIOD) {
            Ok(outcome) => return Ok(outcome?),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::new("a fault in cellcode has ended this call").into());
            }
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| {
                stop.0.store(true, Ordering::Relaxed);
                _ = receive(PATIENCE);
            })?,
        }
    }
}
