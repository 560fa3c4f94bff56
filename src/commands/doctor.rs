use cellcode_toolchain::{ECPPACK, Error, IVERILOG, NEXTPNR_ECP5, REQUIRED};

use crate::failure::{Failure, Outcome};
use crate::files::print;

/// Show which outside tools are there, and how to install the rest
#[derive(clap::Args)]
#[command(after_help = "Example:
  cellcode doctor

It installs nothing. It exits with 3 if a tool that a command needs is missing.")]
pub struct Arguments {}

pub fn run() -> Outcome {
    let mut packages = Vec::new();
    for tool in REQUIRED.into_iter().chain([IVERILOG, NEXTPNR_ECP5, ECPPACK]) {
        let version = tool.version();
        if version.is_err() && REQUIRED.contains(&tool) {
            packages.push(tool.package);
        }
        let state = match version {
            Ok(version) => format!("ok       {version}"),
            Err(Error::Missing { .. }) => {
                let state = if REQUIRED.contains(&tool) { "missing " } else { "optional" };
                format!("{state} needed for {}; Debian package {}", tool.needed_for, tool.package)
            }
            Err(Error::Failed { reason, .. }) => format!("broken   {reason}; needed for {}", tool.needed_for),
        };
        print(&format!("{:14} {state}\n", tool.program))?;
    }
    if packages.is_empty() {
        return Ok(());
    }
    Err(Failure::Tool(format!(
        "some tools are missing; info, gen and the model's commands work without them\n  \
         help: on Debian or Ubuntu, run: sudo apt-get install {}\n  \
         help: elsewhere, YosysHQ's OSS CAD Suite has all but the C++ compiler",
        packages.join(" ")
    )))
}
