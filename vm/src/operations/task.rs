//! The call that a machine solves: its start, and its answers.

use toy_bytecode::{GoalKind, SymbolId};

use super::answer;
use super::constraints::copying::Importer;
use crate::data::{Answer, Node, Style, Term};
use crate::fault::{Halt, Outcome};
use crate::memory::Word;
use crate::program::Code;
use crate::program::op::Target;
use crate::state::{Control, Next, Observation, Resume, State, Step, Terms};

/// A call to solve.
#[derive(Clone, Debug)]
pub struct Task {
    pub function: SymbolId,
    /// Each with its name in answers, where one that is empty or begins with `_` is left out. They share their variables.
    pub arguments: Vec<(String, Term)>,
    pub kind: GoalKind,
}

impl Task {
    /// The module's own goal, with all its variables free.
    pub fn of_goal(goal: &toy_bytecode::Goal) -> Self {
        let free = (0..).map(|index| Term(vec![Node::Variable(index)]));
        let arguments = goal.variables.iter().map(|variable| variable.name.clone()).zip(free).collect();
        Self { function: goal.function, arguments, kind: goal.kind }
    }
}

pub(super) struct Solving {
    task: Task,
    entry: Target,
    count_only: bool,
    /// The list of the task's arguments, and its result, while an answer stands.
    answer: Option<[Word; 2]>,
}

impl Solving {
    pub fn new(code: &Code, task: Task, count_only: bool) -> Outcome<Self> {
        let callee = code.callee(task.function).filter(|callee| usize::from(callee.arity) == task.arguments.len());
        let entry = callee.and_then(|callee| callee.entry);
        let entry = entry.ok_or_else(|| Halt::error("the task does not give a function exactly its arguments"))?;
        Ok(Self { task, entry, count_only, answer: None })
    }

    /// Calls the task's function, under a frame that takes its answers.
    pub fn start(&self, terms: &mut Terms, control: &mut Control) -> Step {
        let is_deepening = control.deepening().is_some();
        if is_deepening {
            control.or_else(terms, Resume::Deepen);
        }
        let mut importer = Importer::default();
        let arguments = self.task.arguments.iter().map(|(_, term)| importer.import(terms, &term.0));
        let arguments = arguments.collect::<Outcome<Vec<_>>>()?;
        let is_evaluated = self.task.kind == GoalKind::Evaluate;
        // Else the bottom frame counts the answers, and the interpreter need not leave for them.
        if !self.count_only || is_evaluated || is_deepening {
            let arguments = terms.heap_mut().list(&arguments);
            terms.observe(|| Observation::Start(arguments));
            control.then(terms, Resume::Answer { arguments });
        }
        if is_evaluated {
            control.then(terms, Resume::NormalForm);
        }
        Ok(control.call(self.entry, &arguments))
    }

    pub fn take_answer(&mut self, State { terms, control, budget }: &mut State, arguments: Word, result: Word) -> Step {
        terms.confirm()?;
        if terms.has_woken() {
            control.then(terms, Resume::Answer { arguments });
            return Ok(Next::Return(result));
        }
        if control.deepening().is_some_and(|deepening| !deepening.answer_is_due()) {
            return Err(Halt::FAIL);
        }
        control.count_answer();
        self.answer = Some([arguments, result]).filter(|_| !self.count_only);
        budget.spend();
        Ok(Next::Fail)
    }

    #[inline]
    pub fn has_answer(&self) -> bool {
        self.answer.is_some()
    }

    pub fn drop_answer(&mut self) {
        self.answer = None;
    }

    pub fn read_answer(&self, terms: &mut Terms, style: Style) -> Outcome<Answer> {
        let [arguments, result] = self.answer.ok_or_else(|| Halt::error("there is no answer to read"))?;
        let named: Vec<_> =
            self.task.arguments.iter().map(|(name, _)| name).zip(terms.heap().items(arguments)).collect();
        let answer = answer::read(terms, &named, Some(result).filter(|_| self.task.kind == GoalKind::Evaluate), style);
        terms.forget_woken();
        answer
    }
}
