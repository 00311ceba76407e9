//! Values to and from Python objects, without recursion.

use std::collections::HashSet;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{IntoPyDict, PyBool, PyBytes, PyFloat, PyInt, PyList, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};
use toy::{Number, Value};

use crate::errors::input_error;

type Object<'py> = Bound<'py, PyAny>;

macro_rules! imports {
    ($($function:ident: $module:literal $name:literal;)*) => {$(
        fn $function(py: Python<'_>) -> PyResult<&Object<'_>> {
            static IMPORTED: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
            IMPORTED.import(py, $module, $name)
        }
    )*};
}
imports! {
    fraction_class: "fractions" "Fraction";
    enum_class: "enum" "Enum";
    constructor_class: "toy._values" "Constructor";
    variable_class: "toy._values" "Variable";
    expression_class: "toy._values" "Expression";
    simplify: "toy._values" "simplify";
}

pub fn to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Object<'py>> {
    // Each open value is paired with those of its parts that are done.
    let (mut open, mut current) = (Vec::new(), (value, Vec::new()));
    loop {
        let (value, done) = current;
        if let Some(part) = value.parts().get(done.len()) {
            open.push((value, done));
            current = (part, Vec::new());
            continue;
        }
        let object = assemble(py, value, done)?;
        let Some(outer) = open.pop() else { return Ok(object) };
        current = outer;
        current.1.push(object);
    }
}

fn assemble<'py>(py: Python<'py>, value: &Value, parts: Vec<Object<'py>>) -> PyResult<Object<'py>> {
    match value {
        Value::Number(number) if number.is_integer() => integer_to_python(py, number),
        Value::Number(number) => match number.to_fraction() {
            Some((above, below)) => {
                fraction_class(py)?.call1((integer_to_python(py, &above)?, integer_to_python(py, &below)?))
            }
            None => number.to_f64().into_bound_py_any(py),
        },
        Value::Bool(truth) => truth.into_bound_py_any(py),
        Value::Char(character) => character.into_bound_py_any(py),
        Value::Text(text) => text.into_bound_py_any(py),
        Value::List(_) => parts.into_bound_py_any(py),
        Value::Tuple(_) => Ok(PyTuple::new(py, parts)?.into_any()),
        Value::Constructor(name, _) => constructor_class(py)?.call1((name, PyTuple::new(py, parts)?)),
        Value::Variable(name) => variable_class(py)?.call1((name,)),
        _ => expression_class(py)?.call1((value.to_string(),)),
    }
}

/// A large one goes as bytes, since Python refuses to read or write thousands of digits.
fn integer_to_python<'py>(py: Python<'py>, integer: &Number) -> PyResult<Object<'py>> {
    if let Some(small) = integer.to_i64() {
        return small.into_bound_py_any(py);
    }
    let bytes = PyBytes::new(py, &integer.to_le_bytes().unwrap_or_default());
    let signed = [("signed", true)].into_py_dict(py)?;
    py.get_type::<PyInt>().call_method(intern!(py, "from_bytes"), (bytes, "little"), Some(&signed))
}

fn integer_from_python(integer: &Object) -> PyResult<Number> {
    if let Ok(small) = integer.extract::<i64>() {
        return Ok(small.into());
    }
    let py = integer.py();
    let length = integer.call_method0(intern!(py, "bit_length"))?.extract::<usize>()? / 8 + 1;
    let signed = [("signed", true)].into_py_dict(py)?;
    let bytes = integer.call_method(intern!(py, "to_bytes"), (length, "little"), Some(&signed))?;
    Ok(Number::from_le_bytes(bytes.extract()?))
}

enum Head {
    List,
    Tuple,
    Constructor(String),
}

enum Layer<'py> {
    Atom(Value),
    Compound(Head, Vec<Object<'py>>),
}

/// An object whose parts are being converted.
struct Open<'py> {
    object: Object<'py>,
    head: Head,
    waiting: std::vec::IntoIter<Object<'py>>,
    done: Vec<Value>,
}

pub fn from_python(mut object: Object) -> PyResult<Value> {
    let (mut open, mut addresses) = (Vec::<Open>::new(), HashSet::new());
    loop {
        let mut finished = match outermost_layer(&object)? {
            Layer::Atom(value) => Some(value),
            Layer::Compound(..) if !addresses.insert(object.as_ptr()) => {
                return Err(input_error(object.py(), "a value that contains itself cannot be passed to TOY"));
            }
            Layer::Compound(head, parts) => {
                open.push(Open { object, head, done: Vec::with_capacity(parts.len()), waiting: parts.into_iter() });
                None
            }
        };
        object = loop {
            if open.is_empty()
                && let Some(whole) = finished
            {
                return Ok(whole);
            }
            let mut innermost = open.pop().expect("an object that is not finished is open");
            innermost.done.extend(finished);
            if let Some(next) = innermost.waiting.next() {
                open.push(innermost);
                break next;
            }
            addresses.remove(&innermost.object.as_ptr());
            finished = Some(match innermost.head {
                Head::List => Value::List(innermost.done.into()),
                Head::Tuple => Value::Tuple(innermost.done.into()),
                Head::Constructor(name) => Value::Constructor(name, innermost.done.into()),
            });
        };
    }
}

fn outermost_layer<'py>(object: &Object<'py>) -> PyResult<Layer<'py>> {
    if let Some(layer) = simple_layer(object)? {
        return Ok(layer);
    }
    let simplified = simplify(object.py())?.call1((object,))?;
    simple_layer(&simplified)?.ok_or_else(|| input_error(object.py(), "the value cannot be passed to TOY"))
}

fn simple_layer<'py>(object: &Object<'py>) -> PyResult<Option<Layer<'py>>> {
    let py = object.py();
    let atom = |value: Value| Ok(Some(Layer::Atom(value)));
    let name = || object.getattr(intern!(py, "name"))?.extract::<String>();
    if object.is_exact_instance_of::<PyInt>() {
        atom(integer_from_python(object)?.into())
    } else if let Ok(truth) = object.cast::<PyBool>() {
        atom(truth.is_true().into())
    } else if let Ok(list) = object.cast::<PyList>() {
        Ok(Some(Layer::Compound(Head::List, list.iter().collect())))
    } else if !object.is_exact_instance_of::<PyString>() && object.get_type().is_subclass(enum_class(py)?)? {
        // A member of an enumeration may be a string or a tuple too.
        Ok(None)
    } else if let Ok(text) = object.cast::<PyString>() {
        atom(text.to_str()?.into())
    } else if let Ok(tuple) = object.cast::<PyTuple>() {
        Ok(Some(Layer::Compound(Head::Tuple, tuple.iter().collect())))
    } else if let Ok(double) = object.cast::<PyFloat>() {
        atom(double.value().into())
    } else if object.is_instance(constructor_class(py)?)? {
        Ok(Some(Layer::Compound(Head::Constructor(name()?), object.getattr(intern!(py, "arguments"))?.extract()?)))
    } else if object.is_instance(variable_class(py)?)? {
        atom(Value::Variable(name()?))
    } else if object.is_instance(fraction_class(py)?)? {
        let part = |name| integer_from_python(&object.getattr(name)?);
        let fraction = Number::fraction(part(intern!(py, "numerator"))?, part(intern!(py, "denominator"))?);
        Ok(fraction.map(|number| Layer::Atom(number.into())))
    } else {
        Ok(None)
    }
}
