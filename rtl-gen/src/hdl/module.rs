//! The handle that generators build a module with.

use std::cell::RefCell;
use std::rc::Rc;

use cellcode_golden::Error;

use super::netlist::{Driver, Instance, Item, Kind, Net, Netlist};
use super::signal::{Expr, NetId, Signal};
use super::{check, emit};
use crate::{Design, Port};

/// A module under construction. Handles made from it share its nets, and differ in the prefix of
/// the names they give, their reset, and the clock enable of their registers.
#[derive(Clone)]
pub(crate) struct Module {
    netlist: Rc<RefCell<Netlist>>,
    prefix: String,
    gate: Signal,
    reset: Signal,
}

/// A memory with one write port.
pub(crate) struct Memory(Signal);

impl Memory {
    /// The word at `address`. Register it, so that it can be block RAM.
    pub(crate) fn read(&self, address: &Signal) -> Signal {
        Signal::new(self.0.width(), Expr::Index(self.0.clone(), address.clone()))
    }
}

impl Module {
    /// A module with a clock input of this name, and no reset yet.
    pub(crate) fn new(clock: &str) -> Self {
        let m = Self {
            netlist: Rc::default(),
            prefix: String::new(),
            gate: Signal::flag(true),
            reset: Signal::flag(false),
        };
        m.input(clock, 1);
        m
    }

    /// A handle whose names start with `name`.
    pub(crate) fn scope(&self, name: &str) -> Self {
        Self { prefix: format!("{}{name}_", self.prefix), ..self.clone() }
    }

    /// A handle whose registers change only while `gate` is high.
    pub(crate) fn gated(&self, gate: &Signal) -> Self {
        Self { gate: &self.gate & gate, ..self.clone() }
    }

    /// A handle whose control registers are reset by `reset`, whatever the gate.
    pub(crate) fn reset_by(&self, reset: &Signal) -> Self {
        Self { reset: reset.clone(), ..self.clone() }
    }

    pub(crate) fn clock(&self) -> Signal {
        self.netlist.borrow().signal(0)
    }

    /// A line that says what the next nets do.
    pub(crate) fn comment(&self, text: impl Into<String>) {
        self.netlist.borrow_mut().items.push(Item::Comment(text.into()));
    }

    pub(crate) fn input(&self, name: &str, width: usize) -> Signal {
        self.declare(name, width, Kind::Input)
    }

    /// An output port, to be given its value by [`Self::assign`].
    pub(crate) fn output(&self, name: &str, width: usize) -> Signal {
        self.declare(name, width, Kind::Output)
    }

    /// A wire that is used before [`Self::assign`] gives it its value.
    pub(crate) fn forward(&self, name: &str, width: usize) -> Signal {
        self.declare(name, width, Kind::Wire)
    }

    #[track_caller]
    pub(crate) fn assign(&self, target: &Signal, value: Signal) {
        assert_eq!(target.width(), value.width(), "a wire and its value differ in width");
        self.drive(target, Driver::Continuous(value));
    }

    /// Names a value. A constant stays one.
    pub(crate) fn wire(&self, name: &str, value: Signal) -> Signal {
        if value.as_constant().is_some() {
            return value;
        }
        let wire = self.forward(name, value.width());
        self.assign(&wire, value);
        wire
    }

    /// A register without a reset, to be given its next value by [`Self::update`].
    pub(crate) fn state(&self, name: &str, width: usize) -> Signal {
        self.declare(name, width, Kind::Register { reset: None, zero_at_power_up: false })
    }

    /// A register that a reset sets to `initial`.
    pub(crate) fn control(&self, name: &str, initial: Signal) -> Signal {
        let width = initial.width();
        self.declare(
            name,
            width,
            Kind::Register { reset: Some((self.reset.clone(), initial)), zero_at_power_up: false },
        )
    }

    /// A flag that a reset clears, and that is already low before the first reset.
    pub(crate) fn low_from_power_up(&self, name: &str) -> Signal {
        let reset = Some((self.reset.clone(), Signal::flag(false)));
        self.declare(name, 1, Kind::Register { reset, zero_at_power_up: true })
    }

    /// A register that is zero when the FPGA is configured. Only a board's top may rely on that.
    pub(crate) fn power_up_state(&self, name: &str, width: usize) -> Signal {
        self.declare(name, width, Kind::Register { reset: None, zero_at_power_up: true })
    }

    #[track_caller]
    pub(crate) fn update(&self, register: &Signal, value: Signal) {
        assert_eq!(register.width(), value.width(), "a register and its next value differ in width");
        self.drive(register, Driver::Clocked { enable: self.gate.clone(), address: None, value });
    }

    /// `value`, a clock later.
    pub(crate) fn register(&self, name: &str, value: Signal) -> Signal {
        let register = self.state(name, value.width());
        self.update(&register, value);
        register
    }

    /// A flag, a clock later, and low after a reset.
    #[track_caller]
    pub(crate) fn pulse(&self, name: &str, flag: Signal) -> Signal {
        let register = self.control(name, Signal::flag(false));
        self.update(&register, flag);
        register
    }

    /// A register that takes the value of `net`. Its name is `original`'s with `suffix`, made unique.
    pub(crate) fn copy(&self, net: NetId, original: NetId, suffix: &str) -> Signal {
        let (value, name) = {
            let mut netlist = self.netlist.borrow_mut();
            let mut name = format!("{}_{suffix}", netlist.nets[original].name);
            while !netlist.copy_names.insert(name.clone()) {
                name.push('b');
            }
            (netlist.signal(net), name)
        };
        Self { prefix: String::new(), ..self.clone() }.register(&name, value)
    }

    /// A memory in which `value` is written at `address` whenever this handle's gate is high.
    /// What a read of that same address gives in that clock is undefined.
    pub(crate) fn memory(&self, name: &str, address: &Signal, value: Signal) -> Memory {
        let memory = self.declare(name, value.width(), Kind::Memory { depth: 1 << address.width() });
        self.drive(
            &memory,
            Driver::Clocked { enable: self.gate.clone(), address: Some(address.clone()), value },
        );
        Memory(memory)
    }

    /// Asks for block RAM for a register whose value is a table. Left alone, yosys makes a small one of logic.
    pub(crate) fn prefer_block_ram(&self, register: &Signal) {
        register.for_each_net(&mut |net, _, _| _ = self.netlist.borrow_mut().block_roms.insert(net));
    }

    /// An instance of `module`, which drives the forward wires in `outputs`.
    pub(crate) fn instance(
        &self,
        module: &str,
        inputs: Vec<(&'static str, Signal)>,
        outputs: Vec<(&'static str, Signal)>,
    ) {
        let mut netlist = self.netlist.borrow_mut();
        let index = netlist.instances.len();
        for (_, wire) in &outputs {
            netlist.nets[wire.net()].drivers.push(Driver::Instance(index));
        }
        let name = format!("{}core", self.prefix);
        netlist.instances.push(Instance { module: module.to_owned(), name, inputs, outputs });
        netlist.items.push(Item::Instance(index));
    }

    /// Checks the module and returns its Verilog, without the nets that no output needs.
    pub(crate) fn finish(&self, name: &str) -> Result<Design, Error> {
        let design = self.finish_unregistered(name)?;
        check::check_outputs(&self.netlist.borrow())?;
        Ok(design)
    }

    /// The same for a module whose outputs may follow its inputs.
    pub(crate) fn finish_unregistered(&self, name: &str) -> Result<Design, Error> {
        let netlist = self.netlist.borrow();
        let bits_read = netlist.bits_read();
        check::check(name, &netlist, &bits_read)?;
        let ports = netlist.nets.iter().filter(|net| matches!(net.kind, Kind::Input | Kind::Output));
        let ports = ports.map(|net| Port {
            name: net.name.clone(),
            width: net.width,
            is_input: matches!(net.kind, Kind::Input),
        });
        let registers =
            netlist.nets.iter().zip(&bits_read).filter(|(net, _)| matches!(net.kind, Kind::Register { .. }));
        let register_bits =
            registers.flat_map(|(_, bits)| bits.iter().flatten()).filter(|&&read| read).count();
        Ok(Design {
            name: name.to_owned(),
            verilog: emit::emit(name, &netlist, &bits_read)?,
            ports: ports.collect(),
            register_bits,
        })
    }

    fn declare(&self, name: &str, width: usize, kind: Kind) -> Signal {
        let mut netlist = self.netlist.borrow_mut();
        let net = netlist.nets.len();
        netlist.nets.push(Net { name: format!("{}{name}", self.prefix), width, kind, drivers: Vec::new() });
        netlist.items.push(Item::Declare(net));
        netlist.signal(net)
    }

    #[track_caller]
    fn drive(&self, target: &Signal, driver: Driver) {
        let mut netlist = self.netlist.borrow_mut();
        netlist.nets[target.net()].drivers.push(driver);
        netlist.items.push(Item::Drive(target.net()));
    }
}
