use std::path::PathBuf;

use cellcode_rtl_gen::Core;

use crate::failure::Outcome;
use crate::files::write_folder;
use crate::options::Cores;
use crate::package::{self, datasheet::Datasheet};
use crate::progress::say;

/// Write the Verilog and its package, with no outside tool
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellcode gen ncc:n=13,q=8 -o rtl
  cellcode gen ncc:n=13,q=8 --block corrector --lanes 13 --name fix_word")]
pub struct Arguments {
    #[command(flatten)]
    cores: Cores,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR", default_value = ".")]
    output: PathBuf,
    /// Write each core's Verilog and nothing else
    #[arg(long)]
    verilog_only: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let cores = arguments.cores.generate()?;
    let package = |core: &Core| {
        [
            package::files(core),
            vec![Datasheet { name: core.name(), cores: std::slice::from_ref(core), built: None }.to_file()],
        ]
        .concat()
    };
    let files: Vec<_> = if arguments.verilog_only {
        cores.iter().map(package::verilog).collect()
    } else {
        cores.iter().flat_map(package).collect()
    };
    write_folder(&arguments.output, &files)?;
    let beside = if arguments.verilog_only {
        ""
    } else {
        ", with its datasheet, manifest, test bench and FuseSoC core"
    };
    cores.iter().for_each(|core| {
        say(format!("wrote {}{beside}", arguments.output.join(format!("{}.v", core.name())).display()))
    });
    Ok(())
}
