//! From values and answers to the user's types.

use std::cell::Cell;

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;

use super::{EXACT, Mismatch, constructor_name, deeper};
use crate::{Answer, Number, Value};

type Outcome<T> = Result<T, Mismatch>;

#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    value: &'a Value,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub fn new(value: &'a Value) -> Self {
        Self { value, depth: 0 }
    }

    fn inner(self, value: &'a Value) -> Outcome<Self> {
        Ok(Self { value, depth: deeper(self.depth)? })
    }

    fn refuse<T>(self, expected: &dyn de::Expected) -> Outcome<T> {
        let unbound = if matches!(self.value, Value::Variable(_)) { "the unbound variable " } else { "" };
        Err(Mismatch(format!("expected {expected}, found {unbound}`{}`", self.value.abridged())))
    }

    fn parts<'de, V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let depth = deeper(self.depth)?;
        SeqDeserializer::new(self.value.parts().iter().map(|value| Reader { value, depth })).deserialize_any(visitor)
    }

    fn number<'de, V: Visitor<'de>>(number: &Number, visitor: V) -> Outcome<V::Value> {
        if let Some(small) = number.to_i64() {
            return visitor.visit_i64(small);
        }
        let Some(integer) = number.to_integer() else { return visitor.visit_f64(number.to_f64()) };
        match (u64::try_from(&integer), i128::try_from(&integer), u128::try_from(&integer)) {
            (Ok(fitting), ..) => visitor.visit_u64(fitting),
            (_, Ok(fitting), _) => visitor.visit_i128(fitting),
            (.., Ok(fitting)) => visitor.visit_u128(fitting),
            _ => Err(Mismatch("an integer is too large for any type but `toy::Number`".into())),
        }
    }
}

impl<'de> IntoDeserializer<'de, Mismatch> for Reader<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Mismatch;

    forward_to_deserialize_any!(bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 char bytes byte_buf identifier);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.value {
            Value::Number(number) => Self::number(number, visitor),
            Value::Bool(truth) => visitor.visit_bool(*truth),
            Value::Char(character) => visitor.visit_char(*character),
            Value::Text(text) => visitor.visit_str(text),
            Value::Tuple(components) if components.is_empty() => visitor.visit_unit(),
            Value::List(_) | Value::Tuple(_) => self.parts(visitor),
            _ => self.refuse(&visitor),
        }
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.value.as_number() {
            Some(number) => visitor.visit_f64(number.to_f64()),
            None => self.refuse(&visitor),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.value.as_str() {
            Some(text) => visitor.visit_str(text),
            None => self.refuse(&visitor),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match (self.value, self.value.parts()) {
            (Value::Variable(_), _) => visitor.visit_none(),
            (Value::Constructor(name, _), []) if name == "nothing" => visitor.visit_none(),
            (Value::Constructor(name, _), [content]) if name == "just" => visitor.visit_some(self.inner(content)?),
            _ => visitor.visit_some(self.inner(self.value)?),
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.deserialize_any(visitor)
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Outcome<V::Value> {
        match self.value {
            Value::Constructor(_, arguments) if arguments.is_empty() => visitor.visit_unit(),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Outcome<V::Value> {
        match self.value {
            _ if name != EXACT => visitor.visit_newtype_struct(self.inner(self.value)?),
            Value::Number(number) if number.exact().is_some() => visitor.visit_str(&number.to_string()),
            _ => self.deserialize_f64(visitor),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.value {
            Value::Text(text) => SeqDeserializer::new(text.chars()).deserialize_any(visitor),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Outcome<V::Value> {
        match self.value {
            Value::Constructor(name, _) if name == ":" => self.refuse(&visitor),
            Value::Constructor(..) | Value::Tuple(_) if self.value.parts().len() == length => self.parts(visitor),
            Value::List(_) if self.value.parts().len() == length => self.parts(visitor),
            Value::Text(_) if length > 1 => self.deserialize_seq(visitor),
            // A tuple of one component is that component.
            _ if length == 1 => SeqDeserializer::new([self.inner(self.value)?].into_iter()).deserialize_any(visitor),
            _ => self.refuse(&visitor),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &str, length: usize, visitor: V) -> Outcome<V::Value> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, fields: &[&str], visitor: V) -> Outcome<V::Value> {
        match self.value {
            // The list is the one field, however long it is.
            Value::List(_) if fields.len() == 1 => {
                SeqDeserializer::new([self.inner(self.value)?].into_iter()).deserialize_any(visitor)
            }
            _ => self.deserialize_tuple(fields.len(), visitor),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let Value::List(items) = self.value else { return self.refuse(&visitor) };
        let entries = items.iter().map(|item| match (item, item.parts()) {
            (Value::Tuple(_), [key, value]) => Ok((self.inner(key)?, self.inner(value)?)),
            _ => Reader::new(item).refuse(&"a pair"),
        });
        MapDeserializer::new(entries.collect::<Outcome<Vec<_>>>()?.into_iter()).deserialize_any(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, variants: &[&str], visitor: V) -> Outcome<V::Value> {
        let Value::Constructor(name, _) = self.value else { return self.refuse(&visitor) };
        let variant = variants.iter().find(|variant| constructor_name(variant) == *name);
        visitor.visit_enum(Variant { name: variant.map_or(name, |variant| variant), reader: self })
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_unit()
    }
}

struct Variant<'a> {
    name: &'a str,
    reader: Reader<'a>,
}

impl<'a> Variant<'a> {
    fn arguments(&self, count: usize) -> Outcome<&'a [Value]> {
        let arguments = self.reader.value.parts();
        if arguments.len() == count {
            return Ok(arguments);
        }
        self.reader.refuse(&format!("as many arguments as `{}` has fields, {count}", self.name).as_str())
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Mismatch;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<(S::Value, Self)> {
        Ok((seed.deserialize(IntoDeserializer::<Mismatch>::into_deserializer(self.name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Mismatch;

    fn unit_variant(self) -> Outcome<()> {
        self.arguments(0).map(drop)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<S::Value> {
        seed.deserialize(self.reader.inner(&self.arguments(1)?[0])?)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Outcome<V::Value> {
        self.arguments(length)?;
        self.reader.parts(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: &'static [&'static str], visitor: V) -> Outcome<V::Value> {
        self.tuple_variant(fields.len(), visitor)
    }
}

/// An answer as a map from names to values.
pub(super) struct Bindings<'a>(pub &'a Answer);

impl<'de> Deserializer<'de> for Bindings<'_> {
    type Error = Mismatch;

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.deserialize_struct("", &[], visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, fields: &[&str], visitor: V) -> Outcome<V::Value> {
        let plain = |name: &str| name.replace('_', "").to_lowercase();
        let field_of = |name: &str| match fields.contains(&name) {
            true => None,
            false => fields.iter().copied().find(|field| plain(field) == plain(name)),
        };
        let bindings: Vec<_> = self.0.bindings().collect();
        // The variable being read, for the message.
        let current = Cell::new(None);
        let mut remaining = bindings.iter();
        let entries = std::iter::from_fn(|| {
            let next = remaining.next();
            current.set(next.map(|(name, _)| *name));
            next.map(|(name, value)| (field_of(name).unwrap_or(name), Reader::new(value)))
        });
        visitor.visit_map(MapDeserializer::new(entries)).map_err(|error| match current.get() {
            Some(name) => Mismatch(format!("in `{name}`: {error}")),
            None => error,
        })
    }
}
