//! Each fast path, with each instruction set that this machine has, against the plain model.

use cellcode_golden::polar::Polar;
use cellcode_golden::simd::Isa;
use cellcode_golden::{BigUint, Level};
use rand::RngExt;

use crate::common::*;

/// Words with from no errors to far too many.
fn assert_batches_agree(spec: &str, words: usize) {
    let (code, mut rng) = (code(spec), seeded(1));
    let faults = code.faults();
    let mut noisy = |index: usize| {
        let mut word = encode(&code, random_message(&code, &mut rng));
        let errors = if index.is_multiple_of(4) {
            rng.random_range(..=word.len() / 2)
        } else {
            rng.random_range(..=faults.guaranteed + 2)
        };
        for _ in 0..errors {
            let cell = rng.random_range(..word.len());
            word[cell] = if index.is_multiple_of(8) {
                rng.random_range(..code.levels()) as Level
            } else {
                faults.apply(word[cell], faults.steps[0], code.levels())
            };
        }
        word
    };
    let read: Vec<Vec<Level>> = (0..words).map(&mut noisy).collect();
    let (corrected, statuses): (Vec<_>, Vec<_>) = read.iter().map(|word| correct(&code, word)).unzip();
    let decoded: Vec<_> = read.iter().map(|word| decode(&code, word)).collect();
    let numbers = |(messages, statuses): (Vec<u8>, Vec<_>)| {
        messages.chunks(code.message_bytes()).map(BigUint::from_bytes_be).zip(statuses).collect::<Vec<_>>()
    };
    let llrs: Vec<f32> = read
        .concat()
        .iter()
        .enumerate()
        .map(|(index, &bit)| {
            (1.0 - 2.0 * f32::from(bit % 2))
                * rng.random_range(-0.5..2.0_f32 + (index / code.cells() % 9).pow(3) as f32)
        })
        .collect();
    let messages: Vec<Vec<u8>> = decoded.iter().map(|(number, _)| code.message(number).unwrap()).collect();
    let written: Vec<Level> = decoded.iter().flat_map(|(number, _)| encode(&code, number.clone())).collect();
    for isa in Isa::available() {
        isa.choose();
        assert!(code.encode_all(&messages.concat()).unwrap().0 == written, "{spec} {isa:?}");
        assert!(
            code.correct_all(read.concat()) == Ok((corrected.concat(), statuses.clone())),
            "{spec} {isa:?}"
        );
        assert!(numbers(code.decode_all(read.concat()).unwrap()) == decoded, "{spec} {isa:?}");
        if let Some(polar) = code.model::<Polar>() {
            let (messages, statuses) = code.decode_all_llrs(&llrs).unwrap();
            let steps = code.llr_steps(&llrs).unwrap();
            let (of_steps, counts) = polar.decode_bytes(&steps);
            assert!(of_steps == messages, "{spec}");
            let singly = steps.chunks(code.cells()).flat_map(|word| polar.decode_bytes(word).1);
            assert!(singly.eq(counts), "{spec}");
            let (mut cells, mut plain) = (vec![0; code.cells()], vec![0; code.message_bytes()]);
            for (llrs, fast) in llrs.chunks(code.cells()).zip(messages.chunks(plain.len()).zip(statuses)) {
                let status = code.decode_llrs(llrs, &mut cells, &mut plain).unwrap();
                assert_eq!(fast, (&plain[..], status), "{spec} {isa:?}");
            }
        }
    }
    assert!(
        code.correct_all(vec![999; code.cells()]).is_err()
            && code.decode_all(vec![0; code.cells() + 1]).is_err()
    );
}

#[test]
fn ncc_words_in_lanes() {
    for keys in
        ["n=13,q=8", "n=13,q=8,dir=up", "n=2,q=3", "n=15,q=7,dir=up", "n=5,q=4", "n=16,q=8", "n=7,q=9"]
    {
        assert_batches_agree(&format!("ncc:{keys}"), 3000);
    }
}

#[test]
fn polar_frames_in_lanes() {
    for keys in [
        "n=1024,k=512",
        "n=2,k=1",
        "n=32,k=13,llr=4",
        "n=64,k=64",
        "n=128,k=70,crc=11,systematic=true,llr=8",
        "n=256,k=100,crc=8,frozen=bec",
    ] {
        assert_batches_agree(&format!("polar:{keys}"), 150);
    }
}

#[test]
fn bch_by_multiplication_and_traces() {
    for (keys, words) in [
        ("m=13,t=8,k=4096", 300),
        ("m=13,t=8,k=4096,erased=true", 60),
        ("m=14,t=40,k=8192", 100),
        ("m=15,t=64,k=333", 100),
        ("m=3,t=1", 100),
        ("m=3,t=3", 100),
        ("m=4,t=3", 3000),
        ("m=4,t=7", 1000),
        ("m=5,t=5,erased=true", 5000),
        ("m=6,t=13", 3000),
        ("m=7,t=4,k=29", 3000),
        ("m=8,t=8,poly=0x12b", 1000),
        ("m=8,t=20", 1000),
    ] {
        assert_batches_agree(&format!("bch:{keys}"), words);
    }
}
