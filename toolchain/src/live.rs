//! The tools that are running and the folders that they work in, so that a signal can end them all.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, io, thread};

/// A killed process is waited for this many times, since its parent may never collect it.
const WAITS: usize = 50;
const WAIT: Duration = Duration::from_millis(10);

struct Live {
    is_supervised: bool,
    /// Each is the leader of a process group, if supervised.
    children: Vec<u32>,
    folders: Vec<PathBuf>,
}

fn live() -> MutexGuard<'static, Live> {
    static LIVE: Mutex<Live> =
        Mutex::new(Live { is_supervised: false, children: Vec::new(), folders: Vec::new() });
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives each tool a process group from now on, so that its own children can be stopped with it.
/// The terminal's signals no longer reach it, so the caller must handle them with [`stop_all`] and [`paused`].
pub fn supervise() {
    live().is_supervised = true;
}

/// Kills every tool and removes every scratch folder. The process must then exit: any thread that
/// touches either waits for ever, so that none reports its tool's death as a failure.
pub fn stop_all() {
    let live = live();
    for _ in 0..WAITS {
        if !live.send(Signal::Kill) {
            break;
        }
        thread::sleep(WAIT);
    }
    for folder in &live.folders {
        // Another thread may be adding a file.
        _ = (0..WAITS).any(|_| fs::remove_dir_all(folder).is_ok() || !folder.exists());
    }
    std::mem::forget(live);
}

/// Holds every tool still while `wait` runs.
pub fn paused(wait: impl FnOnce()) {
    let live = live();
    live.send(Signal::Stop);
    wait();
    live.send(Signal::Continue);
}

#[derive(Clone, Copy)]
enum Signal {
    Kill,
    Stop,
    Continue,
}

impl Live {
    /// Whether any process was there to take it.
    #[cfg(unix)]
    fn send(&self, signal: Signal) -> bool {
        use nix::sys::signal::{SIGCONT, SIGKILL, SIGSTOP, killpg};
        let signal = match signal {
            Signal::Kill => SIGKILL,
            Signal::Stop => SIGSTOP,
            Signal::Continue => SIGCONT,
        };
        let groups = self.children.iter().map(|&child| nix::unistd::Pid::from_raw(child as i32));
        groups.filter(|&group| killpg(group, signal).is_ok()).count() > 0
    }

    #[cfg(not(unix))]
    fn send(&self, _: Signal) -> bool {
        false
    }
}

/// Runs a command to its end.
pub(crate) fn output(command: &mut Command) -> io::Result<Output> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let child = {
        let mut live = live();
        #[cfg(unix)]
        if live.is_supervised {
            std::os::unix::process::CommandExt::process_group(command, 0);
        }
        let child = command.spawn()?;
        live.children.push(child.id());
        child
    };
    let (id, output) = (child.id(), child.wait_with_output());
    live().children.retain(|&child| child != id);
    output
}

/// A folder that is removed when it is dropped, or by [`stop_all`].
pub struct Scratch(PathBuf);

impl Scratch {
    /// In the system's temporary folder.
    pub fn new() -> io::Result<Self> {
        Self::within(&std::env::temp_dir())
    }

    /// In `parent`.
    pub fn within(parent: &Path) -> io::Result<Self> {
        let mut live = live();
        let folder = tempfile::Builder::new().prefix(".cellcode-").tempdir_in(parent)?.keep();
        live.folders.push(folder.clone());
        Ok(Self(folder))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut live = live();
        _ = fs::remove_dir_all(&self.0);
        live.folders.retain(|folder| *folder != self.0);
    }
}
