//! Tells the files that cellcode wrote, in any release, from the user's own.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use cellcode_golden::BigUint;
use cellcode_golden::Error;
use serde_json::Value;

/// Only Verilog is ever longer, and its first lines tell.
const MOST_BYTES: u64 = 1 << 24;
/// The iCE40's and the ECP5's, which come after a short comment.
const SYNC_WORDS: [[u8; 4]; 2] = [[0x7e, 0xaa, 0x99, 0x7e], [0xff, 0xff, 0xbd, 0xb3]];

/// The user's own files in `folder` that writing `files` there would lose.
fn foreign_files(folder: &Path, files: &[crate::File]) -> Vec<PathBuf> {
    let lost = |(name, bytes): &crate::File| {
        let path = folder.join(name);
        let is_replaceable = |old: Vec<u8>| old == *bytes || is_ours(folder, name, &old);
        (path.is_file() && !read(&path).is_some_and(is_replaceable)).then_some(path)
    };
    files.iter().filter_map(lost).collect()
}

/// The start of a plain file. A pipe would never end.
fn read(path: &Path) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path.is_file().then_some(path)?).ok()?.take(MOST_BYTES).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

fn is_ours(folder: &Path, name: &str, bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    match name.rsplit('.').next().unwrap_or_default() {
        "v" => {
            let is_bench =
                |line: &str| line.starts_with("// ") && line.contains("_tb: sends stored words through ");
            starts(&text, &["// ", "//", "// Made by cellcode ", "//     cellcode gen "])
                || text.lines().next().is_some_and(is_bench)
        }
        "md" => is_datasheet(&text),
        "json" => manifest(bytes).is_some(),
        "core" => {
            starts(&text, &["CAPI=2:", "name: \"cellcode:ecc:"])
                && text.lines().nth(2).is_some_and(|line| line.ends_with(", made by cellcode\""))
        }
        "hex" => vector_bits(folder, name).is_some_and(|bits| {
            let fits = |line: &str| {
                BigUint::parse_bytes(line.as_bytes(), 16).is_some_and(|beat| beat.bits() == bits)
            };
            !text.is_empty() && text.lines().all(fits)
        }),
        "bin" => is_bitstream(folder, name, bytes),
        _ => false,
    }
}

/// Whether the first lines start in these ways.
fn starts(text: &str, starts: &[&str]) -> bool {
    let mut lines = text.lines();
    starts.iter().all(|start| lines.next().is_some_and(|line| line.starts_with(start)))
}

fn is_datasheet(text: &str) -> bool {
    starts(text, &["# ", "", "Made by cellcode ", "", "    cellcode "])
}

fn manifest(bytes: &[u8]) -> Option<Value> {
    let manifest: Value = serde_json::from_slice(bytes).ok()?;
    let has_parts = ["spec", "ports", "vectors"].iter().all(|key| manifest.get(key).is_some());
    (has_parts && manifest["command"].as_str()?.starts_with("cellcode gen ")).then_some(manifest)
}

/// The bits in each line of a file of vectors, if a manifest names it.
fn vector_bits(folder: &Path, name: &str) -> Option<u64> {
    let (core, end) = name.rsplit_once('_')?;
    let manifest = manifest(&read(&folder.join(format!("{core}.json")))?)?;
    let has_syndrome = manifest["ports"].as_array()?.iter().any(|port| port["name"] == "syndrome");
    let (ports, is_plain): (&[&str], _) = match (end == "in.hex", manifest["interface"] == "plain") {
        (true, false) => (&["s_axis_tdata"], false),
        (false, false) => (&["m_axis_tdata", "m_axis_tuser"], false),
        (true, true) => (&["data_in"], true),
        (false, true) if manifest["block"] == "encoder" => (&["data_out"], true),
        (false, true) if has_syndrome => (&["data_out", "lost", "corrected", "syndrome"], true),
        (false, true) => (&["data_out", "lost", "corrected"], true),
    };
    let width = |name: &&str| {
        manifest["ports"].as_array()?.iter().find(|port| port["name"] == *name)?["width"].as_u64()
    };
    // A leading 1 comes with them, and in a stream tlast.
    ports.iter().map(width).try_fold(2 - u64::from(is_plain), |sum, width| sum.checked_add(width?))
}

/// A datasheet in the folder must have a section on it, and the same checksum if it gives one.
fn is_bitstream(folder: &Path, name: &str, bytes: &[u8]) -> bool {
    let describes = |page: Vec<u8>| {
        let page = String::from_utf8_lossy(&page);
        is_datasheet(&page)
            && page.lines().any(|line| line.strip_prefix("## ") == Some(name))
            && (!page.contains(CHECKSUM) || page.contains(&checksum(bytes)))
    };
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let pages = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    bytes.windows(4).take(1024).any(|word| SYNC_WORDS.iter().any(|sync| sync == word))
        && pages.filter_map(|path| read(&path)).any(describes)
}

const CHECKSUM: &str = "The file's CRC-32 is";

/// A datasheet's sentence on a bitstream.
pub(crate) fn checksum(bytes: &[u8]) -> String {
    format!("{CHECKSUM} {:08x}.", crc32fast::hash(bytes))
}

/// Refuses if writing `files` into `folder` would lose something of the user's.
pub fn check_overwrite(folder: &Path, files: &[crate::File]) -> Result<(), Error> {
    let lost: Vec<String> =
        foreign_files(folder, files).iter().map(|path| path.display().to_string()).collect();
    if lost.is_empty() {
        return Ok(());
    }
    Err(Error::new(format!("this would replace {}, which cellcode did not write", lost.join(", ")))
        .with_help("choose another --name, or another folder with -o, or give --force"))
}
