//! Places and routes the decoders of the leaders.

use cellcode_constraints::Board;
use cellcode_golden::{Code, Demand, FAMILIES};
use cellcode_package::Measured;
use cellcode_rtl_gen::{Block, Core, Request};
use cellcode_sim::choose::{Absence, Candidate, Choice, best_of};
use cellcode_synth::{Error, Layout, WITHIN_LUCK};
use rayon::prelude::*;

use crate::failure::Outcome;
use crate::progress::Terminal;

const LEADERS: usize = 3;
/// A leader that does not fit is tried again with words of half the length, and then of a quarter.
const DIVISORS: [usize; 2] = [2, 4];

pub type Decoder = (Core, Layout);

/// The leaders that fit, with their decoders.
pub fn leaders(choice: Choice, demand: &Demand, board: &Board) -> Outcome<(Choice, Vec<Decoder>)> {
    let fitted = |(rank, candidate): (usize, Candidate)| {
        let family = candidate.code.family();
        let outcome = if rank < LEADERS {
            shorten(candidate, demand, board)?
        } else {
            Err(format!("it is not among the {LEADERS} leaders"))
        };
        Ok(outcome.map_err(|reason| Absence { family, reason }))
    };
    let outcomes: Vec<_> =
        choice.candidates.into_par_iter().enumerate().map(fitted).collect::<Outcome<_>>()?;
    let decoders = outcomes.iter().flatten().map(|(_, decoder)| decoder.clone()).collect();
    let outcomes = outcomes.into_iter().map(|outcome| outcome.map(|(candidate, _)| candidate));
    Ok((outcomes.chain(choice.absent.into_iter().map(Err)).collect(), decoders))
}

fn shorten(
    leader: Candidate,
    demand: &Demand,
    board: &Board,
) -> Outcome<Result<(Candidate, Decoder), String>> {
    let family =
        FAMILIES.iter().find(|family| family.name == leader.code.family()).expect("it is of a family");
    let shorter = DIVISORS.iter().filter(|&&divisor| divisor < demand.cells).map_while(|&divisor| {
        best_of(
            family,
            &demand.resized(demand.cells / divisor, demand.error_rate / divisor as f64),
            &cellcode_sim::choose::with_cores(true, cellcode_rtl_gen::has_cores),
        )
        .ok()
    });
    let mut first_reason = None;
    for candidate in std::iter::once(leader).chain(shorter) {
        match place(&candidate.code, board)? {
            Ok(decoder) => return Ok(Ok((candidate, decoder))),
            Err(reason) => first_reason = first_reason.or(Some(reason)),
        }
    }
    Ok(Err(first_reason.unwrap_or_default()))
}

/// The decoder if it fits at the board's clock, and else why not.
fn place(code: &Code, board: &Board) -> Outcome<Result<Decoder, String>> {
    let core = Request::new(Block::Decoder).generate(code)?;
    let measure =
        |seeds: usize| Measured::new(&core, board, seeds, &Terminal).map(|measured| measured.layout);
    let is_near_miss =
        |layout: &Layout| (WITHIN_LUCK * board.clock_mhz..board.clock_mhz).contains(&layout.mhz);
    Ok(match measure(1).and_then(|layout| if is_near_miss(&layout) { measure(3) } else { Ok(layout) }) {
        Ok(layout) if layout.mhz >= board.clock_mhz => Ok((core, layout)),
        Ok(layout) => Err(format!(
            "its decoder reaches {:.1} MHz, and the board runs at {:.1}",
            layout.mhz, board.clock_mhz
        )),
        Err(Error::DoesNotFit { needed, resource, available, .. }) => {
            Err(format!("its decoder needs {needed} {resource}, and there are {available}"))
        }
        Err(error) => return Err(error.into()),
    })
}
