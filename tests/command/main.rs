//! The command, run as a user runs it.

mod board;
mod common;
mod hardware;
mod images;
mod package;
mod rewriting;
mod sectors;
mod simulation;
mod soft;
mod text;
mod usage;
