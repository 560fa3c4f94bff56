//! Build products, kept by a hash of everything that goes into them.

use std::path::{Path, PathBuf};
use std::{env, fs};

use cellcode_toolchain::Scratch;
use sha2::{Digest, Sha256};

use crate::Error;

/// Beside each product, its own hash.
const DIGEST: &str = "sha256";

/// The file `product` that `make` left in its folder for these `inputs`, now or in an earlier run.
/// It appears whole or not at all, so runs can share the cache. A damaged one is made again.
pub(crate) fn cached(
    inputs: &[&str],
    product: &str,
    make: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<PathBuf, Error> {
    let mut hash = Sha256::new();
    for input in inputs {
        hash.update(input.len().to_le_bytes());
        hash.update(input);
    }
    let root = root()?;
    let entry = root.join(hex(&hash.finalize()[..16]));
    let digest = |folder: &Path| fs::read(folder.join(product)).map(|bytes| hex(&Sha256::digest(bytes)));
    let is_whole =
        || matches!((digest(&entry), fs::read_to_string(entry.join(DIGEST))), (Ok(is), Ok(was)) if is == was);
    if !is_whole() {
        let unusable = |error| format!("{error}\n  help: set CELLCODE_CACHE to a folder that you can write");
        let work = fs::create_dir_all(&root)
            .and_then(|()| Scratch::within(&root))
            .map_err(unusable)
            .map_err(Error::file(&root))?;
        make(work.path())?;
        let store = || {
            fs::write(work.path().join(DIGEST), digest(work.path())?)?;
            fs::create_dir_all(&entry)?;
            [product, DIGEST].iter().try_for_each(|name| fs::rename(work.path().join(name), entry.join(name)))
        };
        // Another run may have got there first.
        if !is_whole() {
            store().map_err(Error::file(&entry))?;
        }
    }
    Ok(entry.join(product))
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn root() -> Result<PathBuf, Error> {
    let chosen = env::var_os("CELLCODE_CACHE").filter(|path| !path.is_empty()).map(PathBuf::from);
    let root = chosen.or_else(|| Some(dirs::cache_dir()?.join("cellcode")));
    let root = root
        .ok_or("there is no home folder\n  help: set CELLCODE_CACHE")
        .map_err(Error::file("the cache"))?;
    std::path::absolute(&root).map_err(Error::file(root))
}
