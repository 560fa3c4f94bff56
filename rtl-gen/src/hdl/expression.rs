//! Writes expressions with the names of one module, and collects its named constants.

use std::collections::HashSet;
use std::sync::Arc;

use num_bigint::BigUint;

use super::hierarchy::{Scope, take_name};
use super::layout::Text;
use super::signal::{Expr, Op, Signal};

pub(super) struct Expressions<'a> {
    scope: &'a Scope<'a>,
    /// Each constant that has been used, after the name that it asked for and the one that it has.
    constants: Vec<(Arc<str>, String, Signal)>,
    constant_names: HashSet<String>,
}

impl<'a> Expressions<'a> {
    pub fn new(scope: &'a Scope) -> Self {
        Self { scope, constants: Vec::new(), constant_names: HashSet::new() }
    }

    /// The declarations of the constants so far.
    pub fn localparams(&self) -> String {
        let declare = |(_, name, value): &(_, String, Signal)| {
            let literal = literal(value.width(), value.as_constant().expect("a constant"));
            format!("localparam {} = {literal};\n", typed(value.width(), name))
        };
        self.constants.iter().map(declare).collect()
    }

    fn constant(&mut self, wanted: &Arc<str>, value: &Signal) -> String {
        if let Some((_, name, _)) =
            self.constants.iter().find(|(name, _, known)| name == wanted && known == value)
        {
            return name.clone();
        }
        let name = take_name(&mut self.constant_names, [wanted.to_string()]);
        self.constants.push((wanted.clone(), name.clone(), value.clone()));
        name
    }

    pub fn text(&mut self, signal: &Signal) -> Text {
        let width = signal.width();
        match signal.expr() {
            Expr::Constant(value) => Text::Word(match signal.constant_name() {
                Some(name) => self.constant(name, signal),
                None => literal(width, value),
            }),
            &Expr::Net { net, low } => Text::Word(match &self.scope.nets[&net] {
                net if net.read.len() == width => net.name.clone(),
                net if width == 1 => format!("{}[{low}]", net.name),
                net => format!("{}[{}:{low}]", net.name, low + width - 1),
            }),
            Expr::Concat(parts) if parts.iter().all(|part| *part == parts[0]) => {
                self.text(&parts[0]).between(&format!("{{{}{{", parts.len()), "}}")
            }
            Expr::Concat(parts) => {
                Text::joined(", ", parts.iter().map(|part| self.text(part))).between("{", "}")
            }
            Expr::Fill(bit) => self.text(bit).between(&format!("{{{width}{{"), "}}"),
            Expr::Not(inner) => self.operand(inner).between(if width == 1 { "!" } else { "~" }, ""),
            Expr::Reduce(op, inner) => self.primary(inner).between(symbol(*op, false).trim(), ""),
            Expr::Chain(op, terms) => {
                Text::joined(symbol(*op, width == 1), terms.iter().map(|term| self.operand(term)))
            }
            Expr::Mux(_) => {
                let (mut terms, mut rest) = (Vec::new(), signal);
                while let Expr::Mux([condition, yes, no]) = rest.expr() {
                    terms.push((if terms.is_empty() { "" } else { " : " }, self.operand(condition)));
                    terms.push((" ? ", self.operand(yes)));
                    rest = no;
                }
                terms.push((" : ", self.operand(rest)));
                Text::list("", terms, "")
            }
            Expr::Index(array, index) => {
                let array = self.text(array).flat();
                self.text(index).between(&format!("{array}["), "]")
            }
            Expr::Table(..) => panic!("a table inside an expression needs a name"),
        }
    }

    fn operand(&mut self, signal: &Signal) -> Text {
        if matches!(signal.expr(), Expr::Not(_)) { self.text(signal) } else { self.primary(signal) }
    }

    fn primary(&mut self, signal: &Signal) -> Text {
        match signal.expr() {
            Expr::Not(_) | Expr::Reduce(..) | Expr::Chain(..) | Expr::Mux(_) => {
                self.text(signal).between("(", ")")
            }
            _ => self.text(signal),
        }
    }
}

/// A name after its range.
pub(super) fn typed(width: usize, name: &str) -> String {
    if width == 1 { name.to_owned() } else { format!("[{}:0] {name}", width - 1) }
}

pub(super) fn literal(width: usize, value: &BigUint) -> String {
    match (width, value.bits()) {
        (1, _) => format!("1'b{value}"),
        (_, 0..=8) => format!("{width}'d{value}"),
        _ => format!("{width}'h{value:x}"),
    }
}

fn symbol(op: Op, on_flags: bool) -> &'static str {
    match op {
        Op::And if on_flags => " && ",
        Op::Or if on_flags => " || ",
        Op::And => " & ",
        Op::Or => " | ",
        Op::Xor => " ^ ",
        Op::Add => " + ",
        Op::Sub => " - ",
        Op::Mul => " * ",
        Op::Eq => " == ",
        Op::Ne => " != ",
        Op::Lt => " < ",
        Op::Ge => " >= ",
    }
}
