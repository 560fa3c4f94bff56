//! The arguments that choose a channel, for `corrupt`, `sim`, `analyze` and `choose`.

use std::path::PathBuf;

use cellcode_golden::Code;
use cellcode_golden::text::read_measurements;
use cellcode_sim::{Amount, ChannelKind, Leaving};
use clap::{Args, ValueEnum};

use crate::failure::{Failure, Outcome};
use crate::files;
use crate::points::{Points, number, parse_counts, parse_points};

#[derive(Args)]
#[command(next_help_heading = "Channel")]
pub struct ChannelArguments {
    /// What an error does [default: the errors that the code is made for]
    #[arg(long, value_enum)]
    channel: Option<Kind>,
    /// The largest error of down or up; each size up to it is as likely [default: 1]
    #[arg(long)]
    magnitude: Option<usize>,
    /// A set of errors, each with its weight if they differ: 1/-1/2, or 1=0.6/-1=0.3/2=0.1
    #[arg(long, value_name = "SET", allow_hyphen_values = true, value_parser = parse_steps)]
    steps: Option<Steps>,
    /// A step past the lowest or highest level comes back at the other end
    #[arg(long)]
    wrap: bool,
    /// For barrier: the chance that a 0 becomes another level, or a multiple of --at such as 2x [default: 1x]
    #[arg(long, value_name = "Q", value_parser = parse_leaving)]
    p_out: Option<Leaving>,
    /// Your own transition matrix: a row for each level written, a column for each reading
    #[arg(long, value_name = "FILE", conflicts_with = "steps")]
    pub matrix: Option<PathBuf>,
    /// The matrix has a column for each level written, and a row for each level read
    #[arg(long, requires = "matrix")]
    transpose: bool,
    /// The chance that a cell is hit; Eb/N0 in dB for awgn; a factor on a matrix's errors. A list is 0.1,0.2 and a range FROM:TO:STEP
    #[arg(long, value_name = "POINTS", allow_hyphen_values = true, value_parser = parse_points)]
    at: Option<Points>,
    /// How many cells of each word are hit: a number, a list or a range
    #[arg(long, value_name = "T", conflicts_with = "at", value_parser = parse_counts)]
    exactly: Option<Points>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    /// The level falls, and stops at 0
    Down,
    /// The level rises, and stops at the highest
    Up,
    /// One of --steps, by default +1, -1 or +2
    Steps,
    /// A bit flips
    Bsc,
    /// A bit is erased
    Bec,
    /// A bit is sent as +1 or -1 through Gaussian noise
    Awgn,
    /// A level falls to 0, or a 0 becomes any other level
    Barrier,
    /// As --matrix says
    Matrix,
}

type Counts = Vec<Vec<f64>>;

#[derive(Clone)]
struct Steps(Vec<(i32, f64)>);

fn parse_steps(text: &str) -> Result<Steps, String> {
    let step = |item: &str| {
        let (step, weight) = item.split_once(['=', ':']).unwrap_or((item, "1"));
        let step = step
            .trim()
            .parse::<i16>()
            .ok()
            .filter(|&step| step != 0)
            .ok_or(format!("{step:?} is not a change of level"))?;
        Ok((
            step.into(),
            Some(number(weight)?)
                .filter(|weight| (1e-300..1e300).contains(weight))
                .ok_or("a weight is above 0")?,
        ))
    };
    text.split(['/', ',']).map(step).collect::<Result<_, String>>().map(Steps)
}

fn parse_leaving(text: &str) -> Result<Leaving, String> {
    text.strip_suffix('x')
        .map_or_else(|| number(text).map(Leaving::Fixed), |factor| number(factor).map(Leaving::Times))
}

impl ChannelArguments {
    /// Reads the matrix, if there is one.
    pub fn kind(&self) -> Outcome<ChannelKind> {
        Ok(self.kind_and_counts()?.0)
    }

    /// The same, with the matrix's counts if it has them.
    pub fn kind_and_counts(&self) -> Outcome<(ChannelKind, Option<Counts>)> {
        let implied = [
            (self.matrix.is_some(), Kind::Matrix),
            (self.steps.is_some(), Kind::Steps),
            (self.p_out.is_some(), Kind::Barrier),
        ];
        let kind = self.channel.or(implied.iter().find(|(is_given, _)| *is_given).map(|&(_, kind)| kind));
        let uses: [(&str, bool, &[Kind], &str); 5] = [
            ("--matrix", self.matrix.is_some(), &[Kind::Matrix], "matrix"),
            ("--steps", self.steps.is_some(), &[Kind::Steps], "steps"),
            ("--p-out", self.p_out.is_some(), &[Kind::Barrier], "barrier"),
            ("--magnitude", self.magnitude.is_some(), &[Kind::Down, Kind::Up], "down or up"),
            ("--wrap", self.wrap, &[Kind::Down, Kind::Up, Kind::Steps], "down, up or steps"),
        ];
        if let Some((flag, _, _, names)) = uses
            .iter()
            .find(|(_, is_given, kinds, _)| *is_given && !kind.is_some_and(|kind| kinds.contains(&kind)))
        {
            return Err(Failure::usage(
                format!("{flag} has no meaning for this channel"),
                format!("it goes with --channel {names}"),
            ));
        }
        let (magnitude, wraps) = (self.magnitude.unwrap_or(1), self.wrap);
        let mut counts = None;
        let kind = match kind {
            None => ChannelKind::OfCode,
            Some(Kind::Down) => ChannelKind::Down { magnitude, wraps },
            Some(Kind::Up) => ChannelKind::Up { magnitude, wraps },
            Some(Kind::Steps) => {
                let steps = self.steps.clone().map_or(vec![(1, 1.0), (-1, 1.0), (2, 1.0)], |steps| steps.0);
                ChannelKind::Steps { steps, wraps }
            }
            Some(Kind::Bsc) => ChannelKind::Bsc,
            Some(Kind::Bec) => ChannelKind::Bec,
            Some(Kind::Awgn) => ChannelKind::Awgn,
            Some(Kind::Barrier) => ChannelKind::Barrier(self.p_out.unwrap_or(Leaving::Times(1.0))),
            Some(Kind::Matrix) => {
                let path = self.matrix.as_deref();
                let path =
                    path.ok_or_else(|| Failure::usage("the matrix is not given", "add --matrix FILE"))?;
                files::protect(path);
                let measured = read_measurements(files::open(Some(path))?, self.transpose)?;
                counts = measured.totals.is_some().then(|| measured.entries());
                ChannelKind::Matrix(measured.chances)
            }
        };
        Ok((kind, counts))
    }

    /// The points, which may be none. A matrix is by default as it was measured.
    pub fn amounts(&self) -> Vec<Amount> {
        match (&self.at, &self.exactly) {
            (Some(rates), _) => rates.0.iter().copied().map(Amount::Rate).collect(),
            (_, Some(counts)) => counts.0.iter().map(|&count| Amount::Exactly(count as usize)).collect(),
            _ => self.matrix.iter().map(|_| Amount::Rate(1.0)).collect(),
        }
    }

    /// The points, of which there must be some. Codes that were designed for a matrix have that one by default.
    pub fn required_amounts(&self, codes: &[Code]) -> Outcome<Vec<Amount>> {
        let has_channel = self.channel.is_some() || self.steps.is_some() || self.p_out.is_some();
        let are_designed = !has_channel && codes.iter().all(|code| code.design_matrix().is_some());
        Some(self.amounts())
            .filter(|amounts| !amounts.is_empty())
            .or_else(|| are_designed.then(|| vec![Amount::Rate(1.0)]))
            .ok_or_else(|| Failure::usage("the amount of noise is not given", "add --at P, or --exactly T"))
    }
}
