//! A goal that is ready to run, any number of times.

use std::sync::Arc;

use crate::inputs::Interface;
use crate::{Answer, Answers, Diagnostic, Options, Program};

/// A goal or a call. It can be run any number of times, by any number of threads at once.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) program: Program,
    pub(crate) task: toy_vm::Task,
    pub(crate) interface: Arc<Interface>,
}

impl Query {
    pub(crate) fn new(program: Program, task: toy_vm::Task) -> Self {
        let goal = program.module().goal.as_ref().filter(|goal| goal.function == task.function);
        let variables = goal.map_or_else(Vec::new, |goal| goal.variables.clone());
        let interface = Arc::new(Interface { variables, is_goal: goal.is_some(), ..Interface::default() });
        Self { program, task, interface }
    }

    /// With the program's host functions.
    pub(crate) fn machine_options(&self, options: &Options) -> toy_vm::Options {
        let mut options = options.for_machine();
        options.host.functions = self.program.host_functions();
        options
    }

    pub(crate) fn answer(&self, mut data: toy_vm::Answer, style: toy_vm::Style) -> Answer {
        if self.interface.has_inner_variables {
            self.bind_inner_variables(&mut data);
        }
        Answer::new(data, &self.program, style).typed(&self.interface)
    }

    /// Nothing runs until the first answer is asked for.
    pub fn answers(&self) -> Answers {
        self.answers_with(&Options::new())
    }

    pub fn answers_with(&self, options: &Options) -> Answers {
        Answers::new(self, options)
    }

    /// Whether it is an `io` action, whose answers show nothing.
    pub fn is_action(&self) -> bool {
        self.task.kind == toy_bytecode::GoalKind::Perform
    }

    /// For the command.
    #[doc(hidden)]
    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        self.program.warnings()
    }
}
