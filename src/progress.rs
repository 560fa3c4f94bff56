//! What the user sees on standard error.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr};
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

/// Files shorter than this go by too fast for a bar.
const LONG_FILE: u64 = 16 << 20;

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Prints a line. A closed standard error is no reason to stop.
pub fn say(line: impl Display) {
    BARS.suspend(|| _ = writeln!(stderr(), "{line}"));
}

/// Runs a long step under a spinner, or after a line if there is no terminal.
pub fn step<T>(title: String, work: impl FnOnce() -> T) -> T {
    if !stderr().is_terminal() {
        say(format!("{title} ..."));
        return work();
    }
    let spinner = styled(ProgressBar::new_spinner().with_message(title), "{spinner} {msg} ({elapsed})");
    spinner.enable_steady_tick(Duration::from_millis(120));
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
