//! Expressions, and the ways to cut and join them. Constants fold as they go.

use std::sync::Arc;

use num_bigint::BigUint;
use num_traits::{One, Zero};

pub(crate) type NetId = usize;

/// An unsigned expression of a known width. Clones are cheap.
#[derive(Clone, Debug)]
pub(crate) struct Signal(Arc<Node>);

#[derive(Debug)]
struct Node {
    width: usize,
    expr: Expr,
    /// A constant that has a name is a `localparam`.
    name: Option<Arc<str>>,
}

impl PartialEq for Signal {
    fn eq(&self, other: &Self) -> bool {
        self.width() == other.width() && self.expr() == other.expr()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Table {
    /// Zeros follow the last.
    pub entries: Vec<BigUint>,
    /// The header of its module.
    pub purpose: Option<String>,
    /// What each entry means, if it is a program.
    pub legend: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Op {
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    Eq,
    Ne,
    Lt,
    Ge,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Expr {
    Constant(BigUint),
    /// The bits of a net from `low` up.
    Net {
        net: NetId,
        low: usize,
    },
    /// Most significant part first.
    Concat(Vec<Signal>),
    /// One bit, copied to the whole width.
    Fill(Signal),
    Not(Signal),
    Reduce(Op, Signal),
    Chain(Op, Vec<Signal>),
    /// Condition, then, else.
    Mux([Signal; 3]),
    /// A bit of a whole net, or a word of a memory.
    Index(Signal, Signal),
    /// Only the whole value of a wire or register can be a table.
    Table(Signal, Arc<Table>),
}

impl Signal {
    #[track_caller]
    pub(super) fn new(width: usize, expr: Expr) -> Self {
        assert!(width > 0, "a signal needs at least one bit");
        Self(Arc::new(Node { width, expr, name: None }))
    }

    #[track_caller]
    pub(crate) fn constant(width: usize, value: impl Into<BigUint>) -> Self {
        let value = value.into();
        assert!(value.bits() as usize <= width, "{value} does not fit {width} bits");
        Self::new(width, Expr::Constant(value))
    }

    pub(crate) fn zero(width: usize) -> Self {
        Self::constant(width, 0_u8)
    }

    pub(crate) fn flag(value: bool) -> Self {
        Self::constant(1, value)
    }

    /// A constant as wide as this signal.
    #[track_caller]
    pub(crate) fn like(&self, value: impl Into<BigUint>) -> Self {
        Self::constant(self.width(), value)
    }

    /// This constant as a `localparam`, in capitals. Anything else stays as it is.
    pub(crate) fn named(&self, name: &str) -> Self {
        let name = self.as_constant().map(|_| name.to_uppercase().into());
        Self(Arc::new(Node { width: self.width(), expr: self.expr().clone(), name }))
    }

    pub(super) fn constant_name(&self) -> Option<&Arc<str>> {
        self.0.name.as_ref()
    }

    /// This table, with a header for its module. Anything else stays as it is.
    pub(crate) fn described(&self, purpose: impl Into<String>) -> Self {
        self.with_legend(purpose, Vec::new())
    }

    /// The same, with a few words on each entry.
    pub(crate) fn with_legend(&self, purpose: impl Into<String>, legend: Vec<String>) -> Self {
        let Expr::Table(index, table) = self.expr() else { return self.clone() };
        let table = Table { entries: table.entries.clone(), purpose: Some(purpose.into()), legend };
        Self::new(self.width(), Expr::Table(index.clone(), table.into()))
    }

    pub(crate) fn width(&self) -> usize {
        self.0.width
    }

    pub(super) fn expr(&self) -> &Expr {
        &self.0.expr
    }

    pub(crate) fn as_constant(&self) -> Option<&BigUint> {
        match self.expr() {
            Expr::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.as_constant().is_some_and(Zero::is_zero)
    }

    pub(super) fn is_all_ones(&self) -> bool {
        self.as_constant().is_some_and(|value| value.count_ones() as usize == self.width())
    }

    /// Joins parts, the most significant first.
    #[track_caller]
    pub(crate) fn concat(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut joined: Vec<Self> = Vec::new();
        for part in parts {
            let pieces = match part.expr() {
                Expr::Concat(pieces) => pieces.as_slice(),
                _ => std::slice::from_ref(&part),
            };
            for piece in pieces {
                match joined.last_mut().and_then(|high| Some((high.joined_with(piece)?, high))) {
                    Some((both, high)) => *high = both,
                    None => joined.push(piece.clone()),
                }
            }
        }
        if joined.len() == 1 {
            return joined.remove(0);
        }
        Self::new(joined.iter().map(Self::width).sum(), Expr::Concat(joined))
    }

    fn joined_with(&self, below: &Self) -> Option<Self> {
        let width = self.width() + below.width();
        match (self.expr(), below.expr()) {
            (Expr::Constant(high), Expr::Constant(low)) => {
                Some(Self::constant(width, high << below.width() | low))
            }
            (&Expr::Net { net, low }, &Expr::Net { net: other, low: lower })
                if net == other && low == lower + below.width() =>
            {
                Some(Self::new(width, below.expr().clone()))
            }
            _ => None,
        }
    }

    /// These bits, with `low` below them.
    pub(crate) fn append(&self, low: &Self) -> Self {
        Self::concat([self.clone(), low.clone()])
    }

    /// `width` bits from bit `low` up. Verilog cannot slice a sum: give it a name first.
    #[track_caller]
    pub(crate) fn slice(&self, low: usize, width: usize) -> Self {
        assert!(low + width <= self.width(), "bits {low}..{} of a signal of {}", low + width, self.width());
        if width == self.width() {
            return self.clone();
        }
        match self.expr() {
            Expr::Constant(value) => Self::constant(width, value >> low & ones(width)),
            &Expr::Net { net, low: base } => Self::new(width, Expr::Net { net, low: base + low }),
            Expr::Concat(parts) => {
                let mut top = self.width();
                Self::concat(parts.iter().filter_map(|part| {
                    top -= part.width();
                    let (from, to) = (low.max(top), (low + width).min(top + part.width()));
                    (from < to).then(|| part.slice(from - top, to - from))
                }))
            }
            Expr::Fill(bit) => bit.fill(width),
            Expr::Not(inner) => !inner.slice(low, width),
            Expr::Chain(op @ (Op::And | Op::Or | Op::Xor), terms) => {
                Self::bitwise(*op, width, terms.iter().map(|term| term.slice(low, width)))
            }
            Expr::Mux([condition, yes, no]) => {
                condition.choose(&yes.slice(low, width), &no.slice(low, width))
            }
            _ => panic!("only a named signal can be sliced here"),
        }
    }

    #[track_caller]
    pub(crate) fn bit(&self, index: usize) -> Self {
        self.slice(index, 1)
    }

    pub(crate) fn top_bit(&self) -> Self {
        self.bit(self.width() - 1)
    }

    /// Pieces of `width` bits, the most significant first.
    #[track_caller]
    pub(crate) fn split(&self, width: usize) -> Vec<Self> {
        assert!(self.width().is_multiple_of(width), "{} bits in pieces of {width}", self.width());
        (0..self.width() / width).rev().map(|piece| self.slice(piece * width, width)).collect()
    }

    /// Pieces of these widths, the most significant first.
    pub(crate) fn fields<const N: usize>(&self, widths: [usize; N]) -> [Self; N] {
        let mut low = self.width();
        widths.map(|width| {
            low -= width;
            self.slice(low, width)
        })
    }

    /// Adds zeros on top, or drops the top bits.
    #[track_caller]
    pub(crate) fn resize(&self, width: usize) -> Self {
        if width > self.width() {
            Self::zero(width - self.width()).append(self)
        } else {
            self.slice(0, width)
        }
    }

    /// Shifts `low` in at the bottom, keeping the width.
    pub(crate) fn push_low(&self, low: &Self) -> Self {
        self.append(low).slice(0, self.width())
    }

    /// Shifts `high` in at the top, keeping the width.
    pub(crate) fn push_high(&self, high: &Self) -> Self {
        high.append(self).slice(high.width(), self.width())
    }

    /// This bit, `width` times.
    #[track_caller]
    pub(crate) fn fill(&self, width: usize) -> Self {
        assert_eq!(self.width(), 1, "only one bit can fill a signal");
        match self.as_constant() {
            _ if width == 1 => self.clone(),
            Some(bit) => Self::constant(width, ones(width) * bit),
            None => Self::new(width, Expr::Fill(self.clone())),
        }
    }

    pub(super) fn operands(&self) -> Vec<&Self> {
        match self.expr() {
            Expr::Constant(_) | Expr::Net { .. } => Vec::new(),
            Expr::Fill(inner) | Expr::Not(inner) | Expr::Reduce(_, inner) | Expr::Table(inner, _) => {
                vec![inner]
            }
            Expr::Concat(parts) | Expr::Chain(_, parts) => parts.iter().collect(),
            Expr::Mux(parts) => parts.iter().collect(),
            Expr::Index(array, index) => vec![array, index],
        }
    }

    /// Calls `visit` with the net, lowest bit and width of every net reference.
    pub(crate) fn for_each_net(&self, visit: &mut impl FnMut(NetId, usize, usize)) {
        match *self.expr() {
            Expr::Net { net, low } => visit(net, low, self.width()),
            _ => self.operands().into_iter().for_each(|operand| operand.for_each_net(visit)),
        }
    }

    /// The same expression over other nets of the same widths.
    pub(crate) fn map_nets(&self, replace: &impl Fn(NetId) -> NetId) -> Self {
        let map = |operand: &Self| operand.map_nets(replace);
        let expr = match self.expr() {
            Expr::Constant(_) => return self.clone(),
            &Expr::Net { net, low } => Expr::Net { net: replace(net), low },
            Expr::Concat(parts) => Expr::Concat(parts.iter().map(map).collect()),
            Expr::Fill(bit) => Expr::Fill(map(bit)),
            Expr::Not(inner) => Expr::Not(map(inner)),
            Expr::Reduce(op, inner) => Expr::Reduce(*op, map(inner)),
            Expr::Chain(op, terms) => Expr::Chain(*op, terms.iter().map(map).collect()),
            Expr::Mux(parts) => Expr::Mux(parts.each_ref().map(map)),
            Expr::Index(array, index) => Expr::Index(map(array), map(index)),
            Expr::Table(index, entries) => Expr::Table(map(index), entries.clone()),
        };
        Self::new(self.width(), expr)
    }

    /// The net that this signal names.
    #[track_caller]
    pub(crate) fn net(&self) -> NetId {
        match *self.expr() {
            Expr::Net { net, low: 0 } => net,
            _ => panic!("a named signal is needed here"),
        }
    }
}

pub(super) fn ones(width: usize) -> BigUint {
    (BigUint::one() << width) - 1_u8
}
