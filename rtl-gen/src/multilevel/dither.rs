//! The LFSR that gives each cell's dither.

use cellcode_golden::multilevel::dither::{SEED, TAPS};

use crate::hdl::{Module, Signal};
use crate::parts::Beats;

/// A stage that gives the dither of each lane of the present beat. Bit `s` of a lane is for stage `s`.
pub(super) fn dither(m: &Module, beats: &Beats, digits: usize) -> Vec<Signal> {
    let (length, count) = (TAPS[0], beats.format.lanes * digits);
    let m = &m.stage(
        "dither_lfsr",
        format!(
            "The LFSR of x^{} + x^{} + 1, which takes {count} steps a beat and starts again with each word.",
            TAPS[0], TAPS[1]
        ),
    );
    m.timing("dither is that of the present beat.");
    let seed = m.constant("seed", length, SEED);
    let state = m.control("lfsr", seed.clone());
    // Each bit of the sequence, as the set of the state's bits whose sum it is.
    let mut terms: Vec<u32> = (0..length).rev().map(|bit| 1 << bit).collect();
    for next in length..length + count {
        terms.push(terms[next - TAPS[0]] ^ terms[next - TAPS[1]]);
    }
    let sum = |terms: &u32| {
        Signal::parity(
            &(0..length).filter(|bit| terms >> bit & 1 == 1).map(|bit| state.bit(bit)).collect::<Vec<_>>(),
        )
    };
    m.gated(&beats.valid)
        .update(&state, beats.last.choose(&seed, &Signal::concat(terms[count..].iter().map(sum))));
    m.export("dither", &Signal::concat(terms[..count].iter().map(sum))).split(digits)
}
