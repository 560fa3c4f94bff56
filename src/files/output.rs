//! Outputs that replace a file only when they are complete.

use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::{NamedTempFile, TempPath};

use crate::failure::{Failure, Outcome};
use crate::interrupt::drafts;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

static STDOUT_IS_CLOSED: AtomicBool = AtomicBool::new(false);

/// A file, or standard output. Dropped without [`Output::commit`], it leaves a file as it was.
pub struct Output {
    pub name: String,
    sink: Sink,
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
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self { name: "standard output".to_owned(), sink: Sink::Standard });
        };
        let name = path.display().to_string();
        Ok(Self { sink: open(path).map_err(Failure::io("write", &name))?, name })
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

    pub fn write(&mut self, bytes: &[u8]) -> Outcome {
        match &mut self.sink {
            Sink::Standard => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            Sink::Direct(file) | Sink::Staged { file, .. } => file.write_all(bytes),
        }
        .map_err(Failure::io("write", &self.name))
    }

    pub fn commit(self) -> Outcome {
        let Sink::Staged { file, draft, target } = self.sink else { return Ok(()) };
        file.sync_all().and_then(|()| Ok(draft.persist(target)?)).map_err(Failure::io("write", &self.name))
    }
}

fn open(path: &Path) -> io::Result<Sink> {
    let existing = fs::metadata(path).ok();
    if existing.is_some() {
        // This also refuses a folder, and a file that the user may not write.
        let file = OpenOptions::new().write(true).open(path)?;
        if !file.metadata()?.is_file() {
            return Ok(Sink::Direct(file));
        }
    }
    let mut target = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(next) = fs::read_link(&target) else { break };
        target = target.with_file_name(next);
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
    existing.iter().try_for_each(|metadata| file.set_permissions(metadata.permissions()))?;
    Ok(Sink::Staged { file, draft, target })
}

/// Writes text to standard output. If its reader has gone the command goes on, to its files and its verdict.
pub fn print(text: &str) -> Outcome {
    match Output::create(None)?.write(text.as_bytes()) {
        Err(Failure::ClosedPipe) => {
            STDOUT_IS_CLOSED.store(true, Ordering::Relaxed);
            Ok(())
        }
        outcome => outcome,
    }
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
