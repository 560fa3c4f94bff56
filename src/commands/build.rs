use std::path::PathBuf;

use cellcode_constraints::{CLOCK_PORT, LEDS_PORT, RESET_PORT};
use cellcode_rtl_gen::base_name;
use cellcode_rtl_gen::tops::TopPorts;
use cellcode_testbench::{Plan, Report, SelfTest};
use cellcode_toolchain::REQUIRED;
use rayon::prelude::*;

use super::generate::verilog_files;
use super::synth::{Measured, table};
use super::verify::verify;
use crate::datasheet::Datasheet;
use crate::failure::{Failure, Outcome};
use crate::files::write_folder;
use crate::options::{Cores, Target};
use crate::progress::{say, step};

/// Generate, co-simulate, place and route, pack a bitstream, and write the datasheet
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellcode build ncc:n=13,q=8
  cellcode build ncc:n=13,q=8 --block corrector --lanes 13 -o wide

The bitstream is a self-test of the cores. Nothing is written unless every step passes.")]
pub struct Arguments {
    #[command(flatten)]
    cores: Cores,
    #[command(flatten)]
    target: Target,
    /// The folder to write to [default: named after the spec]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (cores, board) = (arguments.cores.generate()?, arguments.target.board());
    let code = &cores[0].code;
    let name = arguments.cores.name.clone().unwrap_or_else(|| base_name(code));
    let folder = arguments.output.clone().unwrap_or_else(|| name.clone().into());
    if let Some(file) = folder.ancestors().find(|path| path.exists()).filter(|path| !path.is_dir()) {
        return Err(Failure::usage(format!("{} is not a folder", file.display()), "name a folder with -o"));
    }
    let tools = REQUIRED.map(|tool| tool.version()).into_iter().collect::<Result<Vec<_>, _>>()?;
    let ports = TopPorts { clock: CLOCK_PORT, reset_button: RESET_PORT, leds: LEDS_PORT };
    let self_test = SelfTest::new(&format!("{name}_self_test"), &ports, &cores)?;
    let top = &self_test.design;
    cellcode_synth::refuse_if_hopeless(top, &top.name, board)?;

    let reports: Vec<Report> =
        cores.par_iter().map(|core| verify(core, Plan::default())).collect::<Result<_, _>>()?;
    step(format!("Co-simulating {}", top.name), || self_test.verify())?;
    let (packed, measured) = rayon::join(
        || step(format!("Placing and routing {}", top.name), || cellcode_synth::bitstream(top, board)),
        || cores.par_iter().map(|core| Measured::new(core, board, 1)).collect::<Result<Vec<_>, _>>(),
    );
    let (measured, (bitstream, layout)) = (measured?, packed?);

    let datasheet = Datasheet {
        name: &name,
        board,
        measured: &measured,
        reports: &reports,
        self_test: &self_test,
        layout,
        tools: &tools,
    };
    let mut files = verilog_files(&cores);
    files.extend([(format!("{name}.md"), datasheet.to_string().into()), (format!("{name}.bin"), bitstream)]);
    write_folder(&folder, &files)?;

    let words: usize = reports.iter().map(Report::words).sum();
    let names: Vec<&str> = files.iter().map(|(name, _)| name.as_str()).collect();
    say(format!("\n{code} on the {}\n\n{}", board.title, table(&measured)));
    say(format!("Co-simulation: {words} words agree with the model."));
    say(format!(
        "Self-test bitstream: {} of {} logic cells, placed and routed at {:.1} MHz.",
        layout.logic_cells.used, layout.logic_cells.available, layout.mhz
    ));
    say(format!("Wrote to {}: {}", folder.display(), names.join(", ")));
    Ok(())
}
