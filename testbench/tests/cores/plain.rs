//! Plain ports, the low reset, and the stream cores of the codes that came with them.

use cellcode_golden::{Level, Status};
use cellcode_rtl_gen::{Block, Core, Request, Reset};
use cellcode_testbench::formal::{Verdict, prove};
use cellcode_testbench::{Bench, Plan, Report};

use crate::common::{check, check_all_blocks, check_in_four_states, exhausted, lint};

/// OpenTitan's `prim_secded_inv_39_32`, with its checks first.
const OPENTITAN: &str = "hamming:k=32,invert=0x2a,\
    h=0x4098505586/0x202dcc624c/0x10c2c1323b/0x831234ed1/0x4413d89aa/0x2deba8050/0x12606bd25";

fn plain(spec: &str, block: Block, stages: usize) -> Core {
    Request::new(block).plain_ports(stages).generate(&spec.parse().unwrap()).unwrap()
}

fn verify(core: &Core) -> Report {
    lint(&core.design);
    let plan = Plan { count: Some(1500), ..Plan::default() };
    Bench::build(core, None).and_then(|bench| bench.verify(plan)).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn secded_and_dected_at_64_bits() {
    for spec in ["hamming:k=64,form=hsiao", "bch:t=2,k=64,extended=true"] {
        for (block, stages) in [(Block::Encoder, 1), (Block::Corrector, 4), (Block::Decoder, 0)] {
            let core = plain(spec, block, stages);
            assert_eq!(core.verilog().contains("clk"), stages > 0);
            assert!(verify(&core).words() >= 1500 * (1 + stages.min(1)));
        }
    }
    verify(&plain("hamming:k=300,secded=true,invert=0x155", Block::Decoder, 2));
}

#[test]
fn every_word_of_small_codes() {
    for (spec, cells) in [
        ("hamming:k=1", 3),
        ("bch:m=4,t=2,erased=true", 15),
        ("bch:m=5,t=3,k=2", 17),
        ("bch:m=4,t=3,extended=true", 16),
    ] {
        assert_eq!(exhausted(&verify(&plain(spec, Block::Corrector, 0))), 1 << cells, "{spec}");
    }
}

#[test]
fn opentitans_words_come_out_bit_for_bit() {
    let bits = |number: u64, count: usize| -> Vec<Level> {
        (0..count).rev().map(|bit| (number >> bit & 1) as Level).collect()
    };
    let run = |block, word| Bench::build(&plain(OPENTITAN, block, 0), None).unwrap().process([word]).unwrap();
    assert_eq!(run(Block::Encoder, bits(0x1234_5678, 32)), [(bits(0x47_1234_5678, 39), Status::Ok)]);
    assert_eq!(
        run(Block::Decoder, bits(0x47_1234_5679, 39)),
        [(bits(0x1234_5678, 32), Status::Corrected(1))]
    );
}

#[test]
fn every_single_and_double_error_is_proved_at_64_bits() {
    for (spec, block, stages) in [
        ("hamming:k=64,form=hsiao", Block::Encoder, 0),
        ("hamming:k=64,form=hsiao", Block::Decoder, 0),
        ("bch:t=2,k=64,extended=true", Block::Decoder, 0),
        (OPENTITAN, Block::Corrector, 2),
        ("bch:m=5,t=2,k=8,extended=true", Block::Decoder, 1),
    ] {
        let verdicts = prove(&plain(spec, block, stages)).unwrap_or_else(|error| panic!("{error}"));
        assert!(matches!(verdicts[..], [(_, Verdict::EveryInput)]), "{spec}: {verdicts:?}");
    }
}

#[test]
fn planted_faults_break_the_bench_and_the_proof() {
    for (stages, right, wrong) in
        [(0, "assign lost = no_column", "assign lost = 1'b0"), (1, ".enable(enable)", ".enable(!enable)")]
    {
        let mut core = plain("hamming:k=16,form=hsiao", Block::Decoder, stages);
        assert!(core.verilog().contains(right), "the core has no {right:?}");
        core.design.verilog = core.verilog().replace(right, wrong);
        let found = Bench::build(&core, None).unwrap().verify(Plan::default()).unwrap_err().to_string();
        assert!(
            found.contains("the core and the model differ") && found.contains("--ports plain"),
            "{found}"
        );
        let found = prove(&core).unwrap_err().to_string();
        assert!(
            found.contains("it is false that every single error") && found.contains("error1:"),
            "{found}"
        );
    }
}

#[test]
fn a_low_reset_works_like_a_high_one() {
    let core = Request::new(Block::Corrector)
        .lanes(4)
        .reset(Reset::Low)
        .generate(&"hamming:k=4".parse().unwrap())
        .unwrap();
    assert_eq!([core.port_bits("rst_n"), core.port_bits("rst")], [1, 0]);
    assert!(verify(&core).scenarios.len() == 6 && core.command().contains("--reset low"));
    assert!(prove(&core).unwrap().iter().all(|(_, verdict)| !matches!(verdict, Verdict::Open(_))));
}

#[test]
fn streams_of_any_matrix() {
    check_all_blocks("hamming:k=21,form=hsiao,invert=0x29", 4);
    check("hamming:k=64,form=hsiao", Block::Decoder, 72);
    check(OPENTITAN, Block::Encoder, 8);
    check(OPENTITAN, Block::Decoder, 8);
}

#[test]
fn streams_of_extended_codes() {
    // With 3 lanes, the parity bit has a beat to itself.
    assert_eq!(
        check_all_blocks("bch:m=4,t=2,extended=true,erased=true", 3).each_ref().map(exhausted),
        [128, 65536, 65536]
    );
    check("bch:t=2,k=64,extended=true", Block::Decoder, 79);
    check("bch:m=8,t=4,k=100,extended=true", Block::Corrector, 2);
}

#[test]
#[ignore = "a long sweep: make sweep"]
fn more_codes_lanes_and_stages() {
    for spec in [
        OPENTITAN,
        "hamming:k=1,form=hsiao",
        "hamming:k=11,secded=true,invert=5",
        "bch:m=5,t=1,extended=true",
        "bch:m=6,t=3,extended=true",
    ] {
        let cells = spec.parse::<cellcode_golden::Code>().unwrap().cells();
        for lanes in [1, cells - 1, cells] {
            check_all_blocks(spec, lanes);
        }
        check_in_four_states(spec, 3);
        Block::ALL
            .into_iter()
            .zip([0, 1, 3])
            .for_each(|(block, stages)| _ = verify(&plain(spec, block, stages)));
    }
}
