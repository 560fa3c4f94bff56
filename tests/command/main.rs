//! The command, run as a user runs it.

mod common;
mod hardware;
mod images;
mod rewriting;
mod sectors;
mod simulation;
mod soft;
mod text;
mod usage;
