//! An answer. As text, it is a goal with the same solutions.

use toy_bytecode::Module;

use super::display::{Context, Style};
use super::term::{Node, Term};

#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// Of an expression that was evaluated.
    pub value: Option<Term>,
    /// Every variable of the goal that answers show, in the goal's order, bound or not.
    pub bindings: Vec<(String, Term)>,
    /// The name of each `Node::Variable`.
    pub variables: Vec<String>,
    /// As source text.
    pub pending: Vec<String>,
}

impl Answer {
    pub fn show(&self, module: &Module, style: Style) -> String {
        let is_itself =
            |name: &str, term: &Term| matches!(term.0[..], [Node::Variable(it)] if self.variables[it as usize] == name);
        let bindings = self.bindings.iter().filter(|(name, term)| !is_itself(name, term)).map(|(name, term)| {
            let value = term.show_in(Context::EQUATION, module, &self.variables, style);
            if matches!(term.0[..], [Node::Variable(_)]) {
                [&value, " == ", name].concat()
            } else {
                [name, " == ", &value].concat()
            }
        });
        let conditions = bindings.chain(self.pending.iter().cloned()).collect::<Vec<_>>().join(", ");
        match self.value.as_ref().map(|value| value.show(module, &self.variables, style)) {
            Some(value) if conditions.is_empty() => value,
            Some(value) => format!("{value} <== {conditions}"),
            None if conditions.is_empty() => "yes".into(),
            None => conditions,
        }
    }
}
