//! Closed pipes, descriptors and the owners of files.

use std::fs;
use std::io::Read;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::process::{Command, Stdio};

use crate::common::{Desk, Ran, random_bytes};

/// The exit status of a command whose reader takes one byte and goes.
fn status_under_head(command: &mut Command) -> i32 {
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    child.wait().unwrap().code().unwrap()
}

#[test]
fn a_closed_pipe_hides_no_loss_wherever_it_lies() {
    let (desk, spec) = (Desk::new(), "bch:m=13,t=8,k=4096");
    for form in ["", "--raw"] {
        let whole = desk.pipe(&format!("encode {spec} {form}"), random_bytes(6 << 20)).ok().bytes;
        for (place, status) in [(None, 0), (Some(1000), 1), (Some(whole.len() - 1000), 1)] {
            let mut cells = whole.clone();
            place.iter().for_each(|&place| cells[place..place + 40].fill(0));
            desk.write("cells", cells);
            assert_eq!(
                status_under_head(&mut desk.command(&format!("decode {spec} cells {form}"))),
                status,
                "{form} {place:?}"
            );
        }
    }
    desk.write("words", "00000000\n".repeat(200_000) + "11000000\n");
    assert_eq!(status_under_head(&mut desk.command("correct hamming:k=4,secded=true words")), 1);
}

#[test]
fn an_endless_stream_ends_with_its_reader() {
    let mut source = Command::new("yes").arg("0000000").stdout(Stdio::piped()).spawn().unwrap();
    assert_eq!(
        status_under_head(Desk::new().command("correct hamming:k=4").stdin(source.stdout.take().unwrap())),
        0
    );
    source.wait().unwrap();
}

#[test]
fn a_descriptor_is_appended_to() {
    let desk = Desk::new();
    desk.write("log", "old\n");
    let script = "for out in /dev/stdout /dev/fd/3; do echo 1 | \"$0\" encode hamming:k=1 --words -o $out >> log 3>> log; done";
    Ran::of(
        Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_cellcode")]).current_dir(desk.path("")),
        b"",
    )
    .ok();
    assert_eq!(desk.text("log"), "old\n1 1 1  # ok\n1 1 1  # ok\n");
}

#[test]
fn a_replaced_file_keeps_its_owner_and_its_mode() {
    let desk = Desk::new();
    desk.write("out", "old");
    // Only root can give it away. For anyone else it stays their own.
    _ = chown(desk.path("out"), Some(12345), Some(12345));
    fs::set_permissions(desk.path("out"), fs::Permissions::from_mode(0o4750)).unwrap();
    let owner =
        || fs::metadata(desk.path("out")).map(|file| (file.uid(), file.gid(), file.mode() & 0o777)).unwrap();
    let before = owner();
    desk.pipe("encode hamming:k=1 --words -o out", "1").ok();
    assert_eq!((owner(), desk.text("out").as_str()), (before, "1 1 1  # ok\n"));
}
