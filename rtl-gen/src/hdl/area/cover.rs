//! Chooses a LUT for each logic gate.
//!
//! A *cut* of a gate is a set of at most four earlier gates that decide its value, so one LUT can compute it
//! from them. A gate's cuts are unions of those of its inputs. Each is rated by its *area flow*: one LUT, and
//! a share of the LUTs behind each leaf, which all the readers of that leaf pay for equally.

use super::gates::{Circuit, GateId};

pub(super) const LUT_INPUTS: usize = 4;
/// Only this many of a gate's best cuts are offered to its readers.
const CUTS_KEPT: usize = 4;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Cut {
    leaves: [GateId; LUT_INPUTS],
    size: usize,
    /// The sum of the leaves' shares.
    flow: f32,
}

impl Cut {
    pub fn leaves(&self) -> &[GateId] {
        &self.leaves[..self.size]
    }

    /// This cut with more leaves, if a LUT has inputs for them all.
    fn with(mut self, leaves: &[GateId], shares: &[f32]) -> Option<Self> {
        for &leaf in leaves {
            if !self.leaves().contains(&leaf) {
                *self.leaves.get_mut(self.size)? = leaf;
                self.size += 1;
                self.flow += shares[leaf];
            }
        }
        Some(self)
    }

    fn has_all_of(&self, other: &Self) -> bool {
        other.leaves().iter().all(|leaf| self.leaves().contains(leaf))
    }
}

/// The best cut of each live logic gate. Only some of them end up as LUTs: the rest lie inside those.
pub(super) fn cover(circuit: &Circuit) -> Vec<Option<Cut>> {
    let fanouts = circuit.fanouts();
    let mut cuts: Vec<Vec<Cut>> = vec![Vec::new(); fanouts.len()];
    let mut shares = vec![0.0; fanouts.len()];
    for (id, gate) in circuit.gates.iter().enumerate() {
        if gate.is_logic() && fanouts[id] > 0 {
            cuts[id] = best(cuts_of(circuit, id, &cuts, &shares));
            shares[id] = (1.0 + cuts[id][0].flow) / fanouts[id] as f32;
        }
    }
    cuts.iter().map(|cuts| cuts.first().copied()).collect()
}

/// Each input of the gate is either a leaf, or lies inside the LUT with one of its own cuts.
fn cuts_of(circuit: &Circuit, gate: GateId, cuts: &[Vec<Cut>], shares: &[f32]) -> Vec<Cut> {
    let mut so_far = vec![Cut::default()];
    for input in circuit.inputs(gate).iter().filter(|input| !input.is_constant()) {
        let mut grown = Vec::with_capacity(so_far.len() * (1 + CUTS_KEPT));
        for cut in so_far {
            grown.extend(cut.with(&[input.gate()], shares));
            for inner in &cuts[input.gate()] {
                grown.extend(cut.with(inner.leaves(), shares));
            }
        }
        so_far = grown;
    }
    so_far
}

/// The cheapest cuts, less any that only adds leaves to a cheaper one.
fn best(mut cuts: Vec<Cut>) -> Vec<Cut> {
    cuts.sort_by(|a, b| a.flow.total_cmp(&b.flow).then(a.size.cmp(&b.size)));
    let mut kept: Vec<Cut> = Vec::with_capacity(CUTS_KEPT);
    for cut in cuts {
        if kept.len() < CUTS_KEPT && !kept.iter().any(|better| cut.has_all_of(better)) {
            kept.push(cut);
        }
    }
    kept
}
