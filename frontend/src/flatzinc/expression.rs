//! Expressions, with the names in them already replaced by what they stand for.

use std::cell::Cell;
use std::rc::Rc;

use dashu_ratio::RBig;
use toy_bytecode::Value;

use super::Sort;
use crate::source::Span;

/// Inclusive, ascending, and neither empty nor adjacent.
pub type Ranges = Vec<(i64, i64)>;

#[derive(Clone)]
pub enum Expression<'a> {
    Bool(bool),
    Int(i64),
    Float(Rc<RBig>),
    /// Its position in the table of variables.
    Variable(u32, Sort),
    Set(Rc<Ranges>),
    FloatRange(Rc<[RBig; 2]>),
    Array(Rc<Array<'a>>),
    Annotation(Rc<Annotation<'a>>),
    Text,
}

pub struct Array<'a> {
    pub items: Vec<Expression<'a>>,
    /// So that all who name the array share one constant.
    pub constant: Cell<Option<Value>>,
}

pub struct Annotation<'a> {
    pub name: &'a str,
    pub span: Span,
    pub arguments: Vec<Expression<'a>>,
}

impl<'a> Expression<'a> {
    pub fn array(items: Vec<Self>) -> Self {
        Self::Array(Rc::new(Array { items, constant: Cell::new(None) }))
    }

    /// Empty unless it is an array.
    pub fn items(&self) -> &[Self] {
        if let Self::Array(array) = self { &array.items } else { &[] }
    }

    pub fn position(&self) -> Option<u32> {
        if let Self::Variable(position, _) = self { Some(*position) } else { None }
    }

    /// An integer literal may stand for a float.
    pub fn is_of(&self, sort: Sort) -> bool {
        match self {
            Self::Bool(_) => sort == Sort::Bool,
            Self::Int(_) => sort != Sort::Bool,
            Self::Float(_) => sort == Sort::Float,
            Self::Variable(_, own) => sort == *own,
            _ => false,
        }
    }

    pub fn fraction(&self) -> Option<RBig> {
        match self {
            Self::Int(value) => Some((*value).into()),
            Self::Float(value) => Some((**value).clone()),
            _ => None,
        }
    }
}

pub fn ranges_of(mut values: Vec<i64>) -> Ranges {
    values.sort_unstable();
    let mut ranges = Ranges::new();
    for value in values {
        match ranges.last_mut() {
            Some((_, end)) if value <= end.saturating_add(1) => *end = value,
            _ => ranges.push((value, value)),
        }
    }
    ranges
}
