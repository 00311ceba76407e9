//! From the user's types to values.

use serde::{Serialize, ser};

use super::{EXACT, Mismatch, constructor_name, deeper};
use crate::Value;

type Outcome<T = Value> = Result<T, Mismatch>;

#[derive(Clone, Copy, Default)]
pub(super) struct Writer {
    depth: usize,
}

enum Head {
    List,
    Tuple,
    Variant(&'static str),
}

pub(super) struct Compound {
    head: Head,
    parts: Vec<Value>,
    inner: Writer,
}

impl Writer {
    fn inner(self) -> Outcome<Self> {
        Ok(Self { depth: deeper(self.depth)? })
    }

    fn open(self, head: Head) -> Outcome<Compound> {
        Ok(Compound { head, parts: Vec::new(), inner: self.inner()? })
    }
}

impl Compound {
    fn push<T: Serialize + ?Sized>(&mut self, part: &T) -> Outcome<()> {
        self.parts.push(part.serialize(self.inner)?);
        Ok(())
    }

    fn close(self) -> Outcome {
        Ok(match self.head {
            Head::List => Value::List(self.parts.into()),
            Head::Tuple => Value::Tuple(self.parts.into()),
            Head::Variant(name) => Value::constructor(constructor_name(name), self.parts),
        })
    }
}

macro_rules! atoms {
    ($($method:ident: $source:ty),*) => {$(
        fn $method(self, source: $source) -> Outcome {
            Ok(source.into())
        }
    )*};
}

impl ser::Serializer for Writer {
    type Ok = Value;
    type Error = Mismatch;
    type SerializeSeq = Compound;
    type SerializeTuple = Compound;
    type SerializeTupleStruct = Compound;
    type SerializeTupleVariant = Compound;
    type SerializeMap = Compound;
    type SerializeStruct = Compound;
    type SerializeStructVariant = Compound;

    atoms!(serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64, serialize_i128: i128);
    atoms!(serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64, serialize_u128: u128);
    atoms!(serialize_f64: f64, serialize_bool: bool, serialize_char: char, serialize_str: &str, serialize_bytes: &[u8]);

    fn serialize_f32(self, single: f32) -> Outcome {
        Ok(f64::from(single).into())
    }

    fn serialize_none(self) -> Outcome {
        self.open(Head::Variant("nothing"))?.close()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, content: &T) -> Outcome {
        self.serialize_newtype_variant("", 0, "just", content)
    }

    fn serialize_unit(self) -> Outcome {
        Ok(().into())
    }

    fn serialize_unit_struct(self, _: &'static str) -> Outcome {
        Ok(().into())
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Outcome {
        self.open(Head::Variant(variant))?.close()
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, content: &T) -> Outcome {
        match content.serialize(self.inner()?)? {
            Value::Text(text) if name == EXACT => text.parse().map(Value::Number).map_err(ser::Error::custom),
            value => Ok(value),
        }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        content: &T,
    ) -> Outcome {
        let mut compound = self.open(Head::Variant(variant))?;
        compound.push(content)?;
        compound.close()
    }

    fn serialize_seq(self, _: Option<usize>) -> Outcome<Compound> {
        self.open(Head::List)
    }

    fn serialize_map(self, _: Option<usize>) -> Outcome<Compound> {
        self.open(Head::List)
    }

    fn serialize_tuple(self, _: usize) -> Outcome<Compound> {
        self.open(Head::Tuple)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Outcome<Compound> {
        self.open(Head::Tuple)
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Outcome<Compound> {
        self.open(Head::Tuple)
    }

    fn serialize_tuple_variant(self, _: &'static str, _: u32, variant: &'static str, _: usize) -> Outcome<Compound> {
        self.open(Head::Variant(variant))
    }

    fn serialize_struct_variant(self, _: &'static str, _: u32, variant: &'static str, _: usize) -> Outcome<Compound> {
        self.open(Head::Variant(variant))
    }
}

macro_rules! compounds {
    ($($kind:ident $method:ident($($key:ty)?);)*) => {$(
        impl ser::$kind for Compound {
            type Ok = Value;
            type Error = Mismatch;

            fn $method<T: Serialize + ?Sized>(&mut self, $(_: $key,)? part: &T) -> Outcome<()> {
                self.push(part)
            }

            fn end(self) -> Outcome {
                self.close()
            }
        }
    )*};
}
compounds! {
    SerializeSeq serialize_element();
    SerializeTuple serialize_element();
    SerializeTupleStruct serialize_field();
    SerializeTupleVariant serialize_field();
    SerializeStruct serialize_field(&'static str);
    SerializeStructVariant serialize_field(&'static str);
}

impl ser::SerializeMap for Compound {
    type Ok = Value;
    type Error = Mismatch;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Outcome<()> {
        self.push(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome<()> {
        let key = self.parts.pop().ok_or_else(|| Mismatch("a value of a map has no key".into()))?;
        self.parts.push((key, value.serialize(self.inner)?).into());
        Ok(())
    }

    fn end(self) -> Outcome {
        self.close()
    }
}
