//! Cuts the netlist into modules: which nets each one sees, which of those are ports, and their names.

use std::collections::{BTreeMap, HashMap, HashSet};

use cellcode_golden::Error;

use super::check::bug;
use super::names::is_identifier;
use super::netlist::{Item, Kind, Netlist, Role, StageId, TOP};
use super::signal::NetId;

/// Lint tools do not report a signal of this name.
pub(super) const UNUSED: &str = "unused";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Direction {
    Input,
    Output,
}

/// A net as one module sees it.
pub(super) struct Seen {
    pub name: String,
    /// Its direction, if it is a port.
    pub port: Option<Direction>,
    /// The bits that the module reads or passes on.
    pub read: Vec<bool>,
}

/// The contents of one module.
#[derive(Default)]
pub(super) struct Scope<'a> {
    pub nets: BTreeMap<NetId, Seen>,
    /// The stages within it, and the name of each instance.
    pub children: BTreeMap<StageId, String>,
    pub items: Vec<&'a Item>,
}

pub(super) struct Hierarchy<'a> {
    pub netlist: &'a Netlist,
    /// One for each stage. It is empty if nothing in the stage is needed.
    pub scopes: Vec<Scope<'a>>,
    /// Imports that stay ports. One that is also read outside its stage becomes a wire.
    imports: HashSet<NetId>,
}

impl<'a> Hierarchy<'a> {
    /// `live` are the nets that an output needs.
    pub fn cut(design: &str, netlist: &'a Netlist, live: &[NetId]) -> Result<Self, Error> {
        let imports = live.iter().copied().filter(|&net| matches!(netlist.nets[net].kind, Kind::Import));
        let scopes = netlist.stages.iter().map(|_| Scope::default()).collect();
        let mut this = Self { netlist, scopes, imports: imports.collect() };
        for &net in live {
            this.for_each_read(net, |this, reader, source, _| {
                if !netlist.contains(netlist.nets[source].stage, reader) {
                    this.imports.remove(&source);
                }
            });
        }
        live.iter().for_each(|&net| this.place(net));
        for &net in live {
            this.for_each_read(net, |this, reader, source, bits| {
                this.route(source, reader).read[bits].fill(true)
            });
        }
        this.share_out_items();
        for (stage, contents) in netlist.stages.iter().enumerate() {
            let is_needed = stage != TOP && !this.scopes[stage].nets.is_empty();
            if is_needed && contents.role != Role::External && contents.timing.is_empty() {
                return Err(bug(&contents.module, "does not say when its outputs are valid"));
            }
            this.choose_names(design, stage)?;
        }
        Ok(this)
    }

    /// Whether the stage above gives this net its value.
    pub fn is_import(&self, net: NetId) -> bool {
        self.imports.contains(&net)
    }

    /// Calls `visit` with the stage that computes `net`, and each net and range of bits that it reads for that.
    fn for_each_read(
        &mut self,
        net: NetId,
        mut visit: impl FnMut(&mut Self, StageId, NetId, std::ops::Range<usize>),
    ) {
        let home = self.netlist.nets[net].stage;
        let reader = if self.is_import(net) { self.netlist.stages[home].parent } else { home };
        for source in self.netlist.sources(net) {
            source.for_each_net(&mut |source, low, width| visit(self, reader, source, low..low + width));
        }
    }

    /// Puts a net in its own stage, and that stage in those above it.
    fn place(&mut self, id: NetId) {
        let (netlist, net) = (self.netlist, &self.netlist.nets[id]);
        let port = match net.kind {
            Kind::Output => Some(Direction::Output),
            Kind::Input => Some(Direction::Input),
            _ => self.is_import(id).then_some(Direction::Input),
        };
        self.see(id, net.stage, port);
        if port.is_none() && netlist.stages[net.stage].role == Role::External {
            self.route(id, netlist.stages[net.stage].parent);
        }
        let mut stage = net.stage;
        while stage != TOP && !self.scopes[netlist.stages[stage].parent].children.contains_key(&stage) {
            let parent = netlist.stages[stage].parent;
            self.scopes[parent].children.insert(stage, String::new());
            stage = parent;
        }
    }

    fn see(&mut self, net: NetId, stage: StageId, port: Option<Direction>) -> &mut Seen {
        let width = self.netlist.nets[net].width;
        let unseen = || Seen { name: String::new(), port: None, read: vec![false; width] };
        let seen = self.scopes[stage].nets.entry(net).or_insert_with(unseen);
        seen.port = seen.port.or(port);
        if seen.port == Some(Direction::Output) {
            seen.read.fill(true);
        }
        seen
    }

    /// Adds the ports that bring a net from its own stage to `reader`.
    fn route(&mut self, net: NetId, reader: StageId) -> &mut Seen {
        let (netlist, mut home) = (self.netlist, self.netlist.nets[net].stage);
        if self.scopes[reader].nets.contains_key(&net) {
            return self.scopes[reader].nets.get_mut(&net).expect("it is there");
        }
        if !netlist.contains(reader, home) {
            self.route(net, netlist.stages[reader].parent).read.fill(true);
            return self.see(net, reader, Some(Direction::Input));
        }
        while home != reader {
            self.see(net, home, Some(Direction::Output));
            home = netlist.stages[home].parent;
        }
        self.see(net, reader, None)
    }

    fn share_out_items(&mut self) {
        for item in &self.netlist.items {
            let (stage, is_needed) = match *item {
                Item::Comment(stage, _) => (stage, true),
                Item::Declare(net) | Item::Drive(net) => {
                    let stage = self.netlist.nets[net].stage;
                    (stage, self.scopes[stage].nets.contains_key(&net) && !self.is_import(net))
                }
                Item::Instance(child) => {
                    let stage = self.netlist.stages[child].parent;
                    (stage, self.scopes[stage].children.contains_key(&child))
                }
            };
            self.scopes[stage].items.extend(is_needed.then_some(item));
        }
    }

    /// Where two nets want one name, those from elsewhere take their instance's name in front.
    fn choose_names(&mut self, design: &str, stage: StageId) -> Result<(), Error> {
        let (netlist, scope) = (self.netlist, &mut self.scopes[stage]);
        let is_fixed = |net: NetId| {
            matches!(netlist.nets[net].kind, Kind::Input | Kind::Output) && stage == TOP
                || netlist.stages[stage].role == Role::External
        };
        // Verilator warns of a signal that has the name of its own module's instance.
        let own_instance = if stage == TOP { design } else { &netlist.stages[stage].instance };
        let mut taken = HashSet::from([UNUSED.to_owned(), own_instance.to_owned()]);
        let mut wanted: HashMap<String, usize> = HashMap::new();
        for (&net, seen) in &mut scope.nets {
            seen.name = netlist.name_in(stage, net);
            *wanted.entry(seen.name.clone()).or_default() += 1;
            if matches!(netlist.nets[net].kind, Kind::Memory { .. }) && seen.port.is_some() {
                return Err(bug(&seen.name, "is a memory that is read outside its stage"));
            }
            if is_fixed(net) && !taken.insert(seen.name.clone()) && stage == TOP {
                return Err(Error::new(format!(
                    "the name {} is taken by a signal inside the module",
                    seen.name
                ))
                .with_help(format!("choose another, such as {design}_core")));
            }
        }
        for (&child, name) in &mut scope.children {
            *name = take_name(&mut taken, [netlist.stages[child].instance.clone()]);
        }
        for (&id, seen) in scope.nets.iter_mut().filter(|(net, _)| !is_fixed(**net)) {
            let (net, name) = (&netlist.nets[id], seen.name.clone());
            let prefixed = match &netlist.stages[net.stage] {
                _ if net.stage == TOP => name.clone(),
                home if home.role == Role::Table => name.clone(),
                home => format!("{}_{}", home.instance, net.name),
            };
            seen.name = match (net.stage == stage, wanted[&name]) {
                (true, _) if is_identifier(&name) => take_name(&mut taken, [name]),
                (false, 2..) => take_name(&mut taken, [prefixed]),
                _ => take_name(&mut taken, [name, prefixed]),
            };
        }
        Ok(())
    }
}

/// The first of `choices` that is free, or else the last with a number.
pub(super) fn take_name<const N: usize>(taken: &mut HashSet<String>, choices: [String; N]) -> String {
    let last = choices[N - 1].clone();
    let joint = if last.ends_with(|letter: char| letter.is_ascii_digit()) { "_" } else { "" };
    let numbered = (2..).map(|number: usize| format!("{last}{joint}{number}"));
    let mut names = choices.into_iter().filter(|name| is_identifier(name)).chain(numbered);
    names.find(|name| taken.insert(name.clone())).expect("there is no last number")
}
