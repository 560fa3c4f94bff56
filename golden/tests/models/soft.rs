//! LLRs of any scale, and erasures that leave a message open.

use cellcode_golden::{Code, Level, Status};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::common::{code, correct, distance, encode, random_message, seeded};

const ERASED: Level = 2;

/// Messages end to end, and their true LLRs from a Gaussian channel.
fn received(code: &Code, ebn0: f32, words: usize) -> (Vec<u8>, Vec<f32>) {
    let (mut rng, variance) = (seeded(1), 0.5 / code.rate() as f32 / 10_f32.powf(ebn0 / 10.0));
    let messages: Vec<u8> =
        (0..words).flat_map(|_| code.message(&random_message(code, &mut rng)).unwrap()).collect();
    let read = |bit: Level| {
        let noise = variance.sqrt() * rng.sample::<f32, _>(StandardNormal);
        2.0 / variance * (1.0 - 2.0 * f32::from(bit) + noise)
    };
    let llrs = code.encode_all(&messages).unwrap().0.into_iter().map(read).collect();
    (messages, llrs)
}

fn lost(code: &Code, messages: &[u8], decoded: &[u8]) -> f64 {
    let size = code.message_bytes();
    messages.chunks(size).zip(decoded.chunks(size)).filter(|(sent, found)| sent != found).count() as f64
}

#[test]
fn the_scale_of_llrs_moves_the_frame_error_rate_by_under_a_tenth() {
    for (keys, ebn0, words) in [
        ("n=1024,k=512", 2.0, 1500),
        ("n=256,k=32,llr=4", 1.5, 1500),
        ("n=256,k=224,llr=8", 4.0, 1500),
        ("n=16,k=8", 2.0, 3000),
        ("n=16,k=8,decoder=sc", 2.0, 3000),
        ("n=256,k=128,decoder=sc", 2.0, 3000),
        ("n=64,k=24,crc=8,list=4", 1.5, 1000),
        ("n=64,k=32,decoder=bp,iterations=10", 2.0, 1000),
        ("n=32,k=16,outer=15/13", 2.5, 500),
    ] {
        let code = code(&format!("polar:{keys}"));
        let (messages, llrs) = received(&code, ebn0, words);
        let lost_at = |scale: f32| {
            let scaled: Vec<f32> = llrs.iter().map(|llr| llr * scale).collect();
            lost(&code, &messages, &code.decode_all_llrs(&scaled).unwrap().0)
        };
        let natural = lost_at(1.0);
        assert!((50.0..0.7 * words as f64).contains(&natural), "{keys}: {natural}");
        for scale in [1e-20, 0.01, 100.0, 1e20] {
            let scaled = lost_at(scale);
            assert!((scaled / natural - 1.0).abs() < 0.1, "{keys} x {scale}: {scaled} against {natural}");
        }
    }
}

#[test]
fn scaling_is_as_good_as_rounding_true_llrs() {
    for (data, ebn0) in [(64, 1.5), (256, 2.0), (448, 4.0)] {
        for bits in 4..=8 {
            let code = code(&format!("polar:n=512,k={data},llr={bits}"));
            let (messages, llrs) = received(&code, ebn0, 3000);
            let steps: Vec<i8> = llrs.iter().map(|&llr| code.soft().unwrap().quantise(llr)).collect();
            let rounded = lost(&code, &messages, &code.decode_steps(&steps).unwrap().0);
            let scaled = lost(&code, &messages, &code.decode_all_llrs(&llrs).unwrap().0);
            assert!(scaled < 1.1 * rounded, "{code}: {scaled} against {rounded}");
        }
    }
}

#[test]
fn known_bits_and_outliers_do_not_drown_the_other_llrs() {
    let code = code("polar:n=256,k=128");
    let (messages, mut llrs) = received(&code, 2.0, 500);
    let plain = lost(&code, &messages, &code.decode_all_llrs(&llrs).unwrap().0);
    for (index, bit) in code.encode_all(&messages).unwrap().0.into_iter().enumerate().step_by(4) {
        let size = if index % 256 == 0 { 1e12 } else { 1000.0 };
        llrs[index] = size * (1.0 - 2.0 * f32::from(bit));
    }
    assert!(lost(&code, &messages, &code.decode_all_llrs(&llrs).unwrap().0) < plain / 2.0);
}

#[test]
fn the_count_is_against_the_signs_however_small() {
    let code = code("polar:n=128,k=64,llr=4");
    let llrs = received(&code, 2.0, 100).1;
    let (messages, statuses) = code.decode_all_llrs(&llrs).unwrap();
    let words = code.encode_all(&messages).unwrap().0;
    let signs: Vec<Level> = llrs.iter().map(|&llr| (llr < 0.0).into()).collect();
    for ((word, signs), status) in words.chunks(128).zip(signs.chunks(128)).zip(statuses) {
        assert_eq!(status, Status::corrected(distance(word, signs)));
    }
}

fn llrs_of(cells: &[Level]) -> Vec<f32> {
    cells.iter().map(|&cell| [1.0, -1.0, 0.0][usize::from(cell)]).collect()
}

#[test]
fn a_word_is_open_just_when_a_search_finds_two_messages_that_fit() {
    let mut rng = seeded(2);
    for spec in [
        "polar:n=16,k=8",
        "polar:n=16,k=4,crc=6",
        "polar:n=32,k=9,crc=6,systematic=true",
        "polar:n=64,k=8,crc=8,list=4",
        "polar:n=8,frozen=0x5a,decoder=sc",
        "polar:n=11,k=5",
        "polar:n=21,k=6,crc=6,systematic=true",
        "bch:m=4,t=2",
        "bch:m=5,t=3,k=9,erased=true",
        "hamming:k=4,secded=true",
        "hamming:k=9",
    ] {
        let (code, mut open) = (code(spec), 0);
        let codewords: Vec<Vec<Level>> =
            (0..1_u32 << code.data_bits()).map(|number| encode(&code, number)).collect();
        for round in 0..300 {
            let chance = f64::from(round % 20 + 1) / 20.0;
            let mut read = codewords[rng.random_range(..codewords.len())].clone();
            read.iter_mut().filter(|_| rng.random_bool(chance)).for_each(|cell| *cell = ERASED);
            let fits = |word: &&Vec<Level>| {
                word.iter().zip(&read).all(|(bit, &cell)| cell == ERASED || cell == *bit)
            };
            let is_open = codewords.iter().filter(fits).count() > 1;
            let flagged = code.open_words_of_llrs(&llrs_of(&read)).flag((Vec::new(), vec![Status::Ok])).1;
            assert_eq!(flagged[0].is_failure(), is_open, "{spec}: {read:?}");
            if is_open {
                open += 1;
                assert_uncorrectable(&code, &read);
            }
        }
        assert!((30..270).contains(&open), "{spec}: {open}");
    }
}

/// By every way in, and with the cells left as they were read.
fn assert_uncorrectable(code: &Code, read: &[Level]) {
    let (llrs, lost) = (llrs_of(read).repeat(4), vec![Status::Uncorrectable; 4]);
    let signs: Vec<Level> = read.iter().map(|cell| cell % ERASED).collect();
    assert_eq!(code.decode_all_llrs(&llrs).unwrap().1, lost, "{code}");
    assert_eq!(code.correct_all_llrs(&llrs).unwrap(), (signs.repeat(4), lost.clone()), "{code}");
    if code.erasure().is_some() {
        assert_eq!(correct(code, read), (read.to_vec(), Status::Uncorrectable), "{code}");
        assert_eq!(code.decode_all(read.repeat(4)).unwrap().1, lost, "{code}");
        assert_eq!(code.correct_all(read.repeat(4)).unwrap(), (read.repeat(4), lost), "{code}");
    }
}

#[test]
fn a_word_of_nothing_but_erasures_is_uncorrectable_in_every_binary_family() {
    for spec in [
        "polar",
        "polar:n=32,k=16,outer=15/11",
        "bch",
        "hamming:k=8,outer=15/11",
        "wom:n=256",
        "wom:n=256,noise=bec",
    ] {
        assert_uncorrectable(&code(spec), &vec![ERASED; code(spec).cells()]);
    }
}

#[test]
fn a_page_is_open_once_more_rows_are_erased_than_it_has_checks() {
    let code = code("polar:n=32,k=16,outer=15/11");
    let mut read = encode(&code, 0_u8);
    read[..4 * 32].fill(ERASED);
    assert_eq!(correct(&code, &read).0, encode(&code, 0_u8));
    read[..5 * 32].fill(ERASED);
    assert_uncorrectable(&code, &read);
}

#[test]
fn a_wom_block_is_open_once_its_body_is_erased() {
    let code = code("wom:n=256,p=0.01,noise=bec");
    let written = encode(&code, 77_u8);
    let mut read = written.clone();
    read[9] = ERASED;
    assert_eq!(correct(&code, &read).0, written);
    read[..200].fill(ERASED);
    assert_uncorrectable(&code, &read);
}

#[test]
fn an_adaptive_decoder_loses_no_more_than_its_list() {
    let [plain, list, adaptive] = ["", ",list=16", ",list=16,decoder=adaptive"].map(|keys| {
        let code = code(&format!("polar:n=128,k=64,crc=16{keys}"));
        let (messages, llrs) = received(&code, 2.5, 2000);
        lost(&code, &messages, &code.decode_all_llrs(&llrs).unwrap().0)
    });
    assert!(list > 20.0 && adaptive <= 1.05 * list && 4.0 * adaptive < plain, "{plain} {list} {adaptive}");
    assert!(crate::common::refusal("polar:decoder=adaptive").contains("needs a CRC"));
}
