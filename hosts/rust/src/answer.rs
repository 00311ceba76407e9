//! One answer.

use std::fmt;
use std::sync::Arc;

use toy_bytecode::TypeNode;
use toy_vm::{Style, Term};

use crate::data::{Instance, Types, decode};
use crate::inputs::Interface;
use crate::{Program, Value};

/// The values of a query's variables, and the constraints left on them. Its text is a goal with the same solutions.
///
/// ```
/// use toy::Value;
///
/// let query = toy::Program::compile("")?.goal("3 * X == 2, domain [Y] 1 9")?;
/// let answer = query.answers().next().unwrap()?;
/// assert_eq!(answer.get("X"), toy::Number::fraction(2, 3).map(Value::from));
/// assert_eq!(answer.get("Y"), Some(Value::variable("Y")));
/// assert_eq!(answer.pending(), ["domain [Y] 1 9"]);
/// # Ok::<(), toy::Error>(())
/// ```
#[derive(Clone)]
pub struct Answer {
    pub(crate) data: toy_vm::Answer,
    pub(crate) program: Arc<toy_vm::Executable>,
    style: Style,
    interface: Option<Arc<Interface>>,
}

impl Answer {
    pub(crate) fn new(data: toy_vm::Answer, program: &Program, style: Style) -> Self {
        Self { data, program: program.loaded.clone(), style, interface: None }
    }

    pub(crate) fn typed(self, interface: &Arc<Interface>) -> Self {
        Self { interface: Some(interface.clone()), ..self }
    }

    /// The value of a variable. `None` if the query has none of that name, or leaves it out of answers.
    pub fn get(&self, name: &str) -> Option<Value> {
        let (_, term) = self.data.bindings.iter().find(|(known, _)| known == name)?;
        Some(self.decode(term, self.type_of(name, &mut 0)))
    }

    /// Every variable in the order of the goal, bound or not, but for inputs and names that begin with `_`.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, Value)> {
        let mut position = 0;
        let bindings = self.data.bindings.iter();
        bindings.map(move |(name, term)| (name.as_str(), self.decode(term, self.type_of(name, &mut position))))
    }

    /// The result of a call or an expression. A goal and an action have none.
    pub fn value(&self) -> Option<Value> {
        let signature = self.interface.as_ref().map_or(&[][..], |interface| &interface.value);
        Some(self.decode(self.data.value.as_ref()?, signature))
    }

    /// Searches onwards from `position`, since bindings mostly come in the order of the variables.
    fn type_of(&self, name: &str, position: &mut usize) -> &[TypeNode] {
        let variables = self.interface.as_ref().map_or(&[][..], |interface| &interface.variables);
        let found = (*position..variables.len()).chain(0..*position).find(|&index| variables[index].name == name);
        *position = found.unwrap_or(0);
        found.map_or(&[], |index| &variables[index].signature)
    }

    fn decode(&self, term: &Term, signature: &[TypeNode]) -> Value {
        let mut types = Types::new(self.program.module());
        let ty = types.instantiate(signature, &mut Instance::new());
        decode(term, &self.data.variables, &mut types, ty)
    }

    /// The constraints that are still undecided, as source text.
    pub fn pending(&self) -> &[String] {
        &self.data.pending
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.data.show(self.program.module(), self.style))
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Answer").field(&self.to_string()).finish()
    }
}
