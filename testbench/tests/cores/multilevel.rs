use cellcode_rtl_gen::{Block, Request};

use crate::common::{check, check_in_four_states, exhausted};

const AGED: &str = concat!("matrix=@", env!("CARGO_MANIFEST_DIR"), "/../examples/cells/rram-q8-10000s.csv");
const FINE: &str = "q=3,matrix=80/17/3/z4/1/9/60/25/5/z4/1/8/70/19/2";

fn check_both(keys: &str, lanes: usize) {
    check(&format!("multilevel:{keys}"), Block::Encoder, lanes);
    check(&format!("multilevel:{keys}"), Block::Decoder, lanes);
}

#[test]
fn the_code_for_the_aged_cells() {
    check_both(&format!("n=1024,bler=1e-12,labels=3/7/5/6/7/1/0/4,{AGED}"), 1);
}

#[test]
fn fine_readings_with_a_crc_and_odd_lanes() {
    let keys = format!("n=64,k=50,crc=11,llr=5,{FINE}");
    check_both(&keys, 3);
    check_in_four_states(&format!("multilevel:{keys}"), 1);
}

#[test]
fn every_word_of_one_stage_and_of_a_stage_that_is_all_frozen() {
    assert_eq!(exhausted(&check("multilevel:n=8,k=3,matrix=9/1/2/8", Block::Decoder, 1)), 256);
    assert_eq!(exhausted(&check(&format!("multilevel:n=4,k=4,{AGED}"), Block::Decoder, 2)), 4096);
    assert_eq!(exhausted(&check(&format!("multilevel:n=4,k=4,{AGED}"), Block::Encoder, 4)), 16);
}

#[test]
#[ignore = "make sweep"]
fn sweep() {
    let binary = "matrix=9/1/2/8";
    for (keys, lanes) in [
        ("n=4,k=1", 1),
        ("n=16,k=1", 8),
        ("n=16,k=9,pe=8", 1),
        ("n=32,k=20,crc=6", 2),
        ("n=128,k=70,llr=8", 5),
        ("n=256,k=99,llr=4,pe=64", 16),
    ] {
        for matrix in [binary, FINE, AGED] {
            check_both(&format!("{keys},{matrix}"), lanes);
        }
    }
}

#[test]
fn a_core_that_cannot_be_made_says_why() {
    for (keys, lanes, expected) in [
        ("list=16", 1, "no hardware"),
        ("list=4", 8, "at most as many lanes"),
        ("pe=4", 8, "one for each lane"),
        ("pe=64", 1, "half the cells"),
    ] {
        let code = format!("multilevel:n=64,k=30,{keys},{FINE}").parse().unwrap();
        let found = Request::new(Block::Decoder).lanes(lanes).generate(&code).unwrap_err().to_string();
        assert!(found.contains(expected), "{keys}: {found}");
    }
}

#[test]
fn the_cost_of_a_word_is_summed_over_lanes_for_each_path() {
    check("multilevel:n=128,k=150,list=2,matrix=97/3/z2/4/94/2/z2/5/93/2/z2/6/94", Block::Decoder, 4);
}

#[test]
fn a_list_runs_through_every_stage() {
    check("multilevel:n=32,bler=0.1,crc=6,list=4,matrix=97/3/z2/4/94/2/z2/5/93/2/z2/6/94", Block::Decoder, 3);
}
