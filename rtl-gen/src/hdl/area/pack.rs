//! Counts the logic cells and block RAMs that the outputs depend on.
//!
//! A logic cell has a LUT, a carry, a flip-flop and one output. So a flip-flop shares the cell of its LUT
//! only if nothing else reads that LUT, and a carry shares the cell of its sum.

use std::collections::HashSet;

use super::Estimate;
use super::cover::Cut;
use super::gates::{Bit, Circuit, Gate};

/// What reads a gate, once the logic is in LUTs.
#[derive(Clone, Copy, Default)]
struct Readers {
    /// LUTs, which take the gate either way up.
    flexible: usize,
    /// Flip-flops, adders and RAMs that need the gate itself.
    plain: usize,
    /// Those that need its inverse.
    inverse: usize,
}

impl Readers {
    fn count(self) -> usize {
        self.flexible + self.plain + self.inverse
    }
}

pub(super) fn pack(circuit: &Circuit, luts: &[Option<Cut>]) -> Estimate {
    let readers = find_readers(circuit, luts);
    let mut logic_cells = 0;
    let mut rams = 0;
    // An adder has two outputs and a read port has many, but each counts once.
    let mut adders = HashSet::new();
    let mut read_ports = HashSet::new();
    for (id, &gate) in circuit.gates.iter().enumerate() {
        let read_by = readers[id];
        if read_by.count() == 0 {
            continue;
        }
        match gate {
            Gate::Low | Gate::Source => {}
            Gate::And(_) | Gate::Xor(_) | Gate::Mux(_) => logic_cells += 1,
            Gate::Sum(inputs) | Gate::Carry(inputs) => logic_cells += usize::from(adders.insert(inputs)),
            Gate::FlipFlop([data, ..]) => logic_cells += usize::from(!has_own_lut(circuit, &readers, data)),
            Gate::RamOutput(port) if read_ports.insert(port) => rams += circuit.read_ports[port].rams,
            Gate::RamOutput(_) => {}
        }
        logic_cells += usize::from(needs_second_cell(gate, read_by));
    }
    Estimate { logic_cells, rams }
}

/// Walks back from the outputs, through each LUT to its leaves.
fn find_readers(circuit: &Circuit, luts: &[Option<Cut>]) -> Vec<Readers> {
    let mut readers = vec![Readers::default(); circuit.gates.len()];
    let mut is_visited = vec![false; circuit.gates.len()];
    let mut waiting = Vec::new();
    for output in &circuit.outputs {
        readers[output.gate()].plain += 1;
        waiting.push(output.gate());
    }
    while let Some(id) = waiting.pop() {
        if std::mem::replace(&mut is_visited[id], true) {
            continue;
        }
        if let Some(lut) = &luts[id] {
            for &leaf in lut.leaves() {
                readers[leaf].flexible += 1;
                waiting.push(leaf);
            }
            continue;
        }
        for input in circuit.inputs(id).iter().filter(|input| !input.is_constant()) {
            let read_by = &mut readers[input.gate()];
            if input.is_inverted() {
                read_by.inverse += 1;
            } else {
                read_by.plain += 1;
            }
            waiting.push(input.gate());
        }
    }
    readers
}

/// A LUT can give its function or the inverse, but not both. Anything else needs a LUT to invert it.
fn needs_second_cell(gate: Gate, read_by: Readers) -> bool {
    read_by.inverse > 0 && (read_by.plain > 0 || !gate.is_logic())
}

/// Whether `data` comes from a LUT that nothing else reads.
fn has_own_lut(circuit: &Circuit, readers: &[Readers], data: Bit) -> bool {
    let gate = circuit.gates[data.gate()];
    let read_by = readers[data.gate()];
    if data.is_inverted() && needs_second_cell(gate, read_by) {
        return read_by.inverse == 1;
    }
    (gate.is_logic() || matches!(gate, Gate::Sum(_))) && read_by.count() == 1
}
