//! Binds the variables of a goal to the host's values.

use std::sync::Arc;

use toy_bytecode::{GoalVariable, Type};
use toy_vm::{Node, Term};

use crate::data::{Encoder, Instance, length};
use crate::{Error, ErrorKind, Query, Result, Value};

/// What a query takes and gives.
#[derive(Debug, Default)]
pub(crate) struct Interface {
    /// By the number of their `Node::Variable`. They share their type variables.
    pub variables: Vec<GoalVariable>,
    /// Whether the task's arguments are the first variables, or inputs in their place.
    pub is_goal: bool,
    /// The type of what is evaluated; empty if it is not known.
    pub value: Type,
    /// Whether an argument has variables within it, whose values are to be picked out of each answer.
    pub has_inner_variables: bool,
}

/// Has the machine export an argument of a call for the sake of the variables within it. No variable has this name.
pub(crate) const CARRIER: &str = "#";

impl Query {
    /// A copy of this query in which a variable of the goal has a value. The value is checked against its type.
    ///
    /// Answers leave the variable out, unless the value has variables in it.
    ///
    /// ```
    /// use toy::{ErrorKind, Value};
    ///
    /// let query = toy::Program::compile("")?.goal("domain Xs 1 3, all_different Xs")?;
    /// let row = Value::from([3.into(), Value::variable("_"), 1.into()]);
    /// let answer = query.bind("Xs", row)?.answers().next().unwrap()?;
    /// assert_eq!(answer.get("Xs"), Some([3, 2, 1].into()));
    ///
    /// let error = query.bind("Xs", [1.5]).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Value);
    /// assert_eq!(error.diagnostics()[0].message(), "in the input Xs[0]: expected `int`, found `1.5`");
    /// # Ok::<(), toy::Error>(())
    /// ```
    pub fn bind(&self, name: &str, value: impl Into<Value>) -> Result<Self> {
        self.bind_all([(name, &value.into())])
    }

    /// Binds several variables, for less than binding each in turn.
    pub fn bind_all<'a>(&self, inputs: impl IntoIterator<Item = (&'a str, &'a Value)>) -> Result<Self> {
        let usage = |message: String| Error::new(ErrorKind::Usage, message);
        let (mut encoder, mut instance) = (Encoder::new(&self.program), Instance::new());
        for GoalVariable { name, signature } in &self.interface.variables {
            let ty = encoder.types.instantiate(signature, &mut instance);
            encoder.variables.push((name, ty));
        }
        let mut task = self.task.clone();
        let mut has_inner_variables = self.interface.has_inner_variables;
        for (name, value) in inputs {
            let index = encoder.find_variable(name).map(|index| index as usize);
            let index = index.filter(|&index| self.interface.is_goal && index < task.arguments.len());
            let index = index.ok_or_else(|| usage(format!("the goal has no variable `{name}`")))?;
            let (shown_name, argument) = &mut task.arguments[index];
            if !is_unbound(index, argument) {
                return Err(usage(format!("`{name}` is already bound")));
            }
            let refused = |reason| Error::new(ErrorKind::Value, format!("in the input {name}{reason}"));
            *argument = encoder.encode(value, encoder.variables[index].1).map_err(refused)?;
            if variables_of(argument).next().is_none() {
                shown_name.clear();
            } else {
                has_inner_variables = true;
            }
        }
        if has_inner_variables {
            let is_bound = |&index: &usize| task.arguments.get(index).is_some_and(|(_, it)| !is_unbound(index, it));
            if let Some(index) = task.arguments.iter().flat_map(|(_, it)| variables_of(it)).find(is_bound) {
                let name = encoder.variables[index].0;
                return Err(usage(format!("`{name}` is bound, so it cannot be a variable within an input")));
            }
        }
        let interface = if instance.is_empty() && !has_inner_variables {
            self.interface.clone()
        } else {
            let (variables, value) = (typed_variables(&encoder)?, self.interface.value.clone());
            Arc::new(Interface { variables, is_goal: self.interface.is_goal, value, has_inner_variables })
        };
        Ok(Self { program: self.program.clone(), task, interface })
    }

    /// Gives the named variables within arguments their own bindings.
    pub(crate) fn bind_inner_variables(&self, answer: &mut toy_vm::Answer) {
        let variables = &self.interface.variables;
        let exported = self.task.arguments.iter().filter(|(name, _)| is_shown(name));
        let mut is_wanted: Vec<bool> = variables.iter().map(|variable| is_shown(&variable.name)).collect();
        for (name, argument) in exported.clone() {
            if let [Node::Variable(index)] = argument.0[..] {
                is_wanted[index as usize] &= variables[index as usize].name != *name;
            }
        }
        let mut found = Vec::new();
        for ((_, argument), (_, instance)) in exported.zip(&answer.bindings) {
            let mut rest = &instance.0[..];
            for node in &argument.0 {
                let part;
                (part, rest) = rest.split_at(if let Node::Variable(_) = node { length(rest) } else { 1 });
                if let Node::Variable(index) = *node
                    && std::mem::take(&mut is_wanted[index as usize])
                {
                    let name = &variables[index as usize].name;
                    // An unbound one takes its own name, unless the made-up one is already written into some text.
                    if let [Node::Variable(unbound)] = *part
                        && let made_up = &mut answer.variables[unbound as usize]
                        && made_up.starts_with('_')
                        && !answer.pending.iter().any(|text| text.contains(made_up.as_str()))
                    {
                        made_up.clone_from(name);
                    }
                    found.push((name.clone(), Term(part.to_vec())));
                }
            }
        }
        answer.bindings.retain(|(name, _)| name != CARRIER);
        answer.bindings.append(&mut found);
    }
}

pub(crate) fn is_shown(name: &str) -> bool {
    !name.is_empty() && !name.starts_with('_')
}

fn is_unbound(index: usize, argument: &Term) -> bool {
    argument.0[..] == [Node::Variable(index as u32)]
}

pub(crate) fn variables_of(term: &Term) -> impl Iterator<Item = usize> {
    term.0.iter().filter_map(|node| if let Node::Variable(index) = node { Some(*index as usize) } else { None })
}

pub(crate) fn typed_variables(encoder: &Encoder) -> Result<Vec<GoalVariable>> {
    let typed = |&(name, ty): &(&str, _)| {
        let too_large = || Error::new(ErrorKind::Value, format!("the type of `{name}` is too large"));
        Ok(GoalVariable { name: name.into(), signature: encoder.types.signature(ty).ok_or_else(too_large)? })
    };
    encoder.variables.iter().map(typed).collect()
}
