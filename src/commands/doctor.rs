use cellcode_toolchain::{ECPPACK, Error, IVERILOG, NEXTPNR_ECP5, REQUIRED};

use crate::failure::{Failure, Outcome};
use crate::files::print;

/// Show which outside tools are there and new enough, and how to install the rest
#[derive(clap::Args)]
#[command(after_help = "Example:
  cellcode doctor

It installs nothing. It exits with 3 if a tool that a command needs is missing or too old.")]
pub struct Arguments {}

pub fn run() -> Outcome {
    let mut packages = Vec::new();
    for tool in REQUIRED.into_iter().chain([IVERILOG, NEXTPNR_ECP5, ECPPACK]) {
        let version = tool.checked_version();
        if version.is_err() && REQUIRED.contains(&tool) && !packages.contains(&tool.package) {
            packages.push(tool.package);
        }
        let state = match version {
            Ok(version) => format!("ok       {version}"),
            Err(Error::Missing { .. }) => {
                let state = if REQUIRED.contains(&tool) { "missing " } else { "optional" };
                format!("{state} needed for {}; Debian package {}", tool.needed_for, tool.package)
            }
            Err(Error::TooOld { found, .. }) => format!("too old  {found}; needed for {}", tool.needed_for),
            Err(Error::Failed { reason, .. }) => format!("broken   {reason}; needed for {}", tool.needed_for),
        };
        let least = tool.least.map_or(String::new(), |least| format!(" [{least} or later]"));
        print(&format!("{:14} {state}{least}\n", tool.program))?;
    }
    if packages.is_empty() {
        return Ok(());
    }
    Err(Failure::Tool(format!(
        "some tools are missing or too old; info, gen and the model's commands work without them\n  \
         help: on Debian 12, Ubuntu 24.04 or later, run: sudo apt-get install {}\n  \
         help: elsewhere, YosysHQ's OSS CAD Suite has all but the C++ compiler",
        packages.join(" ")
    )))
}
