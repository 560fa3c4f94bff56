//! A target for each reader. `make fuzz` runs them under libFuzzer, and `make test` on seeded changes to their examples.
//!
//! A target panics if its reader does, or if what the reader accepts breaks a property.

mod image;
mod link;
mod nand;
mod readings;
mod spec;
mod text;

/// One reader under test.
pub struct Target {
    /// What `make fuzz ONLY=...` calls it.
    pub name: &'static str,
    /// Gives the bytes to the reader, and says whether it accepted them.
    pub run: fn(&[u8]) -> bool,
    /// Inputs that it accepts.
    pub examples: fn() -> Vec<Vec<u8>>,
}

/// Every target.
pub const TARGETS: [Target; 10] = [
    spec::TARGET,
    text::WORDS,
    text::MATRIX,
    readings::TARGET,
    text::FROZEN,
    text::CHECKS,
    text::PINS,
    image::TARGET,
    link::TARGET,
    nand::TARGET,
];

/// Examples whose first byte chooses the options.
fn numbered(examples: &[(u8, &str)]) -> Vec<Vec<u8>> {
    examples.iter().map(|&(choice, text)| [&[choice], text.as_bytes()].concat()).collect()
}
