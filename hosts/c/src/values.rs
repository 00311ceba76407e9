//! Making and reading `toy_value`.

use std::ffi::c_int;

use toy::{Number, Value};

use crate::boundary::{Array, Buffer, Given, Out, Text, required, store, take_all};
use crate::errors::{Outcome, Status, status_of, wrong_kind};

type Made = Option<Box<Value>>;

fn made(value: impl Into<Value>) -> Made {
    Some(Box::new(value.into()))
}

pub fn take_parts(parts: Array<Given>, count: usize) -> Outcome<Vec<Value>> {
    take_all(parts.get(count)?.iter())
}

#[unsafe(no_mangle)]
extern "C" fn toy_int(integer: i64) -> Made {
    made(integer)
}

#[unsafe(no_mangle)]
extern "C" fn toy_number(text: Text) -> Made {
    made(text.get("text").ok()?.parse::<Number>().ok()?)
}

#[unsafe(no_mangle)]
extern "C" fn toy_double(real: f64) -> Made {
    made(real)
}

#[unsafe(no_mangle)]
extern "C" fn toy_bool(truth: bool) -> Made {
    made(truth)
}

#[unsafe(no_mangle)]
extern "C" fn toy_char(code_point: u32) -> Made {
    made(char::from_u32(code_point)?)
}

#[unsafe(no_mangle)]
extern "C" fn toy_text(text: Array<u8>, size: usize) -> Made {
    made(str::from_utf8(text.get(size).ok()?).ok()?)
}

#[unsafe(no_mangle)]
extern "C" fn toy_list(items: Array<Given>, count: usize) -> Made {
    made(take_parts(items, count).ok()?)
}

#[unsafe(no_mangle)]
extern "C" fn toy_tuple(components: Array<Given>, count: usize) -> Made {
    made(Value::Tuple(take_parts(components, count).ok()?.into()))
}

#[unsafe(no_mangle)]
extern "C" fn toy_constructor(name: Text, arguments: Array<Given>, count: usize) -> Made {
    let arguments = take_parts(arguments, count).ok()?;
    made(Value::constructor(name.get("name").ok()?, arguments))
}

#[unsafe(no_mangle)]
extern "C" fn toy_variable(name: Text) -> Made {
    made(Value::variable(name.get("name").ok()?))
}

#[unsafe(no_mangle)]
extern "C" fn toy_value_copy(value: Option<&Value>) -> Made {
    made(value?.clone())
}

#[unsafe(no_mangle)]
extern "C" fn toy_value_free(_: Made) {}

#[unsafe(no_mangle)]
extern "C" fn toy_value_kind(value: Option<&Value>) -> c_int {
    match value {
        Some(Value::Number(number)) if number.is_integer() => 1,
        Some(Value::Number(number)) if number.to_fraction().is_some() => 2,
        Some(Value::Number(_)) => 3,
        Some(Value::Bool(_)) => 4,
        Some(Value::Char(_)) => 5,
        Some(Value::Text(_)) => 6,
        Some(Value::List(_)) => 7,
        Some(Value::Tuple(_)) => 8,
        Some(Value::Constructor(..)) => 9,
        Some(Value::Variable(_)) => 10,
        Some(Value::Expression(_)) => 11,
        _ => 0,
    }
}

fn read<'a, T>(value: Option<&'a Value>, reader: impl FnOnce(&'a Value) -> Option<T>) -> Outcome<T> {
    reader(required(value, "value")?).ok_or_else(wrong_kind)
}

#[unsafe(no_mangle)]
extern "C" fn toy_get_int(value: Option<&Value>, integer: Out<i64>) -> Status {
    status_of(|| store(integer, read(value, Value::as_i64)?))
}

#[unsafe(no_mangle)]
extern "C" fn toy_get_fraction(value: Option<&Value>, numerator: Out<i64>, denominator: Out<i64>) -> Status {
    status_of(|| {
        let (above, below) = read(value, |value| {
            let (above, below) = value.as_number()?.to_fraction()?;
            above.to_i64().zip(below.to_i64())
        })?;
        store(numerator, above).and(store(denominator, below))
    })
}

#[unsafe(no_mangle)]
extern "C" fn toy_get_double(value: Option<&Value>, real: Out<f64>) -> Status {
    let nearest = |value: &Value| Some(value.as_number()?.to_f64()).filter(|nearest| nearest.is_finite());
    status_of(|| store(real, read(value, nearest)?))
}

#[unsafe(no_mangle)]
extern "C" fn toy_get_bool(value: Option<&Value>, truth: Out<bool>) -> Status {
    status_of(|| store(truth, read(value, |value| if let Value::Bool(it) = value { Some(*it) } else { None })?))
}

#[unsafe(no_mangle)]
extern "C" fn toy_get_char(value: Option<&Value>, code_point: Out<char>) -> Status {
    status_of(|| store(code_point, read(value, |value| if let Value::Char(it) = value { Some(*it) } else { None })?))
}

#[unsafe(no_mangle)]
extern "C" fn toy_get_text(value: Option<&Value>, text: Out<*const u8>, size: Out<usize>) -> Status {
    status_of(|| {
        let found = read(value, |value| match value {
            Value::Constructor(text, _) | Value::Variable(text) | Value::Expression(text) => Some(text.as_str()),
            _ => value.as_str(),
        })?;
        // The pointer of an empty Rust string is at no memory, which C's library does not allow.
        let start = if found.is_empty() { c"".as_ptr().cast() } else { found.as_ptr() };
        store(text, start).and(store(size, found.len()))
    })
}

#[unsafe(no_mangle)]
extern "C" fn toy_part_count(value: Option<&Value>) -> usize {
    value.map_or(0, |value| value.parts().len())
}

#[unsafe(no_mangle)]
extern "C" fn toy_part(value: Option<&Value>, index: usize) -> Option<&Value> {
    value?.parts().get(index)
}

#[unsafe(no_mangle)]
extern "C" fn toy_value_show(value: Option<&Value>, buffer: Buffer, size: usize) -> usize {
    buffer.fill(size, &value.map_or_else(String::new, Value::to_string))
}
