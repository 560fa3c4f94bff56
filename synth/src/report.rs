//! Reads what nextpnr says of a design.

use serde_json::Value;

/// The iCE40's names, and the ECP5's.
const LOGIC_CELLS: [&str; 2] = ["ICESTORM_LC", "TRELLIS_COMB"];
const RAMS: [&str; 2] = ["ICESTORM_RAM", "DP16KD"];
/// Cells that share a tile share its clock enable and reset, so placement can fail short of 100%.
const CROWDED_PERCENT: usize = 80;

/// How much of one resource a design takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usage {
    /// By the design.
    pub used: usize,
    /// In the device.
    pub available: usize,
}

/// A design, placed and routed.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// A logic cell is a LUT of four inputs, a flip-flop and a carry. On the ECP5 it is the LUT alone.
    pub logic_cells: Usage,
    /// Block RAMs: of 4 kbit on the iCE40, and 18 on the ECP5.
    pub rams: Usage,
    /// The highest clock.
    pub mhz: f64,
}

pub(crate) fn layout(report: &str) -> Option<Layout> {
    let report: Value = serde_json::from_str(report).ok()?;
    let usage = |resource: &str| {
        let count = |key: &str| Some(report["utilization"][resource][key].as_u64()? as usize);
        Some(Usage { used: count("used")?, available: count("available")? })
    };
    let clocks = report["fmax"].as_object()?.values().filter_map(|clock| clock["achieved"].as_f64());
    Some(Layout {
        logic_cells: LOGIC_CELLS.into_iter().find_map(usage)?,
        rams: RAMS.into_iter().find_map(usage)?,
        mhz: clocks.reduce(f64::min)?,
    })
}

/// What ran out, from the log of a failed run.
pub(crate) fn shortage(log: &str) -> Option<(&'static str, Usage)> {
    let usage = |resource: &str| {
        let (used, rest) = log.split_once(&format!("{resource}:"))?.1.split_once('/')?;
        Some(Usage {
            used: used.trim().parse().ok()?,
            available: rest.split_whitespace().next()?.parse().ok()?,
        })
    };
    let (cells, rams) = (
        LOGIC_CELLS.into_iter().find_map(usage)?,
        RAMS.into_iter().find_map(usage).unwrap_or(Usage { used: 0, available: 0 }),
    );
    let crowded = 100 * cells.used > CROWDED_PERCENT * cells.available && log.contains("Unable to");
    [
        (cells.used > cells.available, "logic cells", cells),
        (rams.used > rams.available, "block RAMs", rams),
        (crowded, "logic cells, too many to place", cells),
    ]
    .into_iter()
    .find_map(|(ran_out, resource, usage)| ran_out.then_some((resource, usage)))
}

/// The module that yosys has met twice, from the log of a failed run.
pub(crate) fn redefined(log: &str) -> Option<String> {
    Some(log.split_once("Re-definition of module `\\")?.1.split_once('\'')?.0.to_owned())
}

/// What nextpnr has against the pins or the package, from the log of a failed run.
pub(crate) fn complaint_about_pins(log: &str) -> Option<String> {
    let error = log.lines().find_map(|line| line.strip_prefix("ERROR: "))?;
    let is_about_pins = ["pin", "package", "constrain", "(on line"].iter().any(|word| error.contains(word));
    is_about_pins.then(|| error.trim_end_matches('.').to_owned())
}
