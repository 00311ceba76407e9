//! Abstract values. Each is stored once and has a bounded depth, so they are finitely many and cheap to compare.

use hashbrown::HashMap;
use toy_bytecode::SymbolId;

use crate::source::Span;

const DEEPEST: u8 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// A number, a truth value, or something of which nothing is known.
    Scalar(Scalar),
    /// What its members have in common.
    List(Value),
    /// A tuple, or a constructor with its fields.
    Data(SymbolId, Vec<Value>),
    /// A symbol with too few arguments, and where it is named.
    Partial(SymbolId, Span, Vec<Value>),
    /// The number of a lambda, and the values of its rule's variables.
    Closure(usize, Vec<Value>),
    /// `toMinimize` or `toMaximize`.
    Objective,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scalar {
    /// It depends on a variable that labeling has yet to fix.
    pub is_unknown: bool,
    pub is_not_zero: bool,
    pub is_not_negative: bool,
    /// To evaluate it is to divide, there, by what may be zero.
    pub division: Option<Span>,
}

impl Scalar {
    pub fn is_positive(self) -> bool {
        self.is_not_zero && self.is_not_negative
    }

    /// What is computed from both, with no telling its sign.
    pub fn with(self, other: Self) -> Self {
        let division = self.division.or(other.division);
        Self { is_unknown: self.is_unknown || other.is_unknown, division, ..Self::default() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Merge {
    /// The value is one or the other.
    Join,
    /// Both describe it.
    Meet,
}

struct Entry {
    shape: Shape,
    depth: u8,
    /// Of all its parts together.
    whole: Scalar,
}

pub struct Values {
    entries: Vec<Entry>,
    numbers: HashMap<Shape, Value>,
    merged: HashMap<(Merge, Value, Value), Value>,
}

impl Value {
    /// Nothing is known of it.
    pub const PLAIN: Self = Self(0);
    /// There is no value: the member of an empty list, or the result of a call that is still being followed.
    pub const NONE: Self = Self(1);
}

impl Values {
    pub fn new() -> Self {
        let plain = || Entry { shape: Shape::Scalar(Scalar::default()), depth: 0, whole: Scalar::default() };
        let numbers = HashMap::from([(plain().shape, Value::PLAIN)]);
        Self { entries: vec![plain(), plain()], numbers, merged: HashMap::new() }
    }

    pub fn of(&mut self, shape: Shape) -> Value {
        if let Some(&known) = self.numbers.get(&shape) {
            return known;
        }
        let (parts, own) = match &shape {
            Shape::Scalar(scalar) => (&[][..], *scalar),
            Shape::List(member) => (std::slice::from_ref(member), Scalar::default()),
            Shape::Data(_, parts) | Shape::Partial(_, _, parts) | Shape::Closure(_, parts) => {
                (&parts[..], Scalar::default())
            }
            Shape::Objective => (&[][..], Scalar::default()),
        };
        let parts = || parts.iter().map(|part| &self.entries[part.0 as usize]);
        let depth = parts().map(|part| part.depth + 1).max().unwrap_or(0);
        if depth > DEEPEST {
            return Value::PLAIN;
        }
        // A closure holds all the variables of its rule, whether it uses them or not.
        let is_closure = matches!(shape, Shape::Closure(..));
        let whole = if is_closure { own } else { parts().fold(own, |whole, part| whole.with(part.whole)) };
        let value = Value(self.entries.len() as u32);
        self.numbers.insert(shape.clone(), value);
        self.entries.push(Entry { shape, depth, whole });
        value
    }

    pub fn scalar(&mut self, scalar: Scalar) -> Value {
        self.of(Shape::Scalar(scalar))
    }

    pub fn list(&mut self, member: Value) -> Value {
        self.of(Shape::List(member))
    }

    pub fn shape(&self, value: Value) -> &Shape {
        &self.entries[value.0 as usize].shape
    }

    pub fn whole(&self, value: Value) -> Scalar {
        self.entries[value.0 as usize].whole
    }

    /// Not a list or a tuple that merely holds an unknown.
    pub fn is_unknown_scalar(&self, value: Value) -> bool {
        matches!(self.shape(value), Shape::Scalar(Scalar { is_unknown: true, .. }))
    }

    pub fn member(&self, list: Value) -> Value {
        match *self.shape(list) {
            Shape::List(member) => member,
            _ if list == Value::NONE => Value::NONE,
            _ => Value::PLAIN,
        }
    }

    pub fn field(&self, value: Value, constructor: SymbolId, index: usize) -> Value {
        match self.shape(value) {
            Shape::Data(own, fields) if *own == constructor => fields.get(index).copied().unwrap_or(Value::PLAIN),
            _ if value == Value::NONE => Value::NONE,
            _ => Value::PLAIN,
        }
    }

    pub fn join(&mut self, first: Value, second: Value) -> Value {
        self.merge(Merge::Join, first, second)
    }

    /// Adds what `second` says. Only `first` tells what evaluation is still to do.
    pub fn meet(&mut self, first: Value, second: Value) -> Value {
        self.merge(Merge::Meet, first, second)
    }

    fn merge(&mut self, how: Merge, first: Value, second: Value) -> Value {
        if first == second || second == Value::NONE || how == Merge::Meet && second == Value::PLAIN {
            return first;
        }
        if how == Merge::Join && first == Value::NONE {
            return second;
        }
        if let Some(&known) = self.merged.get(&(how, first, second)) {
            return known;
        }
        let merged = match (self.shape(first).clone(), self.shape(second).clone()) {
            (Shape::Scalar(one), Shape::Scalar(other)) => {
                let holds = |one, other| if how == Merge::Join { one && other } else { one || other };
                self.scalar(Scalar {
                    is_unknown: one.is_unknown || other.is_unknown,
                    is_not_zero: holds(one.is_not_zero, other.is_not_zero),
                    is_not_negative: holds(one.is_not_negative, other.is_not_negative),
                    division: one.division.or(other.division.filter(|_| how == Merge::Join)),
                })
            }
            (Shape::Objective, _) => first,
            (_, Shape::Objective) => second,
            (_, Shape::List(other)) => {
                let member = self.merge(how, self.member(first), other);
                self.list(member)
            }
            (Shape::Data(one, _), Shape::Data(other, _)) if one != other && self.whole(first).is_unknown => first,
            (_, Shape::Data(constructor, others)) => {
                let field = |(at, other)| self.merge(how, self.field(first, constructor, at), other);
                let fields = others.into_iter().enumerate().map(field).collect();
                self.of(Shape::Data(constructor, fields))
            }
            (Shape::List(_) | Shape::Data(..), Shape::Scalar(_)) if how == Merge::Join => self.join(second, first),
            (Shape::Scalar(_), _) => second,
            _ => first,
        };
        self.merged.insert((how, first, second), merged);
        merged
    }
}
