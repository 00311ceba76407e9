//! Terms as data.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::Number;

/// A TOY term. It may be of any depth: cloning, comparing, showing and dropping it use no recursion.
///
/// ```
/// use toy::Value;
///
/// let shift = Value::constructor("shift", ["Ada".into(), [1, 2].into()]);
/// assert_eq!(shift.to_string(), r#"shift "Ada" [1, 2]"#);
/// let Value::Constructor(_, arguments) = shift else { unreachable!() };
/// assert_eq!(arguments[0].as_str(), Some("Ada"));
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub enum Value {
    /// An `int` or a `real`.
    Number(Number),
    Bool(bool),
    Char(char),
    /// A `[char]`. As an input, text of one character also serves for a `char`.
    Text(String),
    /// A list with a known end. One that ends in a variable is made of the constructor `:`.
    List(Values),
    /// With no components it is `()`. As an input it also serves for a list, or for a data type with one constructor.
    Tuple(Values),
    /// A constructor with all its arguments.
    Constructor(String, Values),
    /// Unbound. In inputs one name is one variable, but each `_` is a new one.
    Variable(String),
    /// A partial application, or arithmetic on unbound variables, as source text. It cannot be an input.
    Expression(String),
}

impl Value {
    pub fn constructor(name: impl Into<String>, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::Constructor(name.into(), arguments.into_iter().collect())
    }

    pub fn variable(name: impl Into<String>) -> Self {
        Self::Variable(name.into())
    }

    pub fn as_number(&self) -> Option<&Number> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }

    /// `None` unless it is an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        self.as_number()?.to_i64()
    }

    /// Text, or the empty list.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::List(items) if items.is_empty() => Some(""),
            _ => None,
        }
    }

    /// The items of a list, the components of a tuple or the arguments of a constructor. Other values have none.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::List(parts) | Self::Tuple(parts) | Self::Constructor(_, parts) => parts,
            _ => &[],
        }
    }

    fn has_the_head_of(&self, other: &Self) -> bool {
        use Value::*;
        match (self, other) {
            (Number(left), Number(right)) => left == right,
            (Bool(left), Bool(right)) => left == right,
            (Char(left), Char(right)) => left == right,
            (List(_), List(_)) | (Tuple(_), Tuple(_)) => true,
            (Text(left), Text(right))
            | (Constructor(left, _), Constructor(right, _))
            | (Variable(left), Variable(right))
            | (Expression(left), Expression(right)) => left == right,
            _ => false,
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        let mut waiting = Vec::new();
        let mut next = Some((self, other));
        while let Some((left, right)) = next {
            if !left.has_the_head_of(right) || left.parts().len() != right.parts().len() {
                return false;
            }
            waiting.extend(left.parts().iter().zip(right.parts()));
            next = waiting.pop();
        }
        true
    }
}

/// The parts of a [`Value`]: a slice that is shared by its clones.
#[derive(Clone, Default, PartialEq)]
pub struct Values(Option<Arc<Vec<Value>>>);

impl Values {
    /// The values, if this was their last owner.
    fn release(&mut self) -> Vec<Value> {
        self.0.take().and_then(Arc::into_inner).unwrap_or_default()
    }
}

impl Drop for Values {
    fn drop(&mut self) {
        let mut waiting = self.release();
        while let Some(value) = waiting.pop() {
            if let Value::List(mut parts) | Value::Tuple(mut parts) | Value::Constructor(_, mut parts) = value {
                waiting.append(&mut parts.release());
            }
        }
    }
}

impl Deref for Values {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        self.0.as_ref().map_or(&[], |values| values)
    }
}

impl<'a> IntoIterator for &'a Values {
    type Item = &'a Value;
    type IntoIter = std::slice::Iter<'a, Value>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl From<Vec<Value>> for Values {
    fn from(values: Vec<Value>) -> Self {
        Self((!values.is_empty()).then(|| Arc::new(values)))
    }
}

impl FromIterator<Value> for Values {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        Vec::from_iter(values).into()
    }
}

impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

macro_rules! from_atoms {
    ($($variant:ident: $($source:ty),*;)*) => {$($(
        impl From<$source> for Value {
            fn from(source: $source) -> Self {
                Self::$variant(source.into())
            }
        }
    )*)*};
}
from_atoms! {
    Number: Number, f64, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize;
    Bool: bool;
    Char: char;
    Text: &str, String;
}

macro_rules! from_tuples {
    ($(($($component:ident $index:tt)*))*) => {$(
        impl<$($component: Into<Value>),*> From<($($component,)*)> for Value {
            fn from(_tuple: ($($component,)*)) -> Self {
                Self::Tuple(vec![$(_tuple.$index.into()),*].into())
            }
        }
    )*};
}
from_tuples!(() (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3));

/// A list.
impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        items.into_iter().collect()
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        items.into_iter().collect()
    }
}

impl<T: Into<Value> + Clone> From<&[T]> for Value {
    fn from(items: &[T]) -> Self {
        items.iter().cloned().collect()
    }
}
