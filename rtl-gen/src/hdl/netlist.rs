//! What a module is made of.

use std::collections::HashSet;

use super::signal::{Expr, NetId, Signal};

pub(super) struct Net {
    pub name: String,
    pub width: usize,
    pub kind: Kind,
    pub drivers: Vec<Driver>,
}

pub(super) enum Kind {
    Input,
    Output,
    Wire,
    Register { reset: Option<(Signal, Signal)>, zero_at_power_up: bool },
    Memory { depth: usize },
}

pub(super) enum Driver {
    Continuous(Signal),
    /// A memory's write has an address.
    Clocked {
        enable: Signal,
        address: Option<Signal>,
        value: Signal,
    },
    /// An output of the instance at this index.
    Instance(usize),
}

pub(super) struct Instance {
    pub module: String,
    pub name: String,
    pub inputs: Vec<(&'static str, Signal)>,
    pub outputs: Vec<(&'static str, Signal)>,
}

/// A line or block of the Verilog, in the order that the generator wrote them.
pub(super) enum Item {
    Comment(String),
    Declare(NetId),
    Drive(NetId),
    Instance(usize),
}

/// Net 0 is the clock.
#[derive(Default)]
pub(super) struct Netlist {
    pub nets: Vec<Net>,
    pub instances: Vec<Instance>,
    pub items: Vec<Item>,
    /// Two pipelines may each delay the same net.
    pub copy_names: HashSet<String>,
    /// Registered tables that ask for block RAM.
    pub block_roms: HashSet<NetId>,
}

impl Netlist {
    pub fn signal(&self, net: NetId) -> Signal {
        Signal::new(self.nets[net].width, Expr::Net { net, low: 0 })
    }

    /// Every expression that decides a net's value.
    pub fn sources(&self, net: NetId) -> Vec<Signal> {
        let mut sources = Vec::new();
        if let Kind::Register { reset: Some((reset, _)), .. } = &self.nets[net].kind {
            sources.push(reset.clone());
        }
        for driver in &self.nets[net].drivers {
            match driver {
                Driver::Continuous(value) => sources.push(value.clone()),
                Driver::Clocked { enable, address, value } => {
                    sources.extend([self.signal(0), enable.clone(), value.clone()]);
                    sources.extend(address.clone());
                }
                Driver::Instance(index) => {
                    sources.extend(self.instances[*index].inputs.iter().map(|(_, value)| value.clone()))
                }
            }
        }
        sources
    }

    /// For each net that an output depends on, or that has to be declared, which of its bits are read.
    pub fn bits_read(&self) -> Vec<Option<Vec<bool>>> {
        let mut read: Vec<Option<Vec<bool>>> = vec![None; self.nets.len()];
        let mut waiting = Vec::new();
        for (id, net) in self.nets.iter().enumerate() {
            let is_output = matches!(net.kind, Kind::Output);
            if is_output
                || matches!(net.kind, Kind::Input)
                || matches!(net.drivers[..], [Driver::Instance(_)])
            {
                read[id] = Some(vec![is_output; net.width]);
                waiting.push(id);
            }
        }
        while let Some(id) = waiting.pop() {
            for source in self.sources(id) {
                source.for_each_net(&mut |net, low, width| {
                    let bits = read[net].get_or_insert_with(|| {
                        waiting.push(net);
                        vec![false; self.nets[net].width]
                    });
                    bits[low..low + width].fill(true);
                });
            }
        }
        read
    }
}
