//! NAND pages, against the controllers as `controllers` has them.

mod common;
mod controllers;
mod descriptions;
mod detection;
mod pages;
