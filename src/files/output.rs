//! Outputs that replace a file only when they are complete.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use tempfile::{NamedTempFile, TempPath};

use super::input::named;
use crate::failure::{Failure, Outcome};
use crate::interrupt::drafts;
use crate::progress::without_spinners;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

static STDOUT_IS_CLOSED: AtomicBool = AtomicBool::new(false);

/// A file, or standard output. Dropped without [`Output::commit`], it leaves a file as it was.
pub struct Output {
    pub name: String,
    sink: Sink,
    /// How long writing may go on to nowhere once the reader of a pipe has gone, and since when it has.
    patience: Duration,
    closed: Option<Instant>,
}

enum Sink {
    Standard,
    /// A device or a pipe, which cannot be replaced.
    Direct(File),
    Staged {
        file: File,
        draft: TempPath,
        target: PathBuf,
    },
}

impl Output {
    pub fn create(path: Option<&Path>) -> Outcome<Self> {
        let name = named(path).map_or("standard output".to_owned(), |path| path.display().to_string());
        let sink = named(path).map_or(Ok(Sink::Standard), open).map_err(Failure::io("write", &name))?;
        Ok(Self { name, sink, patience: Duration::ZERO, closed: None })
    }

    /// Lets the work go on for so long after a pipe's reader has gone, so that it comes to its verdict.
    pub fn outlasting_its_reader(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// The same, for bytes that would garble a terminal.
    pub fn create_binary(path: Option<&Path>) -> Outcome<Self> {
        if path.is_none() && io::stdout().is_terminal() {
            return Err(Failure::usage(
                "cells are binary, and standard output is a terminal",
                "name a file with -o, or use --words for text",
            ));
        }
        Self::create(path)
    }

    /// Where the bytes are until they are committed, for a tool that writes them itself.
    pub fn draft_path(&self) -> Option<&Path> {
        match &self.sink {
            Sink::Staged { draft, .. } => Some(draft),
            _ => None,
        }
    }

    /// Writes a whole result. A pipe that is closed by then loses nothing, and must not cost the other results.
    pub fn write(&mut self, bytes: &[u8]) -> Outcome {
        match self.send(bytes) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            sent => sent.map_err(Failure::io("write", &self.name)),
        }
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let to_stdout = || io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
        let sent = match &mut self.sink {
            Sink::Standard if io::stdout().is_terminal() => without_spinners(to_stdout),
            Sink::Standard => to_stdout(),
            Sink::Direct(file) | Sink::Staged { file, .. } => file.write_all(bytes),
        };
        sent.or_else(|error| {
            let is_closed = error.kind() == io::ErrorKind::BrokenPipe;
            STDOUT_IS_CLOSED.fetch_or(is_closed && matches!(self.sink, Sink::Standard), Ordering::Relaxed);
            if is_closed && self.closed.get_or_insert_with(Instant::now).elapsed() < self.patience {
                Ok(())
            } else {
                Err(error)
            }
        })
    }

    pub fn commit(self) -> Outcome {
        let Sink::Staged { file, draft, target } = self.sink else { return Ok(()) };
        file.sync_all().and_then(|()| Ok(draft.persist(target)?)).map_err(Failure::io("write", &self.name))
    }
}

/// For streams, which stop when their reader has gone.
impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let named = |error: io::Error, name: &str| io::Error::new(error.kind(), format!("{name}: {error}"));
        self.send(bytes).map(|()| bytes.len()).map_err(|error| named(error, &self.name))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn open(path: &Path) -> io::Result<Sink> {
    let mut target = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        if is_descriptor(&target) {
            let is_stdout = target.ends_with("1");
            return Ok(if is_stdout {
                Sink::Standard
            } else {
                Sink::Direct(OpenOptions::new().append(true).open(path)?)
            });
        }
        let Ok(next) = fs::read_link(&target) else { break };
        target = target.with_file_name(next);
    }
    let existing = fs::metadata(path).ok();
    if existing.is_some() {
        // This also refuses a folder, and a file that the user may not write.
        let file = OpenOptions::new().write(true).open(path)?;
        if !file.metadata()?.is_file() {
            return Ok(Sink::Direct(file));
        }
    }
    let folder = target
        .parent()
        .filter(|folder| folder.is_dir())
        .ok_or_else(|| io::Error::other("its folder does not exist"))?;
    let mut drafts = drafts();
    let draft: NamedTempFile =
        tempfile::Builder::new().prefix(".cellcode-").make_in(folder, |path| File::create_new(path))?;
    drafts.push(draft.path().to_owned());
    let (file, draft) = draft.into_parts();
    existing.iter().try_for_each(|metadata| inherit(&file, metadata))?;
    Ok(Sink::Staged { file, draft, target })
}

/// Whether a path is an open descriptor of ours, such as `/dev/fd/1`. What is behind one is not ours to replace.
fn is_descriptor(path: &Path) -> bool {
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    folder.is_some_and(|folder| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
    })
}

/// Gives a draft the owner and the permissions of the file that it will replace.
#[cfg(unix)]
fn inherit(draft: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    const SET_IDS: u32 = 0o6000;
    // Only root may give a file away. A program must not come to run as whoever replaced it.
    let is_kept = fchown(draft, Some(old.uid()), Some(old.gid())).is_ok();
    if !is_kept {
        _ = fchown(draft, None, Some(old.gid()));
    }
    draft.set_permissions(fs::Permissions::from_mode(if is_kept {
        old.mode()
    } else {
        old.mode() & !SET_IDS
    }))
}

#[cfg(not(unix))]
fn inherit(draft: &File, old: &Metadata) -> io::Result<()> {
    draft.set_permissions(old.permissions())
}

/// Writes text to standard output. If its reader has gone the command goes on, to its files and its verdict.
pub fn print(text: &str) -> Outcome {
    Output::create(None)?.write(text.as_bytes())
}

/// Whether [`print`] has found that nobody reads standard output.
pub fn stdout_is_closed() -> bool {
    STDOUT_IS_CLOSED.load(Ordering::Relaxed)
}

/// Writes files into `folder`. None is replaced until all are complete, and other files are left alone.
pub fn write_folder(folder: &Path, files: &[(String, Vec<u8>)]) -> Outcome {
    fs::create_dir_all(folder).map_err(Failure::io("make the folder", folder.display()))?;
    let mut outputs = Vec::new();
    for (name, bytes) in files {
        let mut output = Output::create(Some(&folder.join(name)))?;
        output.write(bytes)?;
        outputs.push(output);
    }
    outputs.into_iter().try_for_each(Output::commit)
}
