//! Reed-Solomon words against libfec, and pages through the Verilog.

use std::path::Path;
use std::process::Command;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::index;
use rand::{RngExt, SeedableRng};

use crate::common::{Desk, Ran, random_bytes};

fn libfec(arguments: &str, input: &str) -> String {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/libfec.py");
    Ran::of(Command::new("python3").arg(script).args(arguments.split(' ')), input.as_bytes()).ok().out
}

fn without_statuses(text: &str) -> String {
    text.lines().map(|line| line.split("  #").next().unwrap().to_owned() + "\n").collect()
}

#[test]
fn words_are_libfecs_both_ways() {
    let (desk, mut random) = (Desk::new(), Xoshiro256PlusPlus::seed_from_u64(1));
    for (m, n, k, poly, first) in
        [(8, 255, 239, 0x11d, 0), (8, 255, 223, 0x187, 112), (4, 12, 7, 0x13, 1), (10, 544, 514, 0x409, 0)]
    {
        let (spec, theirs) = (
            format!("rs:m={m},n={n},k={k},poly={poly},first={first}"),
            format!("{m} {n} {k} {poly} {first}"),
        );
        let data: String = (0..20)
            .map(|_| {
                (0..k).map(|_| format!("{} ", random.random_range(0..1 << m))).collect::<String>() + "\n"
            })
            .collect();
        let words = libfec(&format!("encode {theirs}"), &data);
        let messages = desk.pipe(&format!("decode {spec} --words"), &words).ok().out;
        let ours = desk.pipe(&format!("encode {spec} --words"), messages).ok().out;
        assert_eq!(without_statuses(&ours), words, "{spec}");

        let damage = |word: &str| {
            let mut cells: Vec<String> = word.split(' ').map(str::to_owned).collect();
            let errors = random.random_range(0..=(n - k) / 2);
            for (order, cell) in index::sample(&mut random, n, n - k - errors).into_iter().enumerate() {
                cells[cell] =
                    if order < errors { random.random_range(0..1 << m).to_string() } else { "?".to_owned() };
            }
            cells.join(" ") + "\n"
        };
        let read: String = words.lines().map(damage).collect();
        let mended = desk.pipe(&format!("correct {spec}"), &read).ok().out;
        assert_eq!(without_statuses(&mended), words, "{spec}");
        assert_eq!(libfec(&format!("correct {theirs}"), &read), words, "{spec}");
    }
}

#[test]
fn only_cores_that_are_made_for_erasures_take_them() {
    let (desk, word) = (Desk::new(), "? 0 0 ? 0 5 0\n");
    desk.pipe("correct rs:m=3,k=3 --engine rtl", word).fails(2, "add erasures=true");
    assert_eq!(
        desk.pipe("correct rs:m=3,k=3,erasures=true --engine rtl", word).ok().out,
        "0 0 0 0 0 0 0  # corrected 3\n"
    );
}

#[test]
fn the_default_page_comes_back_whole_through_the_verilog() {
    let (desk, data) = (Desk::new(), random_bytes(9000));
    let image = desk.pipe("encode ncc:n=13,q=8 --outer --engine rtl", &data).ok().bytes;
    assert!(image == desk.pipe("encode ncc:n=13,q=8 --outer", &data).bytes);
    let aged = desk.pipe("corrupt ncc:n=13,q=8 --at 0.095 --seed 1", image).ok().bytes;
    let [model, rtl] =
        ["model", "rtl"].map(|engine| desk.pipe(&format!("decode --engine {engine}"), &aged).ok());
    assert!(
        rtl.bytes == data && rtl.err.lines().last() == model.err.lines().last(),
        "{} {}",
        rtl.err,
        model.err
    );
}

#[test]
fn the_widest_symbols_are_aged_simulated_and_analysed() {
    let (desk, data, spec) = (Desk::new(), random_bytes(3000), "rs:m=15,n=300");
    let image = desk.pipe(&format!("encode {spec}"), &data).ok().bytes;
    let ran = desk.pipe("decode", desk.pipe(&format!("corrupt {spec} --exactly 8"), image).ok().bytes).ok();
    assert!(ran.bytes == data && ran.err.contains("(48 cells)"), "{}", ran.err);
    for (erasures, lost) in [(16, 0), (17, 50)] {
        let points =
            desk.run(&format!("sim {spec} --channel bec --exactly {erasures} --words 50 --json")).ok().json();
        assert_eq!(points["points"][0]["detected"], lost);
    }
    assert!(
        desk.run(&format!("analyze {spec} --at 0.01 --json")).ok().json()["tables"]["binomial_tail"]
            .is_array()
    );
    desk.run(&format!("analyze {spec} --channel down --at 0.01")).fails(2, "too many levels");
}
