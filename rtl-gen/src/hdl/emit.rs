//! Hands the tree of modules to rust-hdl, which checks it and writes the modules, ports, wires and instances.
//!
//! rust-hdl joins names with `$`, and connects each port of an instance to a wire of its own, `INSTANCE$PORT`.
//! [`restyle`] puts our names in their place.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use cellcode_golden::Error;
use rust_hdl_core::prelude::{
    Atom, AtomKind, BlackBox, Block, Logic, ModuleDefines, PinConstraint, Probe, TypeDescriptor, TypeKind,
    VCDValue, Verilog, VerilogLiteral, check_all,
};

use super::check::bug;
use super::definition::{Definition, Port};
use super::hierarchy::{Direction, take_name};
use super::layout::{INDENT, Text};
use super::print::place_of;

/// The Verilog of a design, the top first. The top is the last of `definitions`.
pub(super) fn emit(name: &str, definitions: &[Rc<Definition>]) -> Result<String, Error> {
    let mut tree =
        Tree { design: name, definitions, names: HashMap::new(), taken: HashSet::new(), paths: Vec::new() };
    let top = tree.block(definitions.len() - 1, name.to_owned());
    check_all(&top).map_err(|error| bug(name, &format!("fails rust-hdl's checks: {error:?}")))?;
    let mut defines = ModuleDefines::default();
    top.accept(name, &mut defines);

    let text = defines.defines();
    let modules: HashMap<&str, &str> =
        text.split("\nmodule ").filter_map(|module| module.split_once('(')).collect();
    let mut modules: Vec<String> =
        tree.paths.iter().map(|(path, index)| restyle(&tree, *index, modules[path.as_str()])).collect();
    if modules.len() > 1 {
        // Verilator would have each module in a file of its own name.
        modules.insert(1, "/* verilator lint_save */\n/* verilator lint_off DECLFILENAME */\n".to_owned());
        modules.push("/* verilator lint_restore */\n".to_owned());
    }
    Ok(format!("`default_nettype none\n\n{}\n`default_nettype wire\n", modules.join("\n")))
}

struct Tree<'a> {
    design: &'a str,
    definitions: &'a [Rc<Definition>],
    /// The full name of each definition that has an instance so far.
    names: HashMap<usize, String>,
    taken: HashSet<String>,
    /// The path of each definition's first instance, which is rust-hdl's name for the module.
    paths: Vec<(String, usize)>,
}

impl<'a> Tree<'a> {
    fn block(&mut self, index: usize, path: String) -> RunTimeBlock<'a> {
        let definition = &self.definitions[index];
        if definition.is_external {
            self.names.insert(index, definition.name.clone());
        }
        if let Some(name) = self.names.get(&index) {
            return RunTimeBlock { definition, defined_elsewhere: Some(name.clone()), children: Vec::new() };
        }
        let name =
            if self.paths.is_empty() { path.clone() } else { format!("{}_{}", self.design, definition.name) };
        self.names.insert(index, take_name(&mut self.taken, [name]));
        self.paths.push((path.clone(), index));
        let children =
            definition.instances.iter().map(|it| self.block(it.definition, format!("{path}${}", it.name)));
        RunTimeBlock { definition, defined_elsewhere: None, children: children.collect() }
    }
}

/// One module as rust-hdl wrote it, with its header, our names, and each instance in its place among the logic.
fn restyle(tree: &Tree, index: usize, module: &str) -> String {
    let definition = &tree.definitions[index];
    let mut connections = HashMap::new();
    for instance in &definition.instances {
        let ports = tree.definitions[instance.definition].ports.iter().zip(&instance.connections);
        connections
            .extend(ports.map(|(port, connection)| (format!("{}${}", instance.name, port.name), connection)));
    }
    let (frame, logic) = module.split_once("// Update code (custom)\n").expect("rust-hdl's label");
    let (mut ports, mut wires, mut instances) = (Vec::new(), String::new(), HashMap::new());
    let mut lines = frame.lines().skip(1).map(|line| line.trim().replace("  ", " "));
    let mut kinds = definition.instances.iter().map(|instance| &tree.names[&instance.definition]);
    while let Some(line) = lines.next() {
        if let Some((_, instance)) = line.strip_suffix('(').and_then(|line| line.split_once(' ')) {
            let connected = lines.by_ref().take_while(|line| line != ");").map(|line| {
                let (port, stub) = line.trim_end_matches([',', ')']).split_once('(').expect("a connection");
                format!("{port}({})", connections[stub].0)
            });
            let kind = kinds.next().expect("a module for each instance");
            instances.insert(place_of(instance), format!("{kind} {instance} (\n{});", fill(connected)));
        } else if line.starts_with("input ") || line.starts_with("output ") {
            let declaration = line.trim_end_matches(';');
            let name = declaration.rsplit(' ').next();
            let port = definition.ports.iter().find(|port| Some(port.name.as_str()) == name);
            let table = port.and_then(|port| port.table);
            let attributes = table.map_or(String::new(), |table| format!("    {}\n", table.on_register()));
            ports.push(format!("{attributes}    {declaration}"));
        } else if let Some((kind, stub)) = line.strip_suffix(';').and_then(|line| line.rsplit_once(' '))
            && let (name, true) = connections[stub]
        {
            wires += &format!("{kind} {name};\n");
        }
    }

    let logic = logic.lines().take_while(|line| !line.starts_with("endmodule"));
    let logic = logic.map(|line| line.get(INDENT..).unwrap_or_default());
    let logic = logic.map(|line| instances.get(line).map_or(line, String::as_str));
    let mut text =
        format!("{}module {} (\n{}\n);\n", definition.header, tree.names[&index], ports.join(",\n"));
    let mut is_apart = true;
    for line in wires.lines().chain([""]).chain(logic.flat_map(|lines| lines.split('\n'))).map(str::trim_end)
    {
        if !line.is_empty() {
            text += &format!("    {line}\n");
        } else if !is_apart {
            text.push('\n');
        }
        is_apart = line.is_empty();
    }
    format!("{}\nendmodule\n", text.trim_end())
}

/// Connections, as many to a line as fit.
fn fill(connections: impl Iterator<Item = String>) -> String {
    let connections = connections.map(|connection| Text::Word(connection.replace('\n', "\n        ")));
    let lines = Text::joined(", ", connections).lines(0);
    lines.lines().map(|line| format!("    {}\n", line.strip_prefix("    ").unwrap_or(line))).collect()
}

/// A module whose ports have run-time widths. Simulation is Verilator's job, so it has no behaviour here.
struct RunTimeBlock<'a> {
    definition: &'a Definition,
    /// The module's name, if this is not its first instance or it is of another design.
    defined_elsewhere: Option<String>,
    children: Vec<Self>,
}

impl Logic for RunTimeBlock<'_> {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        match &self.defined_elsewhere {
            Some(name) => Verilog::Blackbox(BlackBox { code: String::new(), name: name.clone() }),
            None => Verilog::Custom(self.definition.body.clone()),
        }
    }
}

impl Block for RunTimeBlock<'_> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        self.definition.ports.iter().for_each(|port| probe.visit_atom(&port.name, port));
        for (child, instance) in self.children.iter().zip(&self.definition.instances) {
            child.accept(&instance.name, probe);
        }
        probe.visit_end_scope(name, self);
    }
}

impl Atom for Port {
    fn bits(&self) -> usize {
        self.width
    }

    /// The builder has checked that every net has a driver.
    fn connected(&self) -> bool {
        true
    }

    fn changed(&self) -> bool {
        false
    }

    fn kind(&self) -> AtomKind {
        match self.direction {
            Direction::Input => AtomKind::InputParameter,
            Direction::Output if self.is_reg => AtomKind::OutputParameter,
            Direction::Output => AtomKind::OutputPassthrough,
        }
    }

    fn descriptor(&self) -> TypeDescriptor {
        TypeDescriptor { name: format!("Bits::<{}>", self.width), kind: TypeKind::Bits(self.width) }
    }

    fn vcd(&self) -> VCDValue {
        VCDValue::String(self.name.clone())
    }

    /// rust-hdl uses it only to list open signals.
    fn id(&self) -> usize {
        0
    }

    fn verilog(&self) -> VerilogLiteral {
        false.into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}
