use std::path::PathBuf;

use cellcode_formats::facts::{to_json, to_table};
use cellcode_golden::Fact;
use cellcode_sim::Amount;
use cellcode_sim::analysis::{self, Question, Table};
use cellcode_sim::plot::Plot;
use serde_json::json;

use crate::channel::ChannelArguments;
use crate::failure::{Failure, Outcome};
use crate::files::print;
use crate::options::parse_spec;
use crate::points::{Points, parse_counts};
use crate::progress::watch;
use crate::report::{Picture, command_line};

/// Compute error rates, capacities and bounds, with no sampling
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellcode analyze ncc:n=13,q=8 --at 0.05,0.1
  cellcode analyze bch:m=13,t=8,k=4096 --at 1e-4:1e-3:1e-4 --plot tail.svg
  cellcode analyze --channel barrier --levels 3 --at 0.009 --p-out 0.13 --length 128
  cellcode analyze --confusable 0/2/0/3/3/0/0/0 2/0/0/2/4/0/0/0")]
pub struct Arguments {
    /// The codes. Without one, only the channel is analysed
    #[arg(value_name = "SPEC")]
    specs: Vec<String>,
    /// Levels of a cell, when there is no spec
    #[arg(long, value_name = "Q", conflicts_with = "specs", value_parser = clap::value_parser!(u16).range(2..=1024))]
    levels: Option<u16>,
    /// Cells in a word, for the finite-length bound when there is no spec: a number, a list or a range
    #[arg(long, value_name = "N", conflicts_with = "specs", value_parser = parse_counts)]
    length: Option<Points>,
    /// The word error rate of that bound [default: the code's own if it is known, else 0.001]
    #[arg(long, value_name = "RATE")]
    error_rate: Option<f64>,
    /// Test whether errors can turn a word with the first histogram into one with the second
    #[arg(long, num_args = 2, value_name = "COUNTS", value_parser = parse_histogram)]
    confusable: Vec<Histogram>,
    /// Show only this table
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
    /// Draw the first table that has curves, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    channel: ChannelArguments,
}

#[derive(Clone)]
struct Histogram(Vec<usize>);

fn parse_histogram(text: &str) -> Result<Histogram, String> {
    let counts = text
        .split(['/', ','])
        .map(|count| count.trim().parse::<u16>().map(usize::from))
        .collect::<Result<Vec<_>, _>>();
    counts
        .ok()
        .filter(|counts| counts.len() <= 1024)
        .map(Histogram)
        .ok_or("a histogram is the count of each level, such as 0/2/0/3".to_owned())
}

pub fn run(arguments: &Arguments) -> Outcome {
    let picture = arguments.plot.as_deref().map(Picture::create).transpose()?;
    let mut tables = tables(arguments)?;
    if let Some(name) = &arguments.table {
        let names: Vec<&str> = tables.iter().map(|table| table.name).collect();
        tables.retain(|table| table.name == name);
        if tables.is_empty() {
            return Err(Failure::usage(
                format!("there is no table {name:?} here"),
                format!("the choices are {}", names.join(", ")),
            ));
        }
    }
    if let Some(picture) = picture {
        let table = tables.iter().find(|table| !table.plotted.is_empty());
        let table =
            table.ok_or_else(|| Failure::usage("there is no curve to plot", "add --at with a range"))?;
        picture.draw(&Plot::of_table(table, command_line()))?;
    }
    if arguments.json {
        let rows = |table: &Table| {
            (table.name, table.rows.iter().map(|row| to_json(row)).collect::<serde_json::Value>())
        };
        return print(&format!(
            "{:#}\n",
            json!({ "command": command_line(), "tables": tables.iter().map(rows).collect::<serde_json::Value>() })
        ));
    }
    print(
        &tables
            .iter()
            .map(|table| format!("{}: {}.\n\n{}", table.name, table.title, to_table(&table.rows)))
            .collect::<Vec<_>>()
            .join("\n"),
    )
}

fn tables(arguments: &Arguments) -> Outcome<Vec<Table>> {
    let (kind, error_rate) = (arguments.channel.kind()?, arguments.error_rate);
    let rate = |amount: Amount| {
        if let Amount::Rate(rate) = amount {
            Ok(rate)
        } else {
            Err(Failure::usage("analyze takes rates, not --exactly", "use --at, or cellcode sim"))
        }
    };
    let points = &arguments.channel.amounts().into_iter().map(rate).collect::<Outcome<Vec<f64>>>()?;
    if let Some(rate) = error_rate.filter(|rate| !(*rate > 0.0 && *rate < 1.0)) {
        return Err(Failure::usage(format!("{rate} is not an error rate"), "give one between 0 and 1"));
    }
    let (mut tables, watch) = (Vec::new(), watch("Analysing"));
    if let [first, second] = &arguments.confusable[..] {
        tables.push(analysis::confusability(&first.0, &second.0)?);
    } else if arguments.specs.is_empty() {
        let levels = arguments.levels.map(usize::from).or(kind.levels());
        let noise = &kind.noise(levels.ok_or_else(|| {
            Failure::usage("there is nothing to analyse", "give a spec, or --channel with --levels")
        })?)?;
        let lengths: Vec<usize> = arguments
            .length
            .iter()
            .flat_map(|lengths| &lengths.0)
            .map(|&length| length as usize)
            .filter(|&length| length > 0)
            .collect();
        tables =
            analysis::of_channel(&Question { noise, points, error_rate }, levels.unwrap_or(2), &lengths)?;
    }
    for (index, spec) in arguments.specs.iter().enumerate() {
        watch.set(format!("code {} of {}", index + 1, arguments.specs.len()));
        let code = parse_spec(spec)?;
        for mut table in
            analysis::of_code(&code, &Question { noise: &kind.noise_for(&code)?, points, error_rate })?
        {
            table.rows.iter_mut().for_each(|row| row.insert(0, Fact::text("spec", &code)));
            match tables.iter_mut().find(|earlier| earlier.name == table.name) {
                Some(earlier) => earlier.rows.extend(table.rows),
                None => tables.push(table),
            }
        }
    }
    if tables.is_empty() {
        return Err(Failure::usage("the amount of noise is not given", "add --at P"));
    }
    Ok(tables)
}
