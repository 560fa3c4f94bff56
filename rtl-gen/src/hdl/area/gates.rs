//! A circuit of one-bit gates, in which constants fold and gates that are alike are one gate.

use std::collections::HashMap;
use std::ops::Not;

pub(super) type GateId = usize;

/// The output of a gate, or its inverse. Inverting is free, since a LUT can absorb it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Bit(u32);

impl Bit {
    pub const LOW: Self = Self(0);
    pub const HIGH: Self = Self(1);

    pub fn constant(is_high: bool) -> Self {
        Self::LOW.inverted_if(is_high)
    }

    pub fn output_of(gate: GateId) -> Self {
        Self(2 * gate as u32)
    }

    pub fn gate(self) -> GateId {
        self.0 as usize / 2
    }

    pub fn is_inverted(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn is_constant(self) -> bool {
        self.gate() == Self::LOW.gate()
    }

    fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    Low,
    /// An input port, or a flip-flop whose inputs are not known yet.
    Source,
    And([Bit; 2]),
    Xor([Bit; 2]),
    /// Condition, then, else.
    Mux([Bit; 3]),
    /// The sum of two bits and a carry, in the LUT of a carry chain's cell.
    Sum([Bit; 3]),
    /// The carry out of the same three bits.
    Carry([Bit; 3]),
    /// Data, enable and synchronous reset.
    FlipFlop([Bit; 3]),
    /// A data output of one of the circuit's [`ReadPort`]s.
    RamOutput(usize),
}

impl Gate {
    /// Whether it has to go into a LUT, which it may share with the gates around it.
    pub fn is_logic(self) -> bool {
        matches!(self, Self::And(_) | Self::Xor(_) | Self::Mux(_))
    }
}

/// A block RAM has one read port, so each read of a memory has its own copy of the words.
pub(super) struct ReadPort {
    pub rams: usize,
    /// Its addresses, enables and data to write.
    pub inputs: Vec<Bit>,
}

/// A logic gate comes after the gates that it reads.
pub(super) struct Circuit {
    pub gates: Vec<Gate>,
    pub read_ports: Vec<ReadPort>,
    pub outputs: Vec<Bit>,
    known: HashMap<Gate, Bit>,
}

impl Circuit {
    pub fn new() -> Self {
        Self { gates: vec![Gate::Low], read_ports: Vec::new(), outputs: Vec::new(), known: HashMap::new() }
    }

    pub fn inputs(&self, gate: GateId) -> &[Bit] {
        match &self.gates[gate] {
            Gate::Low | Gate::Source => &[],
            Gate::And(inputs) | Gate::Xor(inputs) => inputs,
            Gate::Mux(inputs) | Gate::Sum(inputs) | Gate::Carry(inputs) | Gate::FlipFlop(inputs) => inputs,
            Gate::RamOutput(port) => &self.read_ports[*port].inputs,
        }
    }

    /// How often each gate is read, by the outputs and the gates that they depend on.
    pub fn fanouts(&self) -> Vec<usize> {
        let mut fanouts = vec![0; self.gates.len()];
        let mut waiting = self.outputs.clone();
        while let Some(bit) = waiting.pop() {
            fanouts[bit.gate()] += 1;
            if fanouts[bit.gate()] == 1 {
                waiting.extend(self.inputs(bit.gate()));
            }
        }
        fanouts
    }

    /// A new gate, even if there is one like it.
    pub fn distinct(&mut self, gate: Gate) -> Bit {
        self.gates.push(gate);
        Bit::output_of(self.gates.len() - 1)
    }

    /// The one gate that is like this.
    pub fn shared(&mut self, gate: Gate) -> Bit {
        *self.known.entry(gate).or_insert_with(|| {
            self.gates.push(gate);
            Bit::output_of(self.gates.len() - 1)
        })
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        // The constants sort first.
        let first = a.min(b);
        let second = a.max(b);
        if first == Bit::LOW || first == !second {
            Bit::LOW
        } else if first == Bit::HIGH || first == second {
            second
        } else {
            self.shared(Gate::And([first, second]))
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let first = Bit::output_of(a.min(b).gate());
        let second = Bit::output_of(a.max(b).gate());
        let sum = if first == second {
            Bit::LOW
        } else if first == Bit::LOW {
            second
        } else {
            self.shared(Gate::Xor([first, second]))
        };
        sum.inverted_if(a.is_inverted() != b.is_inverted())
    }

    /// A choice with one constant stays a choice, since a flip-flop's reset may take it over.
    pub fn mux(&mut self, condition: Bit, yes: Bit, no: Bit) -> Bit {
        if condition.is_inverted() {
            self.mux(!condition, no, yes)
        } else if condition == Bit::LOW || yes == no {
            no
        } else if yes == !no {
            self.xor(condition, no)
        } else {
            self.shared(Gate::Mux([condition, yes, no]))
        }
    }
}
