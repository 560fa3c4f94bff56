//! The checks that rust-hdl cannot make on custom code: drivers and combinational paths.

use cellcode_golden::Error;

use super::netlist::{Driver, Kind, Netlist};
use super::signal::NetId;

/// `live` are the nets that an output needs.
pub(super) fn check_drivers(netlist: &Netlist, live: &[NetId]) -> Result<(), Error> {
    let mut paths = vec![Path::Unknown; netlist.nets.len()];
    for &id in live {
        let net = &netlist.nets[id];
        match (&net.kind, &net.drivers[..]) {
            (Kind::Input, [])
            | (Kind::Output | Kind::Wire | Kind::Import, [Driver::Continuous(_) | Driver::External(_)])
            | (Kind::Register { .. } | Kind::Memory { .. }, [Driver::Clocked { .. }]) => {}
            _ => return Err(bug(&net.name, "needs exactly one driver of its own kind")),
        }
        follows_an_input(netlist, id, &mut paths)?;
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
