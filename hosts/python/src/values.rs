//! Values to and from Python objects, without recursion.

use std::collections::HashSet;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{IntoPyDict, PyBool, PyBytes, PyFloat, PyInt, PyIterator, PyList, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};
use toy::{Number, Value};

use crate::errors::input_error;
use crate::limits::Allowance;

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
    Compound(Head, Parts<'py>),
}

enum Parts<'py> {
    Held(std::vec::IntoIter<Object<'py>>),
    /// They are made as they are asked for, perhaps without end.
    Drawn(Bound<'py, PyIterator>),
}

impl<'py> Parts<'py> {
    fn held(parts: Vec<Object<'py>>) -> Self {
        Self::Held(parts.into_iter())
    }

    fn next(&mut self) -> PyResult<Option<Object<'py>>> {
        match self {
            Self::Held(parts) => Ok(parts.next()),
            Self::Drawn(parts) => parts.next().transpose(),
        }
    }
}

/// An object whose parts are being converted.
struct Open<'py> {
    object: Object<'py>,
    head: Head,
    waiting: Parts<'py>,
    done: Vec<Value>,
    /// Whether it is drawn, or within something that is.
    is_drawn: bool,
}

impl Layer<'_> {
    /// What is drawn is charged all that it takes here. The rest is the caller's own, and is charged the least that
    /// the machine will need for it.
    fn bytes(&self, is_drawn: bool) -> usize {
        /// With an iterator's own share.
        const OPEN: usize = 256;
        const ALLOCATION: usize = 48;
        let inner = match self {
            Self::Atom(Value::Text(text)) => text.len(),
            Self::Atom(Value::Number(number)) if number.to_i64().is_none() => {
                let length = |part: Number| part.to_le_bytes().map_or(0, |bytes| bytes.len());
                number.to_fraction().map_or(0, |(above, below)| length(above) + length(below))
            }
            _ => 0,
        };
        match self {
            _ if !is_drawn => size_of::<u64>() + inner,
            Self::Compound(_, Parts::Drawn(_)) => OPEN,
            Self::Atom(Value::Number(_) | Value::Bool(_)) if inner == 0 => size_of::<Value>(),
            _ => size_of::<Value>() + ALLOCATION + inner,
        }
    }
}

pub fn from_python(mut object: Object, allowance: &mut Allowance) -> PyResult<Value> {
    const HELD_BETWEEN_LOOKS: usize = 256;
    let py = object.py();
    let (mut open, mut addresses, mut count) = (Vec::<Open>::new(), HashSet::new(), 0usize);
    loop {
        let (layer, is_drawn) = (outermost_layer(&object)?, open.last().is_some_and(|outer| outer.is_drawn));
        allowance.take(py, layer.bytes(is_drawn))?;
        count = count.wrapping_add(1);
        if is_drawn {
            allowance.draw(py)?;
        } else if count.is_multiple_of(HELD_BETWEEN_LOOKS) {
            allowance.look(py)?;
        }
        let mut finished = match layer {
            Layer::Atom(value) => Some(value),
            Layer::Compound(..) if !addresses.insert(object.as_ptr()) => {
                return Err(input_error(py, "a value that contains itself cannot be passed to TOY"));
            }
            Layer::Compound(head, waiting) => {
                let (length, is_drawn) =
                    if let Parts::Held(parts) = &waiting { (parts.len(), is_drawn) } else { (0, true) };
                open.push(Open { object, head, waiting, done: Vec::with_capacity(length), is_drawn });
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
            if let Some(next) = innermost.waiting.next()? {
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
    if let Ok(items) = simplified.cast::<PyIterator>() {
        return Ok(Layer::Compound(Head::List, Parts::Drawn(items.clone())));
    }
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
        Ok(Some(Layer::Compound(Head::List, Parts::held(list.iter().collect()))))
    } else if !object.is_exact_instance_of::<PyString>() && object.get_type().is_subclass(enum_class(py)?)? {
        // A member of an enumeration may be a string or a tuple too.
        Ok(None)
    } else if let Ok(text) = object.cast::<PyString>() {
        atom(text.to_str()?.into())
    } else if let Ok(tuple) = object.cast::<PyTuple>() {
        Ok(Some(Layer::Compound(Head::Tuple, Parts::held(tuple.iter().collect()))))
    } else if let Ok(double) = object.cast::<PyFloat>() {
        atom(double.value().into())
    } else if object.is_instance(constructor_class(py)?)? {
        let arguments = Parts::held(object.getattr(intern!(py, "arguments"))?.extract()?);
        Ok(Some(Layer::Compound(Head::Constructor(name()?), arguments)))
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
