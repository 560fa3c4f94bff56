//! The command, run as a user runs it.

mod board;
mod choose;
mod common;
mod hardware;
mod images;
mod nand;
mod overwrite;
mod package;
mod pins;
mod pipes;
mod plain;
mod readings;
mod reed_solomon;
mod rewriting;
mod salvage;
mod scrambling;
mod sectors;
mod simulation;
mod soft;
mod stopping;
mod studies;
mod symbols;
mod text;
mod tools;
mod tutorial;
mod usage;
