use cellcode_golden::Level;
use cellcode_rtl_gen::Block;

use crate::engine::Engine;
use crate::failure::Outcome;
use crate::options::{Spec, Streams, Workers};
use crate::text;

/// Move words, as text, to the nearest codewords
#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo 5 5 6 6 6 2 2 2 2 2 | cellcode correct ncc:n=10,q=8
  cellcode correct ncc:n=13,q=8 readings.csv --engine rtl
  echo 2.5 -0.3 1.8 4 | cellcode correct polar:n=4,k=1 --llr")]
pub struct Arguments {
    #[command(flatten)]
    spec: Spec,
    #[command(flatten)]
    streams: Streams,
    /// Accepted as in encode and decode: this command always reads text
    #[arg(long)]
    words: bool,
    /// Read binary cells as log-likelihood ratios, positive for 0
    #[arg(long)]
    llr: bool,
    #[command(flatten)]
    workers: Workers,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let engine = Engine::new(arguments.spec.code()?, &[Block::Corrector], &arguments.workers)?;
    if arguments.llr {
        engine.code.check_binary()?;
        return text::transform(&engine, &arguments.streams, |llrs: Vec<f32>| {
            Ok(text::format_words(&engine.code, engine.coder.correct_llrs(&llrs)?))
        });
    }
    text::transform(&engine, &arguments.streams, |cells: Vec<Level>| {
        Ok(text::format_words(&engine.code, engine.coder.correct(cells)?))
    })
}
