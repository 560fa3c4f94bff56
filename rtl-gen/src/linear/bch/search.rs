//! The Chien search: the locator at a power of alpha for each lane.
//!
//! Two things keep it small. The locator is divided by x^(t/2), which halves the largest power that
//! a term is multiplied by. And terms are in the dual basis, where the bits that the lanes need of
//! one term overlap: they are one run of a linear sequence, whose end is the term's next value.

use std::collections::{BTreeSet, HashMap};

use cellcode_golden::Level;
use cellcode_golden::linear::Field;

use super::Locator;
use super::arithmetic::degree;
use crate::Format;
use crate::hdl::{Module, Signal};
use crate::parts::xor::{LUT_INPUTS, STAGE_INPUTS, SharedTerms};
use crate::parts::{Beats, Corrected, Window};

pub(super) fn find_roots(m: &Module, field: &Field, locator: &Locator, format: Format) -> Corrected {
    let m = &m.stage(
        "chien_search",
        "Evaluates the locator at every bit of the word, and marks its roots, which are the errors. \
         The word is flagged if it has too few of them.",
    );
    let (words, errors) = (&locator.words.within(m), locator.coefficients.len() - 1);
    let stage = words.stage_of(locator.coefficients.iter().chain([&locator.length, &locator.flagged]));
    let load = words.token(stage);
    let term = |(power, coefficient): (usize, &Signal)| {
        let step = power as i64 - errors as i64 / 2;
        let coefficient = words.at(stage, coefficient);
        let m = m.stage(
            &format!("chien_term{power}"),
            format!("Term {power} of the locator, times alpha^{step} for each bit that goes by."),
        );
        let m = &m.instance_name(format!("term{power}"));
        m.timing("From the clock after load, each clock gives the term at each lane of the next beat.");
        let lanes = lanes_of_term(
            m,
            field,
            step,
            format,
            &m.import("load", &load),
            m.import("coefficient", &coefficient),
        );
        lanes.into_iter().enumerate().map(|(lane, value)| m.wire(&format!("lane{lane}"), value)).collect()
    };
    let terms: Vec<Vec<Signal>> = locator.coefficients.iter().enumerate().map(term).collect();
    let [length, flagged] = [("degree", &locator.length), ("word_flagged", &locator.flagged)]
        .map(|(name, value)| words.register_from(stage, name, value));

    m.comment("A lane has an error if its terms add up to zero.");
    let beats = Beats::of_window(
        format,
        &Window::new(m, &load, format.beats()),
        words,
        stage,
        Signal::zero(format.lanes),
        flagged,
    );
    let (pipe, first) = beats.each_beat(m);
    let is_root = |lane: usize| {
        let bits: Vec<Vec<Signal>> = terms.iter().map(|lanes| pipe.enter(&lanes[lane]).split(1)).collect();
        let rows =
            (0..degree(field)).map(|bit| bits.iter().map(|term| term[bit].clone()).collect()).collect();
        let sum = pipe.parities(
            &format!("lane{lane}"),
            rows,
            if lane == 0 && errors < 2 * LUT_INPUTS { STAGE_INPUTS } else { LUT_INPUTS },
        );
        !sum.is_nonzero() & beats.in_use(lane)
    };
    let roots = pipe.register("roots", Signal::concat((0..format.lanes).map(is_root)));

    m.comment("The word can be corrected if there are as many roots as the locator's degree.");
    let count = pipe.count_over_word("count", &first, &roots.split(1), errors);
    let (counted, ending) = (pipe.stage_of([&count]), beats.each_word(&m.scope("end")));
    let length = pipe.enter_at(counted, &ending.at(counted, &ending.enter(&length)));
    let failed = pipe.register("failed", !count.resize(length.width()).equals(&length));
    beats.leaving_with(&pipe, &roots, &failed, Some(&count)).export(m, "errors")
}

/// A term's value in each lane. It starts as `initial`, and is multiplied by alpha^`step` from lane to lane.
fn lanes_of_term(
    m: &Module,
    field: &Field,
    step: i64,
    format: Format,
    load: &Signal,
    initial: Signal,
) -> Vec<Signal> {
    let width = degree(field);
    let value = m.state("value", width);
    // Bit b of the value times alpha^e is the sum of the value's bits that alpha^(e+b) has.
    let masks = |lane: usize| (0..width).rev().map(move |bit| field.power(step * lane as i64 + bit as i64));
    let lanes = format.lanes + usize::from(format.beats() > 1);
    let needed: BTreeSet<(u32, Level)> =
        (0..lanes).flat_map(masks).map(|mask| (mask.count_ones(), mask)).collect();

    let mut shared = SharedTerms::new(width);
    let express = |&(weight, mask): &(u32, Level)| {
        (
            mask,
            if weight as usize <= LUT_INPUTS {
                vec![shared.share(mask.into())]
            } else {
                shared.express(mask.into(), LUT_INPUTS)
            },
        )
    };
    let (near, far): (Vec<_>, Vec<_>) = needed.iter().map(express).partition(|(_, terms)| terms.len() == 1);
    let terms = shared.build(m, "near", &value);
    let mut bits: HashMap<Level, Signal> =
        near.iter().map(|(mask, term)| (*mask, terms[term[0]].clone())).collect();
    if !far.is_empty() {
        let sums = far.iter().map(|(_, parts)| {
            Signal::parity(&parts.iter().map(|&part| terms[part].clone()).collect::<Vec<_>>())
        });
        bits.extend(far.iter().map(|(mask, _)| *mask).zip(m.wire("far", Signal::concat(sums)).split(1)));
    }

    let in_lane = |lane: usize| Signal::concat(masks(lane).map(|mask| bits[&mask].clone()));
    m.update(
        &value,
        if format.beats() == 1 { initial } else { load.choose(&initial, &in_lane(format.lanes)) },
    );
    (0..format.lanes).map(in_lane).collect()
}
