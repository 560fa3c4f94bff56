use cellcode_golden::{Code, Status};
use cellcode_rtl_gen::{Block, Request};

use crate::common::{check, check_in_four_states, core, exhausted};

fn check_both(spec: &str, lanes: usize) {
    check(spec, Block::Encoder, lanes);
    check(spec, Block::Decoder, lanes);
}

#[test]
fn the_5g_code_a_byte_a_clock() {
    check_both("polar:n=1024,k=512,frozen=5g", 8);
    assert!(!core("polar:n=1024,k=512,frozen=5g", Block::Decoder, 8).verilog().contains("channel_memory"));
    assert_eq!(core("polar:n=1024,k=512,frozen=5g", Block::Encoder, 8).clocks_per_word(), 128);
}

#[test]
fn a_systematic_code_with_a_crc_and_odd_lanes() {
    let spec = "polar:n=128,k=70,crc=11,systematic=true,llr=5,pe=4";
    check_both(spec, 3);
    check_in_four_states(spec, 3);
}

#[test]
fn a_frozen_set_in_no_natural_order() {
    check("polar:n=64,frozen=0x80ff00a5f0c81e3f,llr=4,pe=4", Block::Decoder, 1);
    check_in_four_states("polar:n=64,k=40", 1);
}

#[test]
fn a_long_folded_decoder() {
    check("polar:n=8192,k=6554,frozen=awgn,ebn0=3.5,pe=32", Block::Decoder, 32);
}

#[test]
fn a_codeword_is_sent_while_the_next_frame_starts() {
    for spec in ["polar:n=512,k=400,pe=2", "polar:n=512,k=60,pe=2,systematic=true"] {
        assert!(core(spec, Block::Decoder, 2).verilog().contains("sign_memory"), "{spec}");
        check(spec, Block::Decoder, 2);
    }
    assert!(core("polar:n=32768,k=29492,pe=64", Block::Decoder, 64).clocks_per_word() <= 5800);
}

#[test]
fn lists_with_and_without_a_crc() {
    check("polar:n=256,k=128,crc=11,list=4,llr=6", Block::Decoder, 8);
    check("polar:n=32,k=12,crc=6,list=3,llr=4,systematic=true", Block::Decoder, 7);
    check("polar:n=64,frozen=0x80ff00a5f0c81e3f,list=8,llr=4", Block::Decoder, 1);
    check_in_four_states("polar:n=8,k=4,list=2,llr=4", 1);
}

#[test]
fn unrolled_decoders_take_a_frame_a_clock() {
    check("polar:n=128,k=64", Block::Decoder, 128);
    check_in_four_states("polar:n=32,k=16", 32);
    assert_eq!(core("polar:n=128,k=64", Block::Decoder, 128).clocks_per_word(), 1);
}

#[test]
fn a_shortened_code_that_ends_within_a_beat() {
    let spec = "polar:n=77,k=30,crc=6,systematic=true,llr=4,pe=4";
    check_both(spec, 3);
    assert_eq!(core(spec, Block::Encoder, 3).clocks_per_word(), 26);
}

#[test]
fn shortened_list_and_unrolled_decoders() {
    check("polar:n=21,k=6,crc=6,list=2,llr=4", Block::Decoder, 2);
    check_in_four_states("polar:n=11,k=5,llr=4", 11);
}

#[test]
#[ignore = "a long sweep: make sweep"]
fn shortened_codes_in_every_kind_of_memory() {
    for (spec, lanes, stage) in [
        ("polar:n=4608,k=4096", 8, "sign_memory"),
        ("polar:n=601,k=400", 7, "bank_address"),
        ("polar:n=257,k=200,pe=2", 1, "channel_memory"),
        ("polar:n=150,k=70,crc=11,list=4,llr=6", 13, "fill_last_word"),
        ("polar:n=48,k=20,crc=11", 48, "node0_63"),
    ] {
        assert!(core(spec, Block::Decoder, lanes).verilog().contains(stage), "{spec}");
        check_both(spec, lanes);
    }
    check_in_four_states("polar:n=77,k=40,pe=4", 3);
    check_in_four_states("polar:n=9,k=4,list=2,llr=4", 1);
}

/// The bench has frames of all zeros, and many with some. This ties its answers for them to those that users get.
#[test]
fn a_frame_with_fewer_cells_left_than_message_bits_is_flagged() {
    let spec = "polar:n=8,k=4,frozen=bec";
    let code: Code = spec.parse().unwrap();
    for left in 0..=u8::MAX {
        let steps: Vec<i8> = (0..8).map(|cell| (left >> cell & 1) as i8).collect();
        let mut cells: Vec<_> =
            steps.iter().map(|&step| if step == 0 { code.erasure().unwrap() } else { 0 }).collect();
        let of_bench = code.decode_steps(&steps).unwrap().1[0];
        assert_eq!(of_bench == Status::Uncorrectable, left.count_ones() < 4, "{left:08b}");
        if of_bench == Status::Uncorrectable {
            assert_eq!(code.decode(&mut cells, &mut [0]).unwrap(), Status::Uncorrectable, "{left:08b}");
        }
    }
    check(spec, Block::Decoder, 8);
    check(spec, Block::Decoder, 4);
}

#[test]
fn every_pair_of_input_bytes() {
    assert_eq!(exhausted(&check("polar:n=2,k=1", Block::Decoder, 1)), 65536);
}

#[test]
fn a_core_that_cannot_be_made_says_why() {
    for (spec, block, lanes, expected) in [
        ("polar:list=8", Block::Decoder, 1, "has a model but no hardware"),
        ("polar:list=16,llr=6", Block::Decoder, 1, "a list of 16"),
        ("polar:n=64", Block::Corrector, 1, "no corrector"),
        ("polar:n=64,pe=4", Block::Decoder, 8, "one for each lane"),
        ("polar:n=48,pe=64", Block::Decoder, 8, "of its mother code, n=64"),
        ("polar:n=2048,arch=unrolled", Block::Decoder, 8, "at most 1024"),
    ] {
        let found =
            Request::new(block).lanes(lanes).generate(&spec.parse().unwrap()).unwrap_err().to_string();
        assert!(found.contains(expected), "{spec}: {found}");
    }
}
