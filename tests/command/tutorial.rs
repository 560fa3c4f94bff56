//! The tutorial, followed as a reader follows it.

use std::path::Path;
use std::process::Command;

use crate::common::{Desk, Ran};

/// Each fenced block's language and text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// The lines that the page shows must be printed, in their order. One that ends in `...` gives only its start.
fn run(desk: &Desk, transcript: &str) {
    let (command, shown) = transcript.split_once('\n').unwrap_or((transcript, ""));
    let programs = Path::new(env!("CARGO_BIN_EXE_cellcode")).parent().unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(desk.path(""));
    shell.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
    let ran = Ran::of(&mut shell, b"");
    let mut printed = ran.out.lines();
    let is_printed = |shown: &str| {
        printed.any(|line| shown.strip_suffix("...").map_or(line == shown, |start| line.starts_with(start)))
    };
    assert!(ran.status == 0 && shown.lines().all(is_printed), "{command}\n{}", ran.out);
}

#[test]
fn every_command_prints_what_the_page_shows() {
    let desk = Desk::plain();
    for (language, text) in blocks(include_str!("../../docs/tutorial.md")) {
        match language {
            "verilog" => desk.write(text.lines().next().unwrap().strip_prefix("// ").unwrap(), text),
            "console" => {
                format!("\n{text}").split("\n$ ").skip(1).for_each(|transcript| run(&desk, transcript))
            }
            other => panic!("the tutorial has a block of {other:?}, which nothing runs"),
        }
    }
    assert!(desk.path("bench").exists() && desk.text("curve.svg").contains("<svg"));
}
