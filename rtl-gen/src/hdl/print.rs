//! Writes a module's body. rust-hdl's syntax tree has no concatenation, choice or clocked statement.

use num_bigint::BigUint;

use super::netlist::{Driver, Item, Kind, Netlist};
use super::signal::{Expr, NetId, Op, Signal};

/// Lint tools do not report a signal of this name.
pub(super) const UNUSED: &str = "unused";
const LINE_WIDTH: usize = 112;
/// A memory that fits one block RAM asks for it. Left alone, yosys spends a hundred cells on a small one.
const RAM_WIDTH: usize = 16;
const INDENT: &str = "    ";

pub(super) fn body(netlist: &Netlist, bits_read: &[Option<Vec<bool>>]) -> String {
    let mut printer = Printer { netlist, text: String::new() };
    let mut comment = None;
    let mut items = netlist.items.iter().peekable();
    while let Some(item) = items.next() {
        match *item {
            Item::Comment(ref text) => comment = Some(text),
            Item::Declare(net) | Item::Drive(net) if bits_read[net].is_none() => {}
            Item::Declare(net) if matches!(netlist.nets[net].kind, Kind::Input | Kind::Output) => {}
            Item::Declare(net) => {
                printer.comment(comment.take());
                let driven_next = items.next_if(|next| matches!(next, Item::Drive(driven) if *driven == net));
                printer.declare(net, driven_next.is_some());
            }
            Item::Drive(net) => {
                printer.comment(comment.take());
                printer.drive(net);
            }
            Item::Instance(index) => {
                printer.comment(comment.take());
                printer.instance(index);
            }
        }
    }
    printer.unused_bits(bits_read);
    printer.text
}

struct Printer<'a> {
    netlist: &'a Netlist,
    text: String,
}

impl Printer<'_> {
    /// Adds a line, folded at spaces.
    fn line(&mut self, indent: usize, line: &str) {
        let continuation = if line.starts_with("//") { "//" } else { "       " };
        let mut start = self.text.len();
        self.text += &INDENT.repeat(indent);
        for (index, word) in line.split(' ').enumerate() {
            if index > 0 && self.text.len() - start + word.len() >= LINE_WIDTH {
                self.text.push('\n');
                start = self.text.len();
                self.text += &(INDENT.repeat(indent) + continuation);
            }
            if index > 0 {
                self.text.push(' ');
            }
            self.text += word;
        }
        self.text.push('\n');
    }

    fn comment(&mut self, text: Option<&String>) {
        if let Some(text) = text {
            self.text.push('\n');
            self.line(0, &format!("// {text}"));
        }
    }

    fn declare(&mut self, id: NetId, and_drive: bool) {
        let net = &self.netlist.nets[id];
        let typed =
            if net.width == 1 { net.name.clone() } else { format!("[{}:0] {}", net.width - 1, net.name) };
        let declaration = match (&net.kind, &net.drivers[0]) {
            (Kind::Memory { depth }, _) => {
                let style =
                    if net.width <= RAM_WIDTH && *depth >= 8 { ", ram_style = \"block\"" } else { "" };
                format!("(* no_rw_check{style} *) reg {typed} [0:{}];", depth - 1)
            }
            // Lint tools object to a value in the declaration of a register that has a reset.
            (Kind::Register { zero_at_power_up: true, reset: Some(_) }, _) => {
                self.line(0, &format!("reg {typed};"));
                format!("initial {} = {}'d0;", net.name, net.width)
            }
            (Kind::Register { zero_at_power_up: true, .. }, _) => format!("reg {typed} = {}'d0;", net.width),
            (Kind::Register { .. }, _) => format!("reg {typed};"),
            (_, Driver::Continuous(value)) if matches!(value.expr(), Expr::Table(..)) => {
                format!("reg {typed};")
            }
            (_, Driver::Continuous(value)) if and_drive => {
                return self.line(0, &format!("wire {typed} = {};", self.expression(value)));
            }
            _ => format!("wire {typed};"),
        };
        self.line(0, &declaration);
        if and_drive {
            self.drive(id);
        }
    }

    fn drive(&mut self, id: NetId) {
        let net = &self.netlist.nets[id];
        match &net.drivers[0] {
            Driver::Continuous(value) => {
                let start = if matches!(value.expr(), Expr::Table(..)) { "always @(*)" } else { "assign" };
                self.statement(0, start, &format!("{} =", net.name), value);
            }
            Driver::Clocked { enable, address, value } => {
                let address = address.iter().map(|address| format!("[{}]", self.expression(address)));
                let target = format!("{}{} <=", net.name, address.collect::<String>());
                let condition = if enable.is_all_ones() {
                    String::new()
                } else {
                    format!(" if ({})", self.expression(enable))
                };
                let always = format!("always @(posedge {})", self.netlist.nets[0].name);
                if let Kind::Register { reset: Some((reset, initial)), .. } = &net.kind {
                    let cleared =
                        format!("if ({}) {target} {};", self.expression(reset), self.expression(initial));
                    if !matches!(value.expr(), Expr::Table(..)) {
                        let whole = format!(
                            "{always} {cleared} else{condition} {target} {};",
                            self.expression(value)
                        );
                        if whole.len() < LINE_WIDTH {
                            return self.line(0, &whole);
                        }
                    }
                    self.line(0, &always);
                    self.line(1, &cleared);
                    self.statement(1, &format!("else{condition}"), &target, value);
                } else {
                    let style = if self.netlist.block_roms.contains(&id) {
                        " (* rom_style = \"block\" *)"
                    } else {
                        ""
                    };
                    self.statement(0, &(always + &condition + style), &target, value);
                }
            }
            Driver::Instance(_) => {}
        }
    }

    fn statement(&mut self, indent: usize, start: &str, target: &str, value: &Signal) {
        let Expr::Table(index, entries) = value.expr() else {
            let assignment = format!("{target} {};", self.expression(value));
            if start.starts_with("always") && start.len() + assignment.len() >= LINE_WIDTH {
                self.line(indent, start);
                return self.line(indent + 1, &assignment);
            }
            return self.line(indent, &format!("{start} {assignment}"));
        };
        self.line(indent, start);
        self.line(indent + 1, &format!("case ({})", self.expression(index)));
        for (address, entry) in entries.iter().enumerate().filter(|(_, entry)| entry.bits() > 0) {
            self.line(
                indent + 2,
                &format!("{}'d{address}: {target} {};", index.width(), literal(value.width(), entry)),
            );
        }
        self.line(indent + 2, &format!("default: {target} {};", literal(value.width(), &BigUint::ZERO)));
        self.line(indent + 1, "endcase");
    }

    fn instance(&mut self, index: usize) {
        let instance = &self.netlist.instances[index];
        self.line(0, &format!("{} {} (", instance.module, instance.name));
        let mut ports = instance.inputs.iter().chain(&instance.outputs).peekable();
        while let Some((port, value)) = ports.next() {
            let comma = if ports.peek().is_some() { "," } else { "" };
            self.line(1, &format!(".{port}({}){comma}", self.expression(value)));
        }
        self.line(0, ");");
    }

    fn unused_bits(&mut self, bits_read: &[Option<Vec<bool>>]) {
        let mut unread = Vec::new();
        for (net, bits) in bits_read.iter().enumerate() {
            let mut low = 0;
            for run in bits.iter().flat_map(|bits| bits.chunk_by(bool::eq)) {
                if !run[0] {
                    unread.push(self.expression(&self.netlist.signal(net).slice(low, run.len())));
                }
                low += run.len();
            }
        }
        if !unread.is_empty() {
            self.comment(Some(&"Bits that nothing needs, gathered for lint tools.".to_owned()));
            self.line(0, &format!("wire {UNUSED} = &{{1'b0, {}}};", unread.join(", ")));
        }
    }

    fn expression(&self, signal: &Signal) -> String {
        let width = signal.width();
        match signal.expr() {
            Expr::Constant(value) => literal(width, value),
            &Expr::Net { net, low } => match &self.netlist.nets[net] {
                net if net.width == width => net.name.clone(),
                net if width == 1 => format!("{}[{low}]", net.name),
                net => format!("{}[{}:{low}]", net.name, low + width - 1),
            },
            Expr::Concat(parts) => {
                format!(
                    "{{{}}}",
                    parts.iter().map(|part| self.expression(part)).collect::<Vec<_>>().join(", ")
                )
            }
            Expr::Fill(bit) => format!("{{{width}{{{}}}}}", self.expression(bit)),
            Expr::Not(inner) => format!("{}{}", if width == 1 { "!" } else { "~" }, self.operand(inner)),
            Expr::Reduce(op, inner) => format!("{}{}", symbol(*op, false), self.primary(inner)),
            Expr::Chain(op, terms) => {
                let terms: Vec<String> = terms.iter().map(|term| self.operand(term)).collect();
                terms.join(&format!(" {} ", symbol(*op, width == 1)))
            }
            Expr::Mux([condition, yes, no]) => {
                let no =
                    if matches!(no.expr(), Expr::Mux(_)) { self.expression(no) } else { self.operand(no) };
                format!("{} ? {} : {no}", self.operand(condition), self.operand(yes))
            }
            Expr::Index(array, index) => format!("{}[{}]", self.expression(array), self.expression(index)),
            Expr::Table(..) => panic!("a table inside an expression needs a name"),
        }
    }

    fn operand(&self, signal: &Signal) -> String {
        if matches!(signal.expr(), Expr::Not(_)) { self.expression(signal) } else { self.primary(signal) }
    }

    fn primary(&self, signal: &Signal) -> String {
        match signal.expr() {
            Expr::Not(_) | Expr::Reduce(..) | Expr::Chain(..) | Expr::Mux(_) => {
                format!("({})", self.expression(signal))
            }
            _ => self.expression(signal),
        }
    }
}

fn literal(width: usize, value: &BigUint) -> String {
    match (width, value.bits()) {
        (1, _) => format!("1'b{value}"),
        (_, 0..=8) => format!("{width}'d{value}"),
        _ => format!("{width}'h{value:x}"),
    }
}

fn symbol(op: Op, on_flags: bool) -> &'static str {
    match op {
        Op::And if on_flags => "&&",
        Op::Or if on_flags => "||",
        Op::And => "&",
        Op::Or => "|",
        Op::Xor => "^",
        Op::Add => "+",
        Op::Sub => "-",
        Op::Mul => "*",
        Op::Eq => "==",
        Op::Ne => "!=",
        Op::Lt => "<",
        Op::Ge => ">=",
    }
}
