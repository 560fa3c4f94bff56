use cellcode_golden::faults::{Direction, Faults};
use cellcode_golden::{Code, Level, Status};
use cellcode_sim::{Amount, Channel};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use crate::engine::Jobs;
use crate::failure::{Failure, Outcome};
use crate::files::packing::cells_to_bytes;
use crate::files::raw::Raw;
use crate::files::{Input, Output, image};
use crate::options::{Form, Pages, Spec, Streams};
use crate::progress::{plural, say};
use crate::text::{self, Rows};

/// Add channel errors to a cell image, or to words
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellcode corrupt ncc:n=13,q=8 photo.cells --at 0.001 --seed 7 -o aged.cells
  echo 6 6 6 6 6 2 2 2 2 2 | cellcode corrupt ncc:n=10,q=8 --channel down --exactly 2

A cell image is recognised by its header. Anything else is read as text, unless --raw is given.")]
#[command(group = clap::ArgGroup::new("amount").required(true))]
pub struct Arguments {
    #[command(flatten)]
    spec: Spec,
    #[command(flatten)]
    streams: Streams,
    #[command(flatten)]
    form: Form,
    /// What an error does [default: the errors that the code is made for]
    #[arg(long, value_enum)]
    channel: Option<Kind>,
    /// The largest error of down or up; each size up to it is as likely
    #[arg(long, default_value_t = 1, requires = "channel")]
    magnitude: usize,
    /// The chance that a cell is hit
    #[arg(long, value_name = "P", group = "amount", allow_negative_numbers = true)]
    at: Option<f64>,
    /// How many cells of each word are hit
    #[arg(long, value_name = "T", group = "amount")]
    exactly: Option<usize>,
    /// Chooses the errors [default: a new one, which is shown]
    #[arg(long)]
    seed: Option<u64>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// The level falls, and stops at 0
    Down,
    /// The level rises, and stops at the highest
    Up,
    /// A bit flips
    Bsc,
}

impl Arguments {
    fn faults(&self, code: &Code) -> Outcome<Faults> {
        let direction = match self.channel {
            None => return Ok(code.faults()),
            Some(Kind::Bsc) if code.levels() == 2 => {
                return Ok(Faults::flips(0));
            }
            Some(Kind::Bsc) => {
                return Err(Failure::usage(
                    format!("bsc flips bits, and {code} has {} levels", code.levels()),
                    "use --channel down or up",
                ));
            }
            Some(Kind::Down) => Direction::Down,
            Some(Kind::Up) => Direction::Up,
        };
        if !(1..code.levels()).contains(&self.magnitude) {
            let cause =
                format!("--magnitude {} is out of range for {} levels", self.magnitude, code.levels());
            return Err(Failure::usage(cause, format!("use from 1 to {}", code.levels() - 1)));
        }
        Ok(Faults::new((1..=self.magnitude).map(|size| direction.step(size)).collect(), 0))
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let code = &arguments.spec.code()?;
    let amount = arguments.exactly.map_or(Amount::Rate(arguments.at.unwrap_or_default()), Amount::Exactly);
    let channel = Channel::new(code, arguments.faults(code)?, amount)?;
    let seed = arguments.seed.unwrap_or_else(|| rand::random::<u32>().into());
    let (mut random, mut cells_seen, mut changed) = (Xoshiro256PlusPlus::seed_from_u64(seed), 0, 0);
    let mut corrupt = |mut cells: Vec<Level>| {
        cells_seen += cells.len() as u64;
        changed +=
            cells.chunks_mut(code.cells()).map(|word| channel.corrupt(word, &mut random) as u64).sum::<u64>();
        cells
    };

    let Form { raw: is_raw, words } = arguments.form;
    let mut input = Input::open(arguments.streams.input.as_deref())?;
    let is_text = words || !(is_raw || image::is_image(&mut input)?);
    let path = arguments.streams.output.as_deref();
    let mut output = if is_text { Output::create(path) } else { Output::create_binary(path) }?;
    if is_text {
        let mut rows = Rows::new(input, code)?;
        while let Some(cells) = rows.next_job()? {
            let statuses = vec![Status::Ok; cells.len() / code.cells()];
            output.write(text::format_words(code, (corrupt(cells), statuses)).0.as_bytes())?;
        }
    } else if is_raw {
        let raw = Raw::new(code, &Pages::default())?;
        let mut chunks = raw.chunks(input)?;
        while let Some((offset, bytes)) = chunks.next_job()? {
            output.write(&raw.write(&corrupt(raw.read(offset, &bytes)?)))?;
        }
    } else {
        corrupt_image(code, input, &mut output, corrupt)?;
    }
    output.commit()?;
    say(format!("changed {changed} of {} (--seed {seed})", plural(cells_seen, "cell")));
    Ok(())
}

/// Only the cells change: the header and the records are not stored in cells.
fn corrupt_image(
    code: &Code,
    input: Input,
    output: &mut Output,
    mut corrupt: impl FnMut(Vec<Level>) -> Vec<Level>,
) -> Outcome {
    let mut reader = image::Reader::open(input, code)?;
    output.write(&image::header(code, reader.block_bytes, reader.write))?;
    while let Some(block) = reader.next_job()?.filter(|block| block.record_is_whole) {
        output.write(&image::block_to_bytes(code, block.record, &corrupt(block.cells(code))))?;
    }
    output.write(&reader.end.ok_or_else(|| reader.damaged())?.to_bytes())?;
    while let Some(cells) = reader.next_spare()? {
        output.write(&cells_to_bytes(code, &corrupt(cells)))?;
    }
    Ok(())
}
