//! Build products, kept by a hash of everything that goes into them.

use std::path::{Path, PathBuf};
use std::{env, fs};

use sha2::{Digest, Sha256};

use crate::Error;

/// The folder that `make` filled for these `inputs`, now or in an earlier run.
/// It appears whole or not at all, so runs can share the cache.
pub(crate) fn cached(
    inputs: &[&str],
    make: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<PathBuf, Error> {
    let mut hash = Sha256::new();
    for input in inputs {
        hash.update(input.len().to_le_bytes());
        hash.update(input);
    }
    let name: String = hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    let root = root()?;
    let entry = root.join(name);
    if !entry.is_dir() {
        let unusable = |error| format!("{error}\n  help: set CELLCODE_CACHE to a folder that you can write");
        let work = fs::create_dir_all(&root)
            .and_then(|()| tempfile::tempdir_in(&root))
            .map_err(unusable)
            .map_err(Error::file(&root))?;
        make(work.path())?;
        // Another run may have got there first.
        fs::rename(work.path(), &entry)
            .or_else(|error| if entry.is_dir() { Ok(()) } else { Err(error) })
            .map_err(Error::file(&entry))?;
    }
    Ok(entry)
}

fn root() -> Result<PathBuf, Error> {
    let chosen = env::var_os("CELLCODE_CACHE").filter(|path| !path.is_empty()).map(PathBuf::from);
    let root = chosen.or_else(|| Some(dirs::cache_dir()?.join("cellcode")));
    let root = root
        .ok_or("there is no home folder\n  help: set CELLCODE_CACHE")
        .map_err(Error::file("the cache"))?;
    std::path::absolute(&root).map_err(Error::file(root))
}
