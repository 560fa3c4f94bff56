//! One file for each subcommand.

pub mod analyze;
pub mod build;
pub mod choose;
pub mod completions;
pub mod correct;
pub mod corrupt;
pub mod decode;
pub mod doctor;
pub mod encode;
pub mod generate;
pub mod info;
pub mod nand;
pub mod sim;
pub mod synth;
pub mod verify;
