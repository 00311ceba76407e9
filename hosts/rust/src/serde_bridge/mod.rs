//! Conversion between values and the user's types.

mod deserializer;
mod serializer;

use std::fmt;

use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Serialize, ser};

use crate::{Answer, Error, ErrorKind, Number, Result, Value};
use deserializer::{Bindings, Reader};
use serializer::Writer;

/// Serde recurses on the native stack, so nesting must stop somewhere.
const MAX_DEPTH: usize = 128;
/// Marks the text of an exact number that none of serde's own types can hold.
const EXACT: &str = "toy::Number";

impl Value {
    /// Converts any type that serde can serialise.
    ///
    /// | Rust | TOY |
    /// |---|---|
    /// | integers, [`Number`] | exact numbers |
    /// | `f32`, `f64` | doubles |
    /// | sequences, maps | lists, lists of pairs |
    /// | tuples, arrays, structs | tuples, lists, or a data type with one constructor; fields go by their order |
    /// | newtype structs | their content |
    /// | enums | constructors, with the first letter in lower case: `DayOff` is `dayOff` |
    /// | `None`, `Some(x)` | `nothing`, `just x`, which the program declares |
    ///
    /// Types may nest 128 deep; the length of a list does not count.
    ///
    /// ```
    /// #[derive(serde::Serialize, serde::Deserialize, Debug, PartialEq)]
    /// enum Shape {
    ///     Dot,
    ///     Box { width: u32, height: u32 },
    /// }
    ///
    /// let shapes = vec![Shape::Dot, Shape::Box { width: 2, height: 3 }];
    /// let value = toy::Value::serialize(&shapes)?;
    /// assert_eq!(value.to_string(), "[dot, box 2 3]");
    /// assert_eq!(value.deserialize::<Vec<Shape>>()?, shapes);
    /// # Ok::<(), toy::Error>(())
    /// ```
    pub fn serialize<T: Serialize + ?Sized>(source: &T) -> Result<Self> {
        Ok(source.serialize(Writer::default())?)
    }

    /// The reverse of [`Value::serialize`]. A float takes the nearest double of any number. An `Option` also takes an
    /// unbound variable as `None`, and a plain value as `Some`.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T> {
        Ok(T::deserialize(Reader::new(self))?)
    }
}

impl Answer {
    /// Reads the bindings into a struct or a map. A field `total_cost` takes the variable `TotalCost`.
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Split {
    ///     front: String,
    ///     back: String,
    /// }
    ///
    /// let query = toy::Program::compile("")?.goal(r#"Front ++ "," ++ Back == Line"#)?;
    /// let split: Split = query.bind("Line", "a,b")?.answers().next().unwrap()?.deserialize()?;
    /// assert_eq!([split.front, split.back], ["a", "b"]);
    /// # Ok::<(), toy::Error>(())
    /// ```
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T> {
        Ok(T::deserialize(Bindings(self))?)
    }
}

/// Keeps serde's traits off the public error type.
#[derive(Debug)]
struct Mismatch(String);

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Mismatch {}

impl ser::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(message.to_string())
    }
}

impl de::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(message.to_string())
    }
}

impl From<Mismatch> for Error {
    fn from(mismatch: Mismatch) -> Self {
        Self::new(ErrorKind::Value, mismatch.0)
    }
}

fn deeper(depth: usize) -> Result<usize, Mismatch> {
    if depth < MAX_DEPTH { Ok(depth + 1) } else { Err(Mismatch(format!("nested more than {MAX_DEPTH} deep"))) }
}

/// In TOY a word that begins with a capital is a variable.
fn constructor_name(variant: &str) -> String {
    let mut letters = variant.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

/// In other formats, a fraction or a large integer is text such as `"2/3"`.
impl Serialize for Number {
    fn serialize<S: ser::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self.to_i64(), self.exact()) {
            (Some(small), _) => serializer.serialize_i64(small),
            (_, Some(exact)) => serializer.serialize_newtype_struct(EXACT, &exact.to_string()),
            _ => serializer.serialize_f64(self.to_f64()),
        }
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(EXACT, NumberVisitor)
    }
}

struct NumberVisitor;

impl<'de> de::Visitor<'de> for NumberVisitor {
    type Value = Number;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number")
    }

    fn visit_i64<E>(self, integer: i64) -> Result<Number, E> {
        Ok(integer.into())
    }

    fn visit_u64<E>(self, integer: u64) -> Result<Number, E> {
        Ok(integer.into())
    }

    fn visit_f64<E>(self, double: f64) -> Result<Number, E> {
        Ok(double.into())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Number, E> {
        text.parse().map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
    }

    fn visit_newtype_struct<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<Number, D::Error> {
        deserializer.deserialize_any(self)
    }
}
