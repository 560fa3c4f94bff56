//! Ranks codewords of few levels with no branch. A state is the list of the levels seen, as `rank_partition` keeps it.

use std::collections::HashMap;

use super::counts::Counts;
use super::enumerate::rank_choice;
use crate::Level;

/// A state has a move for each of this many levels.
const MOST_LEVELS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Move {
    next: u16,
    /// The index grows by `times` the partitions of the cells before this one into `blocks` blocks.
    times: u8,
    blocks: u8,
}

pub(super) struct Automaton {
    moves: Vec<[Move; MOST_LEVELS]>,
    /// For each state, the first message of the words that end in it.
    firsts: Vec<u64>,
    /// By the cells before, and then the blocks.
    partitions: Vec<[u64; MOST_LEVELS / 2]>,
}

impl Automaton {
    pub(super) fn new(counts: &Counts<u64>) -> Self {
        // Beside its levels, a state says whether any has come twice.
        let mut states: Vec<(Vec<Level>, bool)> = vec![(Vec::new(), false)];
        let (mut numbers, mut moves) = (HashMap::new(), Vec::new());
        while let Some((seen, has_repeated)) = states.get(moves.len()).cloned() {
            let mut row = [Move::default(); MOST_LEVELS];
            for level in 0..counts.levels as Level {
                let (next, times) = match seen.iter().position(|&known| known == level) {
                    Some(block) => ((seen.clone(), true), block),
                    None if seen.iter().any(|known| known.abs_diff(level) == 1) => continue,
                    None if has_repeated => (([&[level], &seen[..]].concat(), true), seen.len() + 1),
                    None => (([&seen[..], &[level]].concat(), false), 0),
                };
                let blocks = next.0.len() as u8;
                let next = *numbers.entry(next).or_insert_with_key(|state| {
                    states.push(state.clone());
                    states.len() as u16 - 1
                });
                row[usize::from(level)] = Move { next, times: times as u8, blocks };
            }
            moves.push(row);
        }
        let first = |(mut seen, _): (Vec<Level>, bool)| match seen.len() {
            0 => 0,
            used => {
                rank_choice::<u64>(&mut seen, counts.levels) * counts.partitions(counts.cells, used)
                    + counts.first(used)
            }
        };
        let row = |before: usize| {
            std::array::from_fn(|blocks| *counts.partitions(before, blocks.min(counts.most_used())))
        };
        Self {
            moves,
            firsts: states.into_iter().map(first).collect(),
            partitions: (0..counts.cells).map(row).collect(),
        }
    }

    /// The message of a codeword.
    pub(super) fn rank(&self, cells: &[Level]) -> u64 {
        let (mut state, mut index) = (0, 0_u64);
        for (&level, partitions) in cells.iter().zip(&self.partitions) {
            let Move { next, times, blocks } = self.moves[state][usize::from(level) % MOST_LEVELS];
            index = index.wrapping_add(u64::from(times) * partitions[usize::from(blocks) % partitions.len()]);
            state = next.into();
        }
        index.wrapping_add(self.firsts[state])
    }
}
