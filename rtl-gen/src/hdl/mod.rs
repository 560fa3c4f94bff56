//! A typed HDL builder with run-time widths, on rust-hdl.
//!
//! Widths are checked as expressions are built, and a mismatch panics at the generator's line.
//! Names, drivers and loops are checked when the module is finished.

mod check;
mod emit;
mod module;
mod names;
mod netlist;
mod operators;
mod print;
mod signal;
#[cfg(test)]
mod tests;

pub(crate) use module::{Memory, Module};
pub(crate) use names::check_module_name;
pub(crate) use signal::{NetId, Signal};
