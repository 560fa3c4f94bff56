//! Reed-Solomon words as other tools have them: symbols, hex, shortened streams and channels of bits.

use crate::common::{Desk, random_bytes};

/// The word is that of MATLAB's `rsenc`.
#[test]
fn a_message_is_given_and_returned_as_symbols() {
    let desk = Desk::new();
    let message = "1 2 3 4 5 6 7 8 9 10 11";
    let word = desk.pipe("encode rs:n=15,k=11,first=1 --words", message).ok().out;
    assert_eq!(word, format!("{message} 11 10 14 6  # ok\n"));
    let decode = "decode rs:n=15,k=11,first=1 --words --symbols";
    assert_eq!(desk.pipe(decode, &word).ok().out, format!("{message}  # ok\n"));
    let in_hex = desk.pipe(&format!("{decode} --hex"), &word).ok().out;
    assert_eq!(in_hex, "1 2 3 4 5 6 7 8 9 a b  # ok\n");
    assert_eq!(desk.pipe("encode rs:n=15,k=11,first=1 --words --hex", &in_hex).ok().out, word);

    desk.pipe("encode rs:n=15,k=11 --words", in_hex).fails(2, "add --hex");
    desk.pipe("encode rs:n=15,k=11 --words", "1 2 3").fails(2, "has 11 symbols");
    desk.pipe("encode rs:m=4,n=4,k=2 --words", "1 16").fails(2, "out of range");
    desk.pipe("decode hamming:k=4 --words --symbols", "0000000").fails(2, "leave out --symbols");
    desk.pipe("correct rs:n=15,k=11", &word).fails(1, "with first=1,");
    desk.pipe("decode rs:n=15,k=11 --words", &word).fails(1, "with first=1,");
}

#[test]
fn symbols_are_read_and_written_in_hex() {
    let desk = Desk::new();
    let correct = "correct rs:m=4,n=10,k=6,first=1";
    let in_hex = format!("{correct} --hex-words");
    for word in ["01 02 03 04 05 06 0D 02 04 0E", "0x123456d24e", "123456D24E"] {
        assert_eq!(desk.pipe(&in_hex, word).ok().out, "1 2 3 4 5 6 d 2 4 e  # ok\n");
    }
    let mended = desk.pipe("correct rs:n=6,k=4 --hex-words", "77 89 40 53 68 85\n77 ? 40 53 68 85").ok().out;
    assert_eq!(mended, "77 89 40 53 68 85  # ok\n77 89 40 53 68 85  # corrected 1\n");
    assert_eq!(
        desk.pipe(&format!("{correct} --hex"), "1 2 3 4 5 6 13 2 4 14").ok().out,
        "1 2 3 4 5 6 13 2 4 14  # ok\n"
    );

    desk.pipe(correct, "01 02 03 04 05 06 0D 02 04 0E").fails(2, "add --hex-words");
    desk.pipe(&in_hex, "1 2 3 4 5 6 13 2 4 14").fails(2, "from 0 to f");
    desk.pipe(&in_hex, "0x123456").fails(2, "write all 10 digits");
}

#[test]
fn the_last_word_of_a_stream_may_be_shortened() {
    let desk = Desk::new();
    let decode = "decode rs:n=255,k=225 --raw";
    let data: Vec<u8> = (0..226).collect();
    let stream = desk.pipe("encode rs:n=255,k=225 --raw --shorten", &data).ok().bytes;
    let after_data: String = stream[225..].iter().map(|byte| format!("{byte:02x}")).collect();
    // What reedsolo 1.7.0 makes of these bytes, with 30 checks.
    assert_eq!(
        after_data,
        "2c49b00881d6fc0b7020bd87a07c6f064f70100e00c7bccd6f5ba7d60d9de12e80fb58053b874c429e0effca375df95c80b90c6956e966d60565170613"
    );
    let mut read = stream.clone();
    read[255] ^= 0x40;
    assert_eq!(desk.pipe(decode, &read).ok().bytes, data);

    desk.pipe(decode, &stream[..200]).fails(1, "170 bytes cannot be trusted");
    desk.pipe(decode, &stream[..285]).fails(2, "not a whole number");
    desk.pipe("decode rs:n=255,k=225,first=1 --raw", &stream).fails(1, "with first=0,");
    desk.pipe("encode rs:m=4 --raw --shorten", &data).fails(2, "cannot be shortened");
}

#[test]
fn a_stream_that_was_cut_short_is_not_taken_for_a_shortened_one() {
    let desk = Desk::new();
    let data = random_bytes(9000);
    let mut stream = desk.pipe("encode rs:n=255,k=253 --raw --shorten", &data).ok().bytes;
    for cut in 1..12 {
        assert_ne!(desk.pipe("decode rs:n=255,k=253 --raw", &stream[..stream.len() - cut]).status, 0);
    }
    *stream.last_mut().unwrap() ^= 1;
    desk.pipe("decode rs:n=255,k=253 --raw", &stream).fails(2, "add --shorten");
    assert_eq!(desk.pipe("decode rs:n=255,k=253 --raw --shorten", &stream).ok().bytes, data);

    desk.pipe("decode rs:n=255,k=253 --raw", [0; 300]).fails(2, "add --shorten");
    assert_eq!(desk.pipe("decode rs:n=255,k=253 --raw --shorten", [0; 300]).ok().bytes, [0; 296]);
}

/// A word of RS(15,11) is lost if more than two symbols have a wrong bit.
#[test]
fn each_symbol_goes_through_a_channel_as_its_bits() {
    const WORDS: f64 = 20000.0;
    let desk = Desk::new();
    let failures = |arguments: &str| {
        let ran = desk.run(&format!("sim rs:n=15,k=11 {arguments} --words {WORDS} --json")).ok().json();
        let point = &ran["points"][0];
        let count = |key: &str| point[key].as_f64().unwrap();
        [count("detected") + count("silent"), count("words")]
    };
    // At an Eb/N0 of 5 dB and a rate of 11/15, a bit is wrong with the chance Q(2.15361).
    for (channel, flip) in [("bsc --at 0.02", 0.02), ("awgn --at 5", 0.015635)] {
        let right = (1.0_f64 - flip).powi(4);
        let of_errors = |errors: i32| right.powi(15 - errors) * (1.0 - right).powi(errors);
        let rate = 1.0 - of_errors(0) - 15.0 * of_errors(1) - 105.0 * of_errors(2);
        let [failed, words] = failures(&format!("--channel {channel}"));
        assert!(
            (failed - rate * words).abs() < 4.0 * (rate * words).sqrt(),
            "{channel}: {failed} of {words}"
        );
    }
    assert_eq!(failures("--channel bsc --exactly 2"), [0.0, WORDS]);
    desk.run("sim rs:n=15,k=11 --channel bsc --exactly 61").fails(2, "has 60 bits");
    desk.run("sim rs:n=15,k=11 --channel bsc --at 1.5").fails(2, "not a probability");

    let tables = desk.run("analyze rs:n=15,k=11 --channel bsc --at 0.01 --json").ok().json();
    let computed = tables["tables"]["word_error_rate"][0]["word_error_rate"].as_f64().unwrap();
    assert!((computed - 0.019503).abs() < 1e-6, "{computed}");
}
