//! A second try for cores that need more logic than the device has.

use cellcode_rtl_gen::Core;
use cellcode_testbench::Progress;

/// The cores with `--memory block`, unless the user has chosen their memories.
pub fn in_block_ram(cores: &[Core], progress: &dyn Progress) -> Option<Vec<Core>> {
    let others = cores.iter().map(Core::in_block_ram).collect::<Option<_>>()?;
    progress.note("the device has too few logic cells for --memory auto, so --memory block is tried");
    Some(others)
}
