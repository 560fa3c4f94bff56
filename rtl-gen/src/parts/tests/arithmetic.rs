use num_bigint::BigUint;

use super::rig::{Word, check_stream, format, through_pipeline};
use crate::hdl::Signal;
use crate::parts::xor::{LUT_INPUTS, SharedTerms, linear_map};
use crate::parts::{Pipeline, divide, minus, multiply_add, take_digit};

/// Holds `build` to `expected` on every pair of 4-bit numbers whose second is not 0.
fn check(build: impl Fn(&Pipeline, [Signal; 2]) -> Signal, expected: impl Fn(usize, usize) -> usize) {
    let items: Vec<[usize; 2]> = (16..256).map(|both| [both % 16, both / 16]).collect();
    for interval in [1, 3, 5] {
        let results = through_pipeline(interval, 4, &items, |pipe, inputs| {
            (pipe.clone(), pipe.register("result", build(pipe, inputs)))
        });
        assert_eq!(results, items.iter().map(|&[a, b]| expected(a, b)).collect::<Vec<_>>(), "{interval}");
    }
}

#[test]
fn both_divisions_give_quotient_and_remainder() {
    let negated =
        |pipe: &Pipeline, b: &Signal, width| pipe.wire("minus", b.lookup(width, |b| minus(&b.into(), width)));
    let join = |(quotient, rest): (Signal, Signal)| quotient.append(&rest);
    let expected = |a, b| (a / b) << 4 | (a % b);
    check(|pipe, [a, b]| join(divide(pipe, &a, &negated(pipe, &b, 5), 4)), expected);
    check(|pipe, [a, b]| join(take_digit(pipe, &a, &negated(pipe, &b, 4), 4)), expected);
}

#[test]
fn a_product_and_a_sum() {
    check(|pipe, [a, b]| multiply_add(pipe, &a, &b, &!&a), |a, b| a * b + 15 - a);
}

#[test]
fn a_wide_selection_and_a_table() {
    let options = |b: &Signal| (0..16_usize).map(|index| b ^ b.like(index * 7 % 16)).collect::<Vec<_>>();
    check(|pipe, [a, b]| pipe.select("chosen", &a, &options(&b)), |a, b| b ^ (a * 7 % 16));
    check(
        |pipe, [a, b]| pipe.table(["table", "Products."], &a.append(&b), 8, |both| (both / 16) * (both % 16)),
        |a, b| a * b,
    );
}

#[test]
fn counts_and_flags_start_again_with_each_word() {
    for (symbols, lanes) in [(6, 1), (7, 7), (21, 5), (40, 20)] {
        check_stream(
            format(1, symbols, lanes),
            symbols.div_ceil(lanes),
            |m, word| {
                let (beats, bits) = (&word.beats, word.beats.lanes());
                let (pipe, first) = beats.each_beat(m);
                let count = pipe.count_over_word("count", &first, &bits, symbols);
                let rare: Vec<Signal> = (0..lanes)
                    .map(|lane| &bits[lane] & beats.in_use(lane) & Signal::flag(lane + 1 == lanes))
                    .collect();
                beats.leaving_with(
                    &pipe,
                    &beats.data,
                    &pipe.any_over_word("any", &first, &rare),
                    Some(&count),
                )
            },
            |word| Word {
                flagged: word.flagged
                    || word.symbols.iter().skip(lanes - 1).step_by(lanes).any(|&bit| bit == 1),
                count: word.symbols.iter().sum(),
                ..word
            },
        );
    }
}

#[test]
fn a_linear_map_adds_the_columns_of_the_set_bits() {
    let columns = [0b101_usize, 0b011, 0b110, 0b111];
    let expected =
        |a: usize, _| (0..4).filter(|bit| a >> bit & 1 == 1).fold(0, |sum, bit| sum ^ columns[bit]);
    check(|_, [a, _]| linear_map(&a, 3, |bit| BigUint::from(columns[bit])), expected);
}

#[test]
fn a_long_parity_takes_several_stages() {
    let parity = |pipe: &Pipeline, [a, b]: [Signal; 2]| {
        let parity =
            pipe.parities("parity", vec![[vec![a.split(1); 21].concat(), b.split(1)].concat()], LUT_INPUTS);
        assert_eq!(pipe.stage_of([&parity]), 3);
        parity
    };
    check(parity, |a, b| (a ^ b).count_ones() as usize % 2);
}

#[test]
fn shared_terms_add_up_to_each_mask() {
    let masks = [0b1111_1111, 0b1011_0111, 0b1111_1110, 0b0000_0101, 0b0111_1001];
    let sums =
        |pipe: &Pipeline, [a, b]: [Signal; 2]| {
            let mut shared = SharedTerms::new(8);
            let rows = masks.map(|mask| shared.express(mask, 3));
            assert!(rows.iter().all(|row| row.len() <= 3), "{rows:?}");
            let terms = shared.build(pipe.module(), "shared", &a.append(&b));
            Signal::concat(rows.map(|row| {
                Signal::parity(&row.iter().map(|&term| pipe.enter(&terms[term])).collect::<Vec<_>>())
            }))
        };
    check(sums, |a, b| {
        masks.iter().fold(0, |sums, mask| sums << 1 | (((a << 4 | b) & mask).count_ones() as usize % 2))
    });
}
