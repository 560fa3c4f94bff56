//! What the user sees on standard error.

use std::collections::HashSet;
use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use cellcode_golden::text::Remark;
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

/// Files shorter than this go by too fast for a bar.
const LONG_FILE: u64 = 16 << 20;
/// Work that is over sooner than this shows nothing.
const QUIET: Duration = Duration::from_millis(1500);
const SPINNER_TICK: Duration = Duration::from_millis(120);
/// In a log, the time between lines doubles up to this.
const LONGEST_SILENCE: Duration = Duration::from_secs(30);

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Prints a line. A closed standard error is no reason to stop.
pub fn say(line: impl Display) {
    BARS.suspend(|| _ = writeln!(stderr(), "{line}"));
}

/// Prints a note or a warning, unless it has been printed before.
pub fn remark(remark: &Remark) {
    static SAID: LazyLock<Mutex<HashSet<Remark>>> = LazyLock::new(Mutex::default);
    if SAID.lock().unwrap_or_else(PoisonError::into_inner).insert(remark.clone()) {
        say(remark);
    }
}

/// Work under way. If it lasts, it shows as a spinner on a terminal, and else as a line now and then.
pub struct Watch {
    detail: Arc<Mutex<String>>,
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

/// Watches work until the result is dropped.
pub fn watch(title: impl Into<String>) -> Watch {
    Watch::after(QUIET, title.into())
}

impl Watch {
    fn after(mut wait: Duration, title: String) -> Self {
        let (detail, started, (alive, ended)) =
            (Arc::<Mutex<String>>::default(), Instant::now(), mpsc::channel());
        let shared = Arc::clone(&detail);
        let tick = move || {
            let mut spinner = None;
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let detail = shared.lock().unwrap_or_else(PoisonError::into_inner).clone();
                let line = format!("{title} ... {detail}({:.0} s)", started.elapsed().as_secs_f64());
                if stderr().is_terminal() {
                    let spinner = spinner
                        .get_or_insert_with(|| styled(ProgressBar::new_spinner(), "{spinner} {wide_msg}"));
                    spinner.set_message(line);
                    spinner.tick();
                    wait = SPINNER_TICK;
                } else {
                    say(line);
                    wait = started.elapsed().min(LONGEST_SILENCE);
                }
            }
        };
        Self { detail, ticker: std::thread::Builder::new().spawn(tick).ok().map(|thread| (alive, thread)) }
    }

    /// Says how far the work has got.
    pub fn set(&self, detail: impl Display) {
        *self.detail.lock().unwrap_or_else(PoisonError::into_inner) = format!("{detail} ");
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.ticker.take() {
            drop(alive);
            _ = thread.join();
        }
    }
}

/// Runs a step that is known to be long, and names it at once.
pub fn step<T>(title: String, work: impl FnOnce() -> T) -> T {
    if !stderr().is_terminal() {
        say(format!("{title} ..."));
    }
    let _watch = Watch::after(if stderr().is_terminal() { Duration::ZERO } else { QUIET }, title);
    work()
}

/// A line that is written again and again. It shows only on a terminal.
pub fn live_line() -> ProgressBar {
    styled(ProgressBar::new_spinner(), "{wide_msg}")
}

/// A bar for reading a file of this length. It shows only on a terminal.
pub fn file_bar(length: Option<u64>) -> ProgressBar {
    match length {
        Some(length) if length >= LONG_FILE => {
            styled(ProgressBar::new(length), "{wide_bar} {bytes} of {total_bytes}, {eta} left")
        }
        _ => ProgressBar::hidden(),
    }
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("a valid template");
    BARS.add(bar.with_style(style).with_finish(ProgressFinish::AndClear))
}

/// `1 word`, `2 words`.
pub fn plural(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
