use cellcode_golden::{BigUint, Level, Status};
use rand::RngExt;
use rand::seq::index;

use crate::common::*;

/// The checks that galois 0.4.13 gives for the data i^2 + 3i + 1. The command's tests run libfec itself.
#[test]
fn words_are_those_of_galois() {
    for (keys, checks) in [
        ("m=8,n=255,k=239", &[158, 218, 228, 179, 213, 160, 73, 249, 28, 142, 186, 36, 53, 152, 172, 36][..]),
        ("n=204,k=188,first=1", &[158, 124, 206, 254, 51, 177, 71, 62, 52, 112, 170, 159, 146, 81, 122, 90]),
        ("n=15,k=10,poly=0x19,first=3", &[7, 5, 10, 15, 0]),
        (
            "n=544,k=514",
            &[
                879, 965, 883, 57, 749, 690, 466, 961, 571, 0, 775, 56, 697, 4, 833, 981, 946, 354, 421, 979,
                198, 96, 532, 786, 366, 812, 848, 447, 537, 823,
            ],
        ),
    ] {
        let code = code(&format!("rs:{keys}"));
        let data: Vec<Level> = (0..code.cells() - checks.len())
            .map(|i| ((i * i + 3 * i + 1) % code.levels()) as Level)
            .collect();
        let number = data.iter().fold(BigUint::ZERO, |number, &symbol| number * code.levels() + symbol);
        assert_eq!(encode(&code, number), [&data, checks].concat(), "{keys}");
    }
}

/// Every word of errors and erasures, against a search of all codewords.
#[test]
fn a_word_is_corrected_just_if_a_codeword_is_within_reach() {
    for (keys, checks) in [("m=3,n=5,k=1,first=5", 4), ("m=3,n=5,k=2", 3), ("m=2,n=3,k=2", 1)] {
        let code = code(&format!("rs:{keys}"));
        let codewords: Vec<Vec<Level>> =
            (0..1_u32 << code.data_bits()).map(|message| encode(&code, message)).collect();
        for read in all_words(code.cells(), code.levels() + 1) {
            let erased = read.iter().filter(|&&cell| Some(cell) == code.erasure()).count();
            let expected = match codewords.iter().find(|word| 2 * distance(word, &read) - erased <= checks) {
                Some(word) => (word.clone(), Status::corrected(distance(word, &read))),
                None => (read.clone(), Status::Uncorrectable),
            };
            assert_eq!(correct(&code, &read), expected, "{keys}");
        }
    }
}

#[test]
fn long_codes_mend_any_mix_that_their_checks_cover() {
    let mut rng = seeded(1);
    for (keys, checks) in [("n=255,k=223,first=112", 32), ("m=15,n=700,k=599", 101), ("m=10,t=256", 512)] {
        let code = code(&format!("rs:{keys}"));
        for errors in [0, 1, checks / 4, checks / 2] {
            let word = encode(&code, random_message(&code, &mut rng));
            let (mut read, count) = (word.clone(), checks - errors);
            for (order, cell) in index::sample(&mut rng, word.len(), count).into_iter().enumerate() {
                read[cell] = if order < errors {
                    read[cell] ^ rng.random_range(1..code.levels()) as Level
                } else {
                    code.erasure().unwrap()
                };
            }
            assert_eq!(
                code.correct_all(read.clone()).unwrap(),
                (word.clone(), vec![Status::Corrected(count)]),
                "{keys}"
            );
            assert_eq!(correct(&code, &read), (word, Status::Corrected(count)), "{keys}");
        }
    }
}

#[test]
fn the_error_rate_is_exact() {
    let (code, matrix) = (
        code("rs:m=2,n=3,k=1"),
        (0..4)
            .map(|level| (0..4).map(|read| if read == level { 0.91 } else { 0.03 }).collect())
            .collect::<Vec<_>>(),
    );
    approx::assert_relative_eq!(
        computed_rate(&code, &matrix),
        error_rate_by_brute_force(&code, &matrix),
        max_relative = 1e-9
    );
}

#[test]
fn missing_keys_take_the_usual_values() {
    for (keys, full) in [
        ("", "m=8,n=255,k=239"),
        ("n=26,k=19", "m=8,n=26,k=19"),
        ("n=15,t=2", "m=4,n=15,k=11"),
        ("k=514,t=15", "m=10,n=544,k=514"),
        ("m=3", "m=3,n=7,k=3"),
    ] {
        assert_eq!(code(&format!("rs:{keys}")).to_string(), format!("rs:{full}"));
    }
    assert_refused(
        "rs",
        &[
            ("m=8,n=256", "use m=9, or n=255 or less"),
            ("n=255,k=255", "from 1 to 254 checks, not 0"),
            ("n=255,k=239,t=7", "correct 8 symbols"),
            ("m=8,poly=0x11b", "not a primitive polynomial"),
            ("m=16", "the nearest is m=15"),
        ],
    );
}
