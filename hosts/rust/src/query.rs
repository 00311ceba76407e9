//! A goal that is ready to run, any number of times.

use crate::{Answers, Diagnostic, Options, Program};

#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) program: Program,
    pub(crate) task: toy_vm::Task,
}

impl Query {
    pub(crate) fn new(program: Program, task: toy_vm::Task) -> Self {
        Self { program, task }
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

    pub fn warnings(&self) -> &[Diagnostic] {
        self.program.warnings()
    }
}
