use cellcode_rtl_gen::Block;

use crate::failure::Outcome;
use crate::options::{Spec, Workers};
use crate::streams::{Streams, Text};

/// Correct words, as text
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
    text: Text,
    #[command(flatten)]
    workers: Workers,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let engine = arguments.workers.engine(arguments.spec.code()?, &[Block::Corrector])?;
    arguments
        .streams
        .transcribe(&engine, arguments.text.options(arguments.llr), |lines, input| lines.correct(input))
}
