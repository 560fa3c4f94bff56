//! A list of beats in a ROM.

use cellcode_golden::bits::width_of;
use num_bigint::BigUint;

use super::Beat;
use crate::hdl::{Module, Signal};

/// A longer list is stored as runs of equal beats, of up to this length.
const LONGEST_RUN: usize = 256;

/// Reads the next beat whenever `m`'s gate is high: a 1, `tuser`, `tlast` and `tdata`, or zeros past
/// the end. Also returns whether all have been read.
pub(super) fn stored_beats(m: &Module, beats: &[Beat], user_bits: usize) -> (Signal, Signal) {
    let data_bits = 8 * beats[0].data.len();
    let longest = if beats.len() > LONGEST_RUN { LONGEST_RUN } else { 1 };
    let runs: Vec<&[Beat]> = beats.chunk_by(Beat::eq).flat_map(|run| run.chunks(longest)).collect();
    let (beat_bits, run_bits) = (user_bits + 1 + data_bits, width_of(longest - 1));

    // The address counts up to a power of two, so that its top bit marks the end.
    let end = 1 << width_of(runs.len() - 1);
    let address = m.control("address", Signal::constant(width_of(end), end - runs.len()));
    let entry = |address: usize| match (address + runs.len()).checked_sub(end).map(|index| runs[index]) {
        Some(run) => {
            let flags =
                (run.len() - 1) << (user_bits + 1) | (run[0].user as usize) << 1 | usize::from(run[0].last);
            BigUint::from(flags) << data_bits | BigUint::from_bytes_le(&run[0].data)
        }
        None => BigUint::ZERO,
    };
    let run_is_over = if longest == 1 { Signal::flag(true) } else { m.forward("run_is_over", 1) };
    let (moving_on, done) = (m.gated(&run_is_over), address.top_bit());
    moving_on.gated(&!&done).update(&address, &address + address.like(1_u8));
    let run =
        moving_on.register("run", address.resize(address.width() - 1).lookup(run_bits + beat_bits, entry));
    let in_range = moving_on.pulse("in_range", !&done);
    if longest > 1 {
        let repeats = m.state("repeats", run_bits);
        m.update(&repeats, (&repeats + repeats.like(1_u8)).only_if(&!&run_is_over));
        m.assign(&run_is_over, !&in_range | repeats.equals(&run.slice(beat_bits, run_bits)));
    }
    (in_range.then(&run.slice(0, beat_bits)), done & run_is_over)
}
