//! Advice on a run's first lost word: another spec may fit it.

use std::sync::OnceLock;

use cellcode_golden::{Code, Level, Status};

/// Looks at one lost word, whichever thread meets it. A wrong spec loses them all, and the search is slow.
#[derive(Default)]
pub(crate) struct Advice(OnceLock<Option<String>>);

impl Advice {
    /// `read` gives the cells of the words that have these statuses, as they were read.
    pub(crate) fn examine(&self, code: &Code, statuses: &[Status], read: impl FnOnce() -> Vec<Level>) {
        if let Some(lost) = statuses.iter().position(|status| status.is_failure()) {
            self.0.get_or_init(|| code.advice_on_loss(read().chunks(code.cells()).nth(lost)?));
        }
    }

    pub(crate) fn text(&self) -> Option<String> {
        self.0.get().cloned().flatten()
    }
}
