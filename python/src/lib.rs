//! `cellcode._native`: arguments in, a library call, arrays or JSON out. The modules in `cellcode/` are its public face.

mod arrays;
mod batches;
mod choose;
mod cocotb;
mod code;
mod core;
mod failure;
mod files;
mod nand;
mod noise;
mod waiting;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::choose::choose;
    #[pymodule_export]
    use super::cocotb::{Case, from_beats};
    #[pymodule_export]
    use super::code::{Code, decode_image};
    #[pymodule_export]
    use super::core::Core;
    #[pymodule_export]
    use super::nand::{nand_detect, nand_layouts, nand_read, nand_write};
    #[pymodule_export]
    use super::noise::simulate;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
