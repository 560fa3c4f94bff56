mod fit;
mod report;

use std::path::PathBuf;

use cellcode_constraints::boards;
use cellcode_golden::HIGHEST_FLOOR;
use cellcode_golden::text::Remark;
use cellcode_rtl_gen::has_cores;
use cellcode_sim::choose::{CELLS, ERROR_RATES, LEVELS, Question, curves, with_cores};
use cellcode_sim::settings::Name;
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
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = clap::value_parser!(u32).range(*CELLS.start() as i64..=*CELLS.end() as i64))]
    cells: u32,
    /// The highest chance of losing data in that many cells
    #[arg(long, value_name = "RATE", default_value = "1e-12", value_parser = |text: &str| number_in(text, ERROR_RATES))]
    error_rate: f64,
    /// The least chance of any transition, seen or not [default: 1e-5 for a matrix, and else 0]
    #[arg(long, value_name = "CHANCE", value_parser = |text: &str| number_in(text, 0.0..=HIGHEST_FLOOR))]
    floor: Option<f64>,
    /// Design for counts that are worse by their sampling error
    #[arg(long, requires = "matrix", conflicts_with = "at")]
    cautious: bool,
    /// Levels of a cell, for a channel that does not say
    #[arg(long, value_name = "Q", value_parser = clap::value_parser!(u16).range(*LEVELS.start() as i64..=*LEVELS.end() as i64))]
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

pub fn run(arguments: &Arguments) -> Outcome {
    let question = Question {
        noise: arguments.channel.settings()?,
        levels: arguments.levels.map(usize::from),
        cells: arguments.cells as usize,
        error_rate: arguments.error_rate,
        floor: arguments.floor,
        is_cautious: arguments.cautious,
    };
    let search = question.search()?;
    if question.noise.channel == Some(Name::Awgn) {
        remark(&Remark::Note(
            "the code's rate is not known yet, so --at is taken as Es/N0, and each cell is read in 16 steps"
                .to_owned(),
        ));
    }
    let picture = arguments.plot.as_deref().map(Picture::create).transpose()?;
    let (demand, filter) =
        (&search.demand, &with_cores(arguments.hardware || arguments.fit.is_some(), has_cores));

    let searching = watch("Searching the families");
    let (mut answer, mut decoders) = (search.run(filter)?, Vec::new());
    picture.map(|picture| picture.draw(&curves(demand, filter, command_line()))).transpose()?;
    drop(searching);

    if let Some(target) = &arguments.fit {
        (answer.choice, decoders) = fit::leaders(answer.choice, demand, &crate::target::named(target))?;
    }
    if answer.choice.candidates.is_empty() {
        answer.help.get_or_insert_with(|| {
            "use a larger target or fewer --cells; --hardware lists the codes without placing them".to_owned()
        });
    }
    let report = Report { demand, answer: &answer, decoders: &decoders };
    print(&if arguments.json { format!("{:#}\n", report.to_json()) } else { report.to_text() })?;
    answer
        .help
        .map_or(Ok(()), |help| Err(Failure::Result(format!("no code meets the target\n  help: {help}"))))
}
