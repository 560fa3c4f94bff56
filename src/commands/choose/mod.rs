mod fit;
mod report;

use std::path::PathBuf;

use cellcode_constraints::boards;
use cellcode_golden::text::Remark;
use cellcode_golden::{Code, DEFAULT_FLOOR, Demand, HIGHEST_FLOOR};
use cellcode_rtl_gen::{Block, Request};
use cellcode_sim::choose::{Choice, Shift, Spread, advice, curves, shifted};
use cellcode_sim::{Amount, ChannelKind};
use clap::builder::PossibleValuesParser;

use crate::channel::ChannelArguments;
use crate::failure::{Failure, Outcome};
use crate::files::print;
use crate::points::number_in;
use crate::progress::{remark, watch};
use crate::report::{Picture, command_line};
use report::Report;

/// Find the code that stores the most in your memory
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellcode choose --matrix cells.csv --cells 1024 --error-rate 1e-12
  cellcode choose --matrix cells.csv --fit alchitry-cu --plot rates.svg
  cellcode choose --channel down --levels 8 --at 0.01 --json

Any spec that it prints goes straight to the other commands. It exits with 1 if no code meets the target.")]
pub struct Arguments {
    /// The most cells in a word
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = clap::value_parser!(u32).range(1..=65536))]
    cells: u32,
    /// The highest chance of losing data in that many cells
    #[arg(long, value_name = "RATE", default_value = "1e-12", value_parser = |text: &str| number_in(text, 1e-24..=0.5))]
    error_rate: f64,
    /// The least chance of any transition, seen or not [default: 1e-5 for a matrix, and else 0]
    #[arg(long, value_name = "CHANCE", value_parser = |text: &str| number_in(text, 0.0..=HIGHEST_FLOOR))]
    floor: Option<f64>,
    /// Design for counts that are worse by their sampling error
    #[arg(long, requires = "matrix", conflicts_with = "at")]
    cautious: bool,
    /// Levels of a cell, for a channel that does not say
    #[arg(long, value_name = "Q", value_parser = clap::value_parser!(u16).range(2..=256))]
    levels: Option<u16>,
    /// List only codes that have cores
    #[arg(long)]
    hardware: bool,
    /// List only the leaders whose decoders are placed and routed on this board, at its clock
    #[arg(long, value_name = "TARGET", value_parser = PossibleValuesParser::new(boards().map(|board| board.name)), ignore_case = true)]
    fit: Option<String>,
    /// Draw bits a cell against error rate, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    channel: ChannelArguments,
}

fn has_cores(code: &Code) -> Result<(), String> {
    let checked =
        [Block::Encoder, Block::Decoder].into_iter().try_for_each(|block| Request::new(block).check(code));
    checked.map_err(|_| "its codes that meet the target have no cores".to_owned())
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (rows, are_counts) = memory(arguments)?;
    let picture = arguments.plot.as_deref().map(Picture::create).transpose()?;
    let floor =
        arguments.floor.unwrap_or(if arguments.channel.matrix.is_some() { DEFAULT_FLOOR } else { 0.0 });
    let designed_for = if arguments.cautious { shifted(&rows, Shift::Worse)? } else { rows.clone() };
    let demand = Demand::new(&designed_for, floor, arguments.cells as usize, arguments.error_rate)?;
    let needs_cores = arguments.hardware || arguments.fit.is_some();
    let filter = &|code: &Code| if needs_cores { has_cores(code) } else { Ok(()) };

    let searching = watch("Searching the families");
    let choice = Choice::of(&demand, filter);
    let is_thin = are_counts && !arguments.cautious && !choice.candidates.is_empty();
    let spread = is_thin.then(|| Spread::of(&rows, &demand, filter)).transpose()?;
    let mut help = choice.candidates.is_empty().then(|| advice(&demand, filter));
    picture.map(|picture| picture.draw(&curves(&demand, filter, command_line()))).transpose()?;
    drop(searching);

    let (choice, decoders) = match &arguments.fit {
        Some(target) => fit::leaders(choice, &demand, &crate::target::named(target))?,
        None => (choice, Vec::new()),
    };
    if choice.candidates.is_empty() {
        help.get_or_insert_with(|| {
            "use a larger target or fewer --cells; --hardware lists the codes without placing them".to_owned()
        });
    }
    let report = Report {
        demand: &demand,
        choice: &choice,
        spread: spread.as_ref(),
        decoders: &decoders,
        help: help.as_deref(),
    };
    print(&if arguments.json { format!("{:#}\n", report.to_json()) } else { report.to_text() })?;
    help.map_or(Ok(()), |help| Err(Failure::Result(format!("no code meets the target\n  help: {help}"))))
}

/// The rows of the memory's matrix, and whether they are counts.
fn memory(arguments: &Arguments) -> Outcome<(Vec<Vec<f64>>, bool)> {
    let (kind, counts) = arguments.channel.kind_and_counts()?;
    if kind == ChannelKind::OfCode {
        return Err(Failure::usage("the memory is not given", "add --matrix FILE, or --channel with --at"));
    }
    let [Amount::Rate(at)] = arguments.channel.required_amounts(&[])?[..] else {
        return Err(Failure::usage("choose takes one rate", "give --at one number"));
    };
    let levels = arguments.levels.map(usize::from).or(kind.levels());
    let levels =
        levels.ok_or_else(|| Failure::usage("the number of levels is not given", "add --levels Q"))?;
    if kind == ChannelKind::Awgn {
        remark(&Remark::Note(
            "the code's rate is not known yet, so --at is taken as Es/N0, and each cell is read in 16 steps"
                .to_owned(),
        ));
    }
    let chances = kind.noise(levels)?.to_rows(levels, at)?;
    match counts.filter(|_| at == 1.0) {
        Some(counts) => Ok((counts, true)),
        None if arguments.cautious => Err(Failure::usage(
            "--cautious needs counts, and the matrix has chances",
            "give how many cells were read as each value",
        )),
        None => Ok((chances, false)),
    }
}
