use std::path::PathBuf;

use cellcode_rtl_gen::Core;

use crate::failure::Outcome;
use crate::files::write_folder;
use crate::options::Cores;
use crate::progress::say;

/// Write the Verilog, with no outside tool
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
}

pub fn run(arguments: &Arguments) -> Outcome {
    let files = verilog_files(&arguments.cores.generate()?);
    write_folder(&arguments.output, &files)?;
    files.iter().for_each(|(name, _)| say(format!("wrote {}", arguments.output.join(name).display())));
    Ok(())
}

pub fn verilog_files(cores: &[Core]) -> Vec<(String, Vec<u8>)> {
    cores.iter().map(|core| (format!("{}.v", core.name()), core.verilog().into())).collect()
}
