//! How expressions and comments are written.

use super::module_with;
use crate::hdl::layout::{INDENT, LINE_WIDTH, comment};
use crate::hdl::{Module, Signal};

#[test]
fn operands_are_bracketed_so_that_precedence_never_matters() {
    let written = |build: fn(&Signal) -> Signal| {
        let verilog = module_with(|m, a| m.register("r", build(a))).unwrap();
        verilog.split_once("r <= ").unwrap().1.split_once(';').unwrap().0.to_owned()
    };
    assert_eq!(written(|a| (a & a.like(6_u8)).equals(a)), "(a & 4'd6) == a");
    assert_eq!(written(|a| a - (a - a.like(1_u8))), "a - (a - 4'd1)");
    assert_eq!(written(|a| !(!a).is_nonzero()), "!(|(~a))");
    assert_eq!(written(|a| a.wide_sum(a)), "{1'b0, a} + {1'b0, a}");
    assert_eq!(
        written(|a| a.bit(0).choose(a, &a.bit(1).choose(&!a, &a.bit(2).fill(4)))),
        "a[0] ? a : a[1] ? ~a : {4{a[2]}}"
    );
}

#[test]
fn no_term_of_a_sum_of_bits_is_inverted() {
    let written = |build: fn(&Signal) -> Signal| {
        let verilog = module_with(|m, a| m.register("r", build(a))).unwrap();
        verilog.split_once("r <= ").unwrap().1.split_once(';').unwrap().0.to_owned()
    };
    assert_eq!(written(|a| !a.bit(0) ^ a.bit(2)), "!(a[0] ^ a[2])");
    assert_eq!(written(|a| !a.bit(0) ^ !a.bit(2)), "a[0] ^ a[2]");
    assert_eq!(written(|a| Signal::parity(&(!a).append(&!a.bit(2)).split(1))), "!(^{a, a[2]})");
}

#[test]
fn a_long_sum_breaks_between_its_terms() {
    let sum = |m: &Module, a: &Signal| {
        let term = |index: usize| m.register(&format!("term{index}"), a.clone()) & a;
        m.register("sum", (1..30).map(term).fold(term(0), |sum, term| sum ^ term))
    };
    let verilog = module_with(sum).unwrap();
    let lines: Vec<&str> = verilog.lines().filter(|line| line.contains("& a)")).collect();
    assert!(lines.len() > 3 && lines.iter().all(|line| line.len() <= INDENT + LINE_WIDTH), "{verilog}");
    assert!(lines[1..].iter().all(|line| line.trim_start().starts_with("^ (term")), "{verilog}");
}

#[test]
fn a_comment_wraps_between_words_and_keeps_its_lists() {
    let text = comment(&format!("{}\n  a   list", "word ".repeat(30)));
    assert_eq!(text, format!("//{}\n//{}\n//   a   list\n", " word".repeat(21), " word".repeat(9)));
}

#[test]
fn two_constants_that_ask_for_one_name_both_keep_their_values() {
    let verilog =
        module_with(|m, a| m.register("r", a.is_named("limit", 3_u8) | a.is_named("limit", 5_u8))).unwrap();
    assert!(verilog.contains("LIMIT = 4'd3;") && verilog.contains("LIMIT2 = 4'd5;"), "{verilog}");
    assert!(verilog.contains("(a == LIMIT) || (a == LIMIT2)"), "{verilog}");
}
