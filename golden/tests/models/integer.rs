use cellcode_golden::{Code, Level, Status};

use crate::common::*;

fn row(code: &Code) -> Vec<usize> {
    fact(code, "row").split(", ").map(|weight| weight.parse().unwrap()).collect()
}

/// Whether the syndromes of single errors all differ, from each other and from 0.
fn corrects(levels: usize, row: &[usize], steps: &[i32]) -> bool {
    let mut seen = vec![false; levels];
    seen[0] = true;
    row.iter().all(|&weight| {
        steps.iter().all(|step| {
            !std::mem::replace(&mut seen[(weight as i32 * step).rem_euclid(levels as i32) as usize], true)
        })
    })
}

#[test]
fn the_papers_examples() {
    let odd_below = |half| (1..half).step_by(2);
    assert_eq!(row(&code("integer:q=164")), odd_below(82).chain([4, 12, 16, 20, 28, 36]).collect::<Vec<_>>());
    assert_eq!(
        row(&code("integer:q=128")),
        odd_below(64).chain([4, 12, 16, 20, 28, 36, 44, 48, 52, 60]).collect::<Vec<_>>()
    );
    let perfect = code("integer:q=16");
    assert_eq!((row(&perfect), fact(&perfect, "perfect")), (vec![1, 3, 5, 7, 4], "yes".to_owned()));
    assert_eq!([32, 64, 128, 256].map(|q| code(&format!("integer:q={q}")).cells()), [10, 21, 42, 85]);
    // 14 + 3 * 1 + 5 * 2 + 7 * 3 + 4 * 4 = 64.
    assert_eq!(encode(&perfect, 0x1234_u32), [14, 1, 2, 3, 4]);
}

#[test]
fn the_theorem_holds_for_every_q() {
    for levels in (12..=1024).step_by(4) {
        let spec = format!("integer:q={levels}");
        assert!(corrects(levels, &row(&code(&spec)), &[1, -1, 2]), "{spec}");
        assert_random_errors_are_undone(&spec, 4);
    }
}

fn longest_by_brute_force(levels: usize, steps: &[i32], row: &mut Vec<usize>) -> usize {
    let mut longest = row.len();
    for weight in row[row.len() - 1] + 1..levels {
        row.push(weight);
        if corrects(levels, row, steps) {
            longest = longest.max(longest_by_brute_force(levels, steps, row));
        }
        row.pop();
    }
    longest
}

#[test]
fn the_search_agrees_with_brute_force() {
    for (errors, steps) in [
        ("1/-1/2", &[1, -1, 2][..]),
        ("1/2", &[1, 2]),
        ("1/2/3", &[1, 2, 3]),
        ("1/-1/2/-2", &[1, -1, 2, -2]),
        ("2/-3", &[2, -3]),
    ] {
        for levels in 7..=11 * steps.len() + 2 {
            let spec = format!("integer:q={levels},design=longest,errors={errors}");
            let longest = longest_by_brute_force(levels, steps, &mut vec![1]);
            if longest == 1 {
                assert!(refusal(&spec).contains("no room for data"));
                continue;
            }
            let code = code(&spec);
            assert_eq!((code.cells(), fact(&code, "proved_longest").as_str()), (longest, "yes"), "{spec}");
        }
    }
}

#[test]
fn the_search_passes_the_theorem_and_proves_its_lengths() {
    let mut unproved = Vec::new();
    for levels in 10..=256 {
        let longest = code(&format!("integer:q={levels},design=longest"));
        unproved.extend((fact(&longest, "proved_longest") != "yes").then_some(levels));
        assert!(corrects(longest.levels(), &row(&longest), &[1, -1, 2]));
        assert!(
            format!("integer:q={levels}").parse().map_or(0, |theorem: Code| theorem.cells())
                <= longest.cells()
        );
    }
    assert_eq!(unproved, [0; 0]);
    assert_eq!([44, 52, 164].map(|q| code(&format!("integer:q={q},design=longest")).cells()), [13, 16, 51]);
}

#[test]
fn a_search_that_runs_out_of_steps_says_so() {
    let code = code("integer:q=251,design=longest,errors=1/-1/2/3/5");
    assert_eq!(fact(&code, "proved_longest"), "no");
    assert!(corrects(251, &row(&code), &[1, -1, 2, 3, 5]));
}

#[test]
fn every_word_goes_to_the_codeword_within_one_error_or_is_flagged() {
    for spec in [
        "integer:q=12",
        "integer:q=16,n=4",
        "integer:q=10,h=4/3/1,errors=1/-1",
        "integer:q=7,design=longest,errors=1/2",
    ] {
        let code = code(spec);
        let (levels, row, steps) = (code.levels(), row(&code), code.faults().steps);
        let is_codeword = |word: &Vec<Level>| {
            word.iter().zip(&row).map(|(&level, weight)| level as usize * weight).sum::<usize>() % levels == 0
        };
        let mut expected = std::collections::HashMap::new();
        for word in all_words(code.cells(), levels).filter(is_codeword) {
            for_each_error(&code, &word, &steps, 1, &mut |read, taken| {
                assert_eq!(
                    expected.insert(read.to_vec(), (word.clone(), Status::corrected(taken.len()))),
                    None
                );
            });
        }
        for read in all_words(code.cells(), levels) {
            assert_eq!(
                correct(&code, &read),
                expected.remove(&read).unwrap_or((read, Status::Uncorrectable)),
                "{spec}"
            );
        }
        assert_random_errors_are_undone(spec, 200);
    }
}

#[test]
fn a_codeword_that_no_message_has_is_flagged_by_decode_alone() {
    let code = code("integer:q=12");
    assert_eq!(
        (correct(&code, &[9, 9, 0]).1, decode(&code, &[9, 9, 0]).1),
        (Status::Ok, Status::Uncorrectable)
    );
}

#[test]
fn bad_specs_name_the_cause() {
    assert_refused(
        "integer",
        &[
            (
                "q=16,h=1/3/15",
                "cannot tell -1 in cell 1 (weight 1) from +1 in cell 3 (weight 15): both give the syndrome 15",
            ),
            ("q=16,h=1/8,errors=2", "cannot tell no error at all from +2 in cell 2"),
            ("q=16,h=2/6,errors=1", "no cell can be the check"),
            ("q=16,h=1/16", "from 1 to 15"),
            ("q=16,h=1,3", "slashes"),
            ("q=16,h=1/3,design=longest", "design has no meaning"),
            ("q=18", "the nearest is q=16, or use design=longest"),
            ("q=300,design=longest", "up to 256"),
            ("q=16,errors=1/3", "use design=longest"),
            ("q=16,errors=1/-15", "the same modulo 16"),
            ("q=16,errors=0", "no error"),
            ("q=16,n=6", "the nearest is n=5"),
        ],
    );
    assert_eq!(code("integer:errors=2/-1/+1,n=5").to_string(), "integer:q=16");
}

#[test]
fn the_mapping_is_pinned() {
    assert_pinned(&[
        ("integer:q=16", 0xf9eb5033df281eb9),
        ("integer:q=1024", 0x67f46bb6c3585e17),
        ("integer:q=44,design=longest", 0x150b02682886e8eb),
        ("integer:q=164,design=longest,n=40", 0x12fc26d4866913ce),
        ("integer:q=256,design=longest,errors=1/2/3", 0x6de1736061d2ecd1),
        ("integer:q=251,design=longest,errors=1/-1/2/3/5", 0xa6ad2c5f975eaef5),
        ("integer:q=10,h=4/3/1,errors=1/-1", 0x5d520287e85cb24d),
    ]);
}
