use std::io::Write;

use cellcode_formats::packing::values;
use cellcode_formats::text::{self, Rows};
use cellcode_formats::{Jobs, image, raw};
use cellcode_golden::text::starts_like_an_image;
use cellcode_golden::{Code, Level, Status};
use cellcode_sim::Channel;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use crate::channel::ChannelArguments;
use crate::failure::{Failure, Outcome};
use crate::files::Output;
use crate::options::Spec;
use crate::progress::{plural, say};
use crate::streams::{Form, Streams, Text};

/// Add channel errors to a cell image, or to words
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellcode corrupt bch:m=10,t=4,k=512 photo.cells --at 0.0001 --seed 7 -o aged.cells
  echo 6 6 6 6 6 2 2 2 2 2 | cellcode corrupt ncc:n=10,q=8 --channel down --exactly 2

A cell image is recognised by its header. Anything else is read as text, unless --raw is given.
Through awgn, text becomes LLRs, and an image keeps their signs.")]
pub struct Arguments {
    #[command(flatten)]
    spec: Spec,
    #[command(flatten)]
    streams: Streams,
    #[command(flatten)]
    form: Form,
    #[command(flatten)]
    text: Text,
    /// Chooses the errors [default: a new one, which is shown]
    #[arg(long)]
    seed: Option<u64>,
    #[command(flatten)]
    channel: ChannelArguments,
}

/// A channel at work.
struct Ageing {
    channel: Channel,
    random: Xoshiro256PlusPlus,
    seen: usize,
    changed: usize,
}

impl Ageing {
    fn cells(&mut self, mut cells: Vec<Level>) -> Vec<Level> {
        self.seen += cells.len();
        self.changed += self.channel.corrupt(&mut cells, &mut self.random);
        cells
    }

    fn text(&mut self, code: &Code, cells: Vec<Level>) -> String {
        let Some(llrs) = self.channel.llrs(&cells, &mut self.random) else {
            let statuses = vec![Status::Ok; cells.len() / code.cells()];
            return text::format_words(code, (self.cells(cells), statuses)).0;
        };
        self.seen += cells.len();
        self.changed += llrs.iter().zip(cells).filter(|&(&llr, cell)| Level::from(llr < 0.0) != cell).count();
        let mut lines = String::new();
        for word in llrs.chunks(code.cells()) {
            text::format_llrs(word, &mut lines);
            lines += " # ok\n";
        }
        lines
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (code, chosen) = (&arguments.spec.code()?, arguments.channel.choose()?);
    let [amount] = chosen.required_amounts()?[..] else {
        return Err(Failure::usage("corrupt takes one point", "give one number"));
    };
    let (noise, seed) =
        (chosen.noise_for(code)?, arguments.seed.unwrap_or_else(|| rand::random::<u32>().into()));
    let mut ageing = Ageing {
        channel: Channel::new(code, &noise, amount)?,
        random: Xoshiro256PlusPlus::seed_from_u64(seed),
        seen: 0,
        changed: 0,
    };

    let Form { raw: is_raw, words } = arguments.form;
    let mut input = arguments.streams.open()?;
    let is_text = words || !(is_raw || starts_like_an_image(&mut input)?);
    if !is_text {
        arguments.text.refuse()?;
    }
    if !is_text && noise.erases() && values(code) == code.levels() {
        return Err(Failure::usage(
            format!("the stored cells of {code} have no room for erasures"),
            "use text, or a code made for them, such as polar:frozen=bec",
        ));
    }
    let path = arguments.streams.output.as_deref();
    let mut output = if is_text { Output::create(path) } else { Output::create_binary(path) }?;
    if is_text {
        let mut rows = Rows::new(input, code, arguments.text.options(false))?;
        while let Some(cells) = rows.next_job()? {
            output
                .write_all(ageing.text(code, cells).as_bytes())
                .map_err(Failure::io("write", "the output"))?;
        }
    } else if is_raw {
        raw::age(code, input, &mut output, |cells| ageing.cells(cells))?;
    } else {
        image::age(image::Reader::open(input, Some(code))?, &mut output, |cells| ageing.cells(cells))?;
    }
    output.commit()?;
    say(format!("changed {} of {} (--seed {seed})", ageing.changed, plural(ageing.seen, "cell")));
    Ok(())
}
