//! The one place that knows rust-hdl: a netlist as a `Block` whose ports have run-time widths.

use cellcode_golden::Error;
use rust_hdl::core::prelude::{
    Atom, AtomKind, Block, Logic, ModuleDefines, PinConstraint, Probe, TypeDescriptor, TypeKind, VCDValue,
    Verilog, VerilogLiteral, check_all,
};

use super::check::bug;
use super::netlist::{Kind, Netlist};
use super::print;

pub(super) fn emit(name: &str, netlist: &Netlist, bits_read: &[Option<Vec<bool>>]) -> Result<String, Error> {
    let ports = netlist.nets.iter().enumerate().filter_map(|(id, net)| {
        let kind = match net.kind {
            Kind::Input => AtomKind::InputParameter,
            Kind::Output => AtomKind::OutputPassthrough,
            _ => return None,
        };
        let connected = kind == AtomKind::InputParameter || !net.drivers.is_empty();
        Some(Port { id, name: net.name.clone(), width: net.width, kind, connected })
    });
    let block = RunTimeBlock { ports: ports.collect(), body: print::body(netlist, bits_read) };
    check_all(&block).map_err(|error| bug(name, &format!("fails rust-hdl's checks: {error:?}")))?;
    let mut defines = ModuleDefines::default();
    block.accept(name, &mut defines);
    Ok(tidy(&defines.defines()))
}

/// Takes out rust-hdl's labels and stray spaces, and gives each port of the list a line.
fn tidy(verilog: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for line in verilog.lines().map(str::trim_end) {
        let is_label = matches!(line.trim_start(), "// Module arguments" | "// Update code (custom)");
        if is_label || (line.is_empty() && lines.last().is_none_or(String::is_empty)) {
            continue;
        }
        lines.push(if line.starts_with("module ") {
            line.replace('(', " (\n    ").replace(',', ",\n    ").replace(')', "\n)")
        } else if line.starts_with("endmodule") {
            "endmodule".to_owned()
        } else {
            line.replacen("wire  ", "wire ", 1)
        });
    }
    lines.join("\n") + "\n"
}

struct Port {
    id: usize,
    name: String,
    width: usize,
    kind: AtomKind,
    connected: bool,
}

impl Atom for Port {
    fn bits(&self) -> usize {
        self.width
    }

    fn connected(&self) -> bool {
        self.connected
    }

    fn changed(&self) -> bool {
        false
    }

    fn kind(&self) -> AtomKind {
        self.kind
    }

    fn descriptor(&self) -> TypeDescriptor {
        TypeDescriptor { name: format!("Bits::<{}>", self.width), kind: TypeKind::Bits(self.width) }
    }

    fn vcd(&self) -> VCDValue {
        VCDValue::String(self.name.clone())
    }

    fn id(&self) -> usize {
        self.id
    }

    fn verilog(&self) -> VerilogLiteral {
        false.into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}

/// Simulation is Verilator's job, so this block has no behaviour inside rust-hdl.
struct RunTimeBlock {
    ports: Vec<Port>,
    body: String,
}

impl Logic for RunTimeBlock {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        Verilog::Custom(self.body.clone())
    }
}

impl Block for RunTimeBlock {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        self.ports.iter().for_each(|port| probe.visit_atom(&port.name, port));
        probe.visit_end_scope(name, self);
    }
}
