//! A faster numbering for few levels: tables stand in for the choice of levels and for the first cells.

use std::sync::OnceLock;

use super::automaton::Automaton;
use super::counts::{Counts, Number, level_sets};
use super::enumerate::{Enumeration, unrank_choice};
use crate::Level;
use crate::simd::note_kernel;

/// Up to this many levels are in use, and this many cells come from a table.
const MOST_USED: usize = 5;
const HEAD: usize = 8;

pub(super) struct Tabled {
    counts: Counts<u64>,
    /// By the levels in use, and then the choice: the level of each block.
    choices: Vec<Vec<[Level; HEAD]>>,
    /// By the blocks, and then the partition: the block of each of the first cells.
    heads: Vec<Vec<[Level; HEAD]>>,
    automaton: OnceLock<Automaton>,
}

impl Tabled {
    pub(super) fn new(counts: &Counts<u64>) -> Option<Self> {
        if counts.levels > 2 * MOST_USED || counts.cells < HEAD {
            return None;
        }
        let table = |count: &dyn Fn(usize) -> u64, fill: &dyn Fn(usize, u64, &mut [Level])| {
            let entry = |used: usize, index: u64| {
                let mut entry = [0; HEAD];
                fill(used, index, &mut entry);
                entry
            };
            (0..=counts.most_used())
                .map(|used| {
                    (0..if used == 0 { 0 } else { count(used) }).map(|index| entry(used, index)).collect()
                })
                .collect()
        };
        let choices = table(
            &|used| level_sets(counts.levels, used) * (1..=used as u64).product::<u64>(),
            &|used, choice, levels| unrank_choice(choice, counts.levels, &mut levels[..used]),
        );
        let heads = table(&|used| *counts.partitions(HEAD, used), &|used, index, head| {
            counts.unrank_partition(index, &[0, 1, 2, 3, 4][..used], head)
        });
        Some(Self { counts: counts.clone(), choices, heads, automaton: OnceLock::new() })
    }
}

impl Enumeration for Tabled {
    fn unrank(&self, message: &[u8], cells: &mut [Level]) {
        note_kernel("ncc tables");
        let (counts, message) = (&self.counts, u64::read(message));
        let mut used = (1..=counts.most_used()).filter(|&used| message >= *counts.first(used)).count();
        let (rest, each) = (message - counts.first(used), counts.partitions(cells.len(), used));
        let (levels, mut index, mut opened) = (&self.choices[used][(rest / each) as usize], rest % each, 0);
        for left in (HEAD..cells.len()).rev() {
            let each = *counts.partitions(left, used);
            let block = (index / each).min(used as u64);
            index -= block * each;
            let opens = block == used as u64;
            cells[left] = levels[(opened + if opens { 0 } else { block as usize }) % HEAD];
            (opened, used) = (opened + usize::from(opens), used - usize::from(opens));
        }
        cells
            .iter_mut()
            .zip(self.heads[used][index as usize])
            .for_each(|(cell, block)| *cell = levels[(opened + usize::from(block)) % HEAD]);
    }

    fn rank(&self, cells: &[Level], message: &mut [u8]) {
        self.automaton.get_or_init(|| Automaton::new(&self.counts)).rank(cells).write(message);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seeded::Seeded;
    use crate::simd::{Isa, Trace};

    #[test]
    fn the_reference_code_encodes_through_the_tables() {
        let code: crate::Code = "ncc:n=13,q=8".parse().unwrap();
        let (_, trace) = Trace::of(|| code.encode_all(&[0, 1, 2, 3]).unwrap());
        assert!(Isa::available().into_iter().any(|isa| trace.has_run("ncc tables", isa)), "{trace:?}");
    }

    #[test]
    fn the_tables_agree_with_algorithm_3() {
        let mut random = Seeded(1);
        for (cells, levels) in [(8, 3), (8, 10), (9, 7), (13, 8), (24, 9)] {
            let counts = Counts::<u64>::new(cells, levels);
            let tabled = Tabled::new(&counts).unwrap();
            for round in 0..5000 {
                let (message, mut plain, mut fast) = (
                    ((random.next() % counts.size()) >> (round % 40)).to_be_bytes(),
                    vec![0; cells],
                    vec![0; cells],
                );
                counts.unrank(&message, &mut plain);
                tabled.unrank(&message, &mut fast);
                assert_eq!(fast, plain);
                let mut ranked = [0; 8];
                tabled.rank(&plain, &mut ranked);
                assert_eq!(ranked, message);
            }
        }
    }
}
