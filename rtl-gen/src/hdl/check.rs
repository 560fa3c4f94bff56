//! The checks that rust-hdl cannot make on custom code: names, drivers and combinational paths.

use std::collections::HashSet;

use cellcode_golden::Error;

use super::names::is_identifier;
use super::netlist::{Driver, Kind, Netlist};
use super::print::UNUSED;
use super::signal::NetId;

pub(super) fn check(module: &str, netlist: &Netlist, bits_read: &[Option<Vec<bool>>]) -> Result<(), Error> {
    let live: Vec<NetId> = (0..netlist.nets.len()).filter(|&net| bits_read[net].is_some()).collect();
    let mut names = HashSet::from([UNUSED]);
    let mut paths = vec![Path::Unknown; netlist.nets.len()];
    for &id in &live {
        let net = &netlist.nets[id];
        if !is_identifier(&net.name) || !names.insert(&net.name) {
            return Err(bug(&net.name, "is not a free name"));
        }
        match (&net.kind, &net.drivers[..]) {
            (Kind::Input, [])
            | (Kind::Output | Kind::Wire, [Driver::Continuous(_) | Driver::Instance(_)])
            | (Kind::Register { .. } | Kind::Memory { .. }, [Driver::Clocked { .. }]) => {}
            _ => return Err(bug(&net.name, "needs exactly one driver of its own kind")),
        }
        follows_an_input(netlist, id, &mut paths)?;
    }
    if names.contains(module) {
        return Err(Error::new(format!("the name {module} is taken by a signal inside the module"))
            .with_help(format!("choose another, such as {module}_core")));
    }
    Ok(())
}

pub(super) fn check_outputs(netlist: &Netlist) -> Result<(), Error> {
    let mut paths = vec![Path::Unknown; netlist.nets.len()];
    for (id, net) in netlist.nets.iter().enumerate() {
        if matches!(net.kind, Kind::Output) && follows_an_input(netlist, id, &mut paths)? {
            return Err(bug(&net.name, "follows an input without a register"));
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum Path {
    Unknown,
    Open,
    FromInput(bool),
}

fn follows_an_input(netlist: &Netlist, id: NetId, paths: &mut [Path]) -> Result<bool, Error> {
    let net = &netlist.nets[id];
    let [Driver::Continuous(value)] = &net.drivers[..] else { return Ok(matches!(net.kind, Kind::Input)) };
    match std::mem::replace(&mut paths[id], Path::Open) {
        Path::Open => Err(bug(&net.name, "is in a combinational loop")),
        Path::FromInput(follows) => {
            paths[id] = Path::FromInput(follows);
            Ok(follows)
        }
        Path::Unknown => {
            let mut sources = Vec::new();
            value.for_each_net(&mut |source, _, _| sources.push(source));
            let mut follows = false;
            for source in sources {
                follows |= follows_an_input(netlist, source, paths)?;
            }
            paths[id] = Path::FromInput(follows);
            Ok(follows)
        }
    }
}

pub(super) fn bug(name: &str, problem: &str) -> Error {
    Error::new(format!("a bug in cellcode's generator: {name} {problem}"))
        .with_help("please report it, with your command")
}
