//! Every reader on seeded changes to its examples, and on inputs that once broke it.

use std::fs;
use std::path::Path;

use cellcode_fuzz::TARGETS;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

#[test]
fn changed_examples_are_read_or_refused() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for target in TARGETS {
        let examples = (target.examples)();
        for example in &examples {
            assert!((target.run)(example), "{}: {}", target.name, example.escape_ascii());
        }
        let (alphabet, mut accepted) = (examples.concat(), 0);
        let rounds = if ["spec", "image", "link", "layout"].contains(&target.name) { 300 } else { 5000 };
        for _ in 0..rounds {
            let mut bytes = examples.choose(&mut random).unwrap().clone();
            for _ in 0..random.random_range(1..4) {
                let start = random.random_range(0..=bytes.len());
                let end = bytes.len().min(start + random.random_range(0..3));
                let byte = if random.random_bool(0.8) {
                    *alphabet.choose(&mut random).unwrap()
                } else {
                    random.random()
                };
                bytes.splice(start..end, vec![byte; random.random_range(0..2)]);
            }
            accepted += usize::from((target.run)(&bytes));
        }
        assert!(0 < accepted && accepted < rounds, "{}: {accepted}", target.name);
    }
}

/// A file is named `TARGET-accepted-WHAT` or `TARGET-refused-WHAT`.
#[test]
fn what_once_broke_a_reader_stays_mended() {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("found")).unwrap() {
        let (name, bytes) = entry.map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap())).unwrap();
        let words: Vec<&str> = name.to_str().unwrap().split('-').collect();
        let target = TARGETS.iter().find(|target| target.name == words[0]).unwrap();
        assert_eq!((target.run)(&bytes), words[1] == "accepted", "{name:?}");
    }
}
