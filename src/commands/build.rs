use std::path::PathBuf;

use cellcode_constraints::{Board, Family};
use cellcode_rtl_gen::tops::board::{Pll, with_leds};
use cellcode_rtl_gen::{Core, base_name};
use cellcode_synth::{Error, Layout, WITHIN_LUCK};
use cellcode_testbench::board::BoardTop;
use cellcode_testbench::{Plan, Report};
use cellcode_toolchain::{COMPILER, VERILATOR, YOSYS};
use rayon::prelude::*;

use super::synth::{Measured, table};
use super::verify::verify;
use crate::failure::{Failure, Outcome};
use crate::options::Cores;
use crate::package::datasheet::{Built, Datasheet};
use crate::package::{self, File, Overwrite};
use crate::progress::{plural, say, step, watch};
use crate::target::Target;

/// Generate, co-simulate, place and route, pack a bitstream, and write the datasheet
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellcode build ncc:n=13,q=8
  cellcode build ncc:n=13,q=8 --block corrector --lanes 13 -o wide
  cellcode build bch:m=8,t=4 --target up5k --pins mine.pcf --clock-mhz 12

The bitstream has a serial link to the cores, and a self-test. Nothing is written unless every step passes.")]
pub struct Arguments {
    #[command(flatten)]
    cores: Cores,
    /// The folder to write to [default: named after the spec]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    overwrite: Overwrite,
    #[command(flatten)]
    target: Target,
}

/// Some cores on a board.
pub struct Bitstream<'a> {
    pub file: File,
    pub cores: &'a [Core],
    pub layout: Layout,
    /// Its speed, and where that comes from.
    pub clock: String,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (cores, board) = (arguments.cores.generate()?, &arguments.target.board()?);
    let code = &cores[0].code;
    let name = arguments.cores.name.clone().unwrap_or_else(|| base_name(code));
    let folder = arguments.output.clone().unwrap_or_else(|| name.clone().into());
    if let Some(file) = folder.ancestors().find(|path| path.exists()).filter(|path| !path.is_dir()) {
        return Err(Failure::usage(format!("{} is not a folder", file.display()), "name a folder with -o"));
    }
    let mut files: Vec<File> = {
        let _watch = watch("Making the test vectors");
        cores.iter().flat_map(package::files).collect()
    };
    let still_to_make = ["md", "bin"].map(|end| (format!("{name}.{end}"), Vec::new()));
    arguments.overwrite.check(&folder, &[&files[..], &still_to_make].concat())?;
    if board.leds.len() < 2 {
        let leds = plural(board.leds.len(), "LED");
        say(format!(
            "note: the pin file places {leds} of leds[0] to leds[7], so none shows a failed self-test"
        ));
    }
    let flow = cellcode_synth::tools(board);
    let tools = [VERILATOR, COMPILER, YOSYS, flow.router, flow.packer]
        .map(|tool| tool.version())
        .into_iter()
        .collect::<Result<Vec<_>, _>>()?;
    cores.iter().try_for_each(|core| cellcode_synth::refuse_if_hopeless(&core.design, core.name(), board))?;

    let reports: Vec<Report> =
        cores.par_iter().map(|core| verify(core, Plan::default())).collect::<Result<_, _>>()?;
    let (bitstreams, measured) = rayon::join(
        || bitstreams(&name, &cores, board),
        || cores.par_iter().map(|core| Measured::new(core, board, 1)).collect::<Result<Vec<_>, _>>(),
    );
    let (measured, bitstreams) = (measured?, bitstreams?);

    let built =
        Built { board, measured: &measured, reports: &reports, bitstreams: &bitstreams, tools: &tools };
    files.push(Datasheet { name: &name, cores: &cores, built: Some(built) }.to_file());
    files.extend(bitstreams.iter().map(|bitstream| bitstream.file.clone()));
    arguments.overwrite.write(&folder, &files)?;

    say(format!("\n{code} on the {}\n\n{}", board.title, table(&measured)));
    say(format!(
        "Co-simulation: {} words agree with the model.",
        reports.iter().map(Report::words).sum::<usize>()
    ));
    for Bitstream { file: (file, _), layout: Layout { logic_cells, mhz, .. }, clock, .. } in &bitstreams {
        say(format!(
            "{file}: {} of {} logic cells, placed and routed at {mhz:.1} MHz; it runs at {clock}.",
            logic_cells.used, logic_cells.available
        ));
    }
    say(format!("Wrote {} files to {}. Start with {name}.md.", files.len(), folder.display()));
    Ok(())
}

/// One with every core, or one for each if they do not fit together.
fn bitstreams<'a>(name: &str, cores: &'a [Core], board: &Board) -> Outcome<Vec<Bitstream<'a>>> {
    match bitstream(name, cores, board)? {
        Err(Error::DoesNotFit { .. }) if cores.len() > 1 => {
            say("note: the cores do not fit the board together, so each gets a bitstream of its own");
            cores.par_chunks(1).map(|core| Ok(bitstream(core[0].name(), core, board)??)).collect()
        }
        whole => Ok(vec![whole?]),
    }
}

/// At the oscillator's speed if that can be met, and else through a PLL. The top that is packed is also simulated.
fn bitstream<'a>(name: &str, cores: &'a [Core], board: &Board) -> Outcome<Result<Bitstream<'a>, Error>> {
    let (mut pll, mut is_on_pad): (Option<Pll>, _) = (None, false);
    loop {
        let mhz = pll.map_or(board.clock_mhz, |pll| pll.mhz);
        let top = BoardTop::new(&format!("{name}_board"), cores, mhz)?;
        let design = pll.map_or_else(|| top.design.clone(), |pll| pll.around(&top.design, is_on_pad));
        let design = with_leds(design, &board.leds);
        match step(format!("Placing and routing {}", design.name), || {
            cellcode_synth::bitstream(&design, board, mhz)
        }) {
            Ok((bytes, layout)) => {
                step(format!("Co-simulating {}", top.design.name), || top.verify(cores))?;
                let clock = format!("{mhz:.1} MHz{}", if pll.is_some() { " from a PLL" } else { "" });
                return Ok(Ok(Bitstream { file: (format!("{name}.bin"), bytes), cores, layout, clock }));
            }
            Err(Error::TimingMissed { reached, .. })
                if board.family == Family::Ice40
                    && let Some(slower) = Pll::below(board.clock_mhz, WITHIN_LUCK * reached) =>
            {
                pll = Some(slower)
            }
            Err(error) if error.wants_pll_on_pad() && !is_on_pad => is_on_pad = true,
            Err(error) => return Ok(Err(error)),
        }
    }
}
