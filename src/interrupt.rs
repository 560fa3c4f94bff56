//! What Ctrl-C does: it removes the drafts and exits, unless a command has asked to wind up first.

use std::fs;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

pub const STATUS: u8 = 130;

static WINDS_UP: AtomicBool = AtomicBool::new(false);
static HAS_COME: AtomicBool = AtomicBool::new(false);

/// The files to remove.
pub fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // Without the handler an interrupt leaves a draft behind, and nothing worse.
        _ = ctrlc::try_set_handler(|| {
            if WINDS_UP.load(Ordering::Relaxed) && !HAS_COME.swap(true, Ordering::Relaxed) {
                return;
            }
            let drafts = drafts();
            drafts.iter().for_each(|draft| _ = fs::remove_file(draft));
            std::process::exit(STATUS.into());
        });
    });
    let mut drafts = DRAFTS.lock().unwrap_or_else(PoisonError::into_inner);
    drafts.retain(|draft| draft.exists());
    drafts
}

/// From now on the first interrupt only sets [`has_come`].
pub fn wind_up() {
    WINDS_UP.store(true, Ordering::Relaxed);
    drop(drafts());
}

pub fn has_come() -> bool {
    HAS_COME.load(Ordering::Relaxed)
}
