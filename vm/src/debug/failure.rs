//! Why a branch failed.

use toy_bytecode::{Instruction, Value};
use toy_solvers::{Conflict, Residual, Unknown};

use super::describe::membership;
use super::instrument::Stop;
use super::run::{Run, Subject};
use super::snapshot::Snapshot;
use super::{EventKind, Fact};
use crate::data::Node;
use crate::parameters::Parameters;
use crate::state::{Observation, Resume};

impl Run {
    fn fail(&mut self, rule: &'static str, reason: String, facts: Vec<Fact>) {
        self.next_why = std::iter::once(self.fact(reason.clone(), self.slot)).chain(facts).collect();
        self.happen(EventKind::Fail, rule, Subject::Text(reason));
    }

    pub(super) fn cut_off(&mut self) {
        self.fail("", "this round of deepening goes no deeper".into(), Vec::new());
    }

    /// The interpreter failed by itself, at the last stop if its registers are still those.
    pub(super) fn instruction_failed(&mut self) {
        self.slot = self.blame(Parameters::NEARBY_FRAMES);
        let reason = self.stop.and_then(|stop| self.reason_at(stop));
        self.fail("CF", reason.unwrap_or_else(|| "no rule matches".into()), Vec::new());
    }

    fn reason_at(&self, stop: Stop) -> Option<String> {
        let name = &self.program.module().symbol(stop.function).name;
        let is_false = |operator| {
            let sides = Snapshot::of(self.terms(), Some(Node::Operator(operator)), &self.sides(stop)?);
            Some(format!("{} is false", self.show(&sides)))
        };
        match self.program.instruction(stop.function, stop.instruction)? {
            Instruction::Switch { register, .. } => {
                let value = Snapshot::of(self.terms(), None, &[self.operand(Value::Register(*register))?]);
                Some(format!("no rule of {name} matches {}", self.show(&value)))
            }
            Instruction::Unify { .. } => is_false("=="),
            Instruction::Differ { .. } => is_false("/="),
            Instruction::Require { .. } => Some(self.condition_is_false()),
            _ => Some(format!("{name} has no value here")),
        }
    }

    fn condition_is_false(&self) -> String {
        format!("{} is false", self.program.quote(self.slot).unwrap_or_else(|| "a condition".into()))
    }

    /// `last` is the last thing that the operation reported.
    pub(super) fn operation_failed(&mut self, resumed: Option<Resume>, last: Option<(Observation, Option<Snapshot>)>) {
        if let Some(conflict) = self.terms().store().last_conflict() {
            return self.solver_failed(conflict, last.map(|(observation, _)| observation));
        }
        let (rule, reason) = match (last, resumed) {
            (Some((Observation::Clash(..), Some(term))), _) => ("CF", format!("{} is false", self.show(&term))),
            (Some((Observation::Post(..), Some(term))), _) => ("SF", format!("{} is false", self.show(&term))),
            (Some((Observation::Occurs(..), Some(term))), _) => {
                ("H6", format!("{} needs an infinite term", self.show(&term)))
            }
            (Some((Observation::Same, _)), _) => ("SF", "the two sides of a disequality are the same".into()),
            (_, Some(Resume::Gather)) => ("", "collect has a result, and looks for the next".into()),
            (_, Some(Resume::Succeeded { .. })) => ("", "the argument of fails has a value".into()),
            (_, Some(Resume::OnceFailed)) => ("", "the argument of once has no value".into()),
            (_, Some(Resume::Root { .. })) => ("", "the labeling has no solution left".into()),
            (_, Some(resumed)) if resumed.labeling().is_some() => {
                ("", "labeling leaves this branch, to improve on its solution or to restart".into())
            }
            (
                _,
                Some(Resume::Descend { .. } | Resume::Dive { .. } | Resume::StepAside { .. } | Resume::Reached { .. }),
            ) => ("", "the optimisation leaves this branch, to improve on its solution".into()),
            (_, Some(Resume::Optimised { .. })) => ("", "the optimisation has no solution".into()),
            (_, Some(Resume::CompareEvaluated { .. })) => {
                ("", "a side of the equality makes choices; it starts again".into())
            }
            (_, Some(Resume::Answer { .. })) => ("", "this answer belongs to another round of deepening".into()),
            (_, Some(Resume::Deepen)) => ("", "no branch was cut off, so the search is complete".into()),
            (Some((Observation::Primitive(primitive, _), Some(arguments))), _) => {
                ("SF", format!("{} fails", self.primitive_text(primitive, &arguments)))
            }
            _ => ("SF", self.condition_is_false()),
        };
        self.fail(rule, reason, Vec::new());
    }

    fn solver_failed(&mut self, conflict: Conflict, last: Option<Observation>) {
        let is_decision = |decision: toy_solvers::Decision| {
            let is_unary = matches!(&conflict.facts[..], [Residual::Domain(ints, _)] if ints[..] == [decision.var]);
            is_unary && matches!(self.queue.back().map(|event| &event.subject), Some(Subject::Decision(_)))
        };
        if conflict.origin.0 != 0
            && !matches!(last, Some(Observation::Decide(it) | Observation::Improve(it)) if is_decision(it))
        {
            self.slot = conflict.origin.0;
        }
        let mut facts: Vec<Fact> =
            conflict.facts.iter().take(Parameters::SHOWN_FACTS).map(|fact| self.clashing(fact)).collect();
        if conflict.facts.len() > Parameters::SHOWN_FACTS {
            facts.push(self.fact(format!("… and {} more", conflict.facts.len() - Parameters::SHOWN_FACTS), 0));
        }
        self.fail("SF", format!("{} cannot hold", self.residual(&conflict.constraint)), facts);
    }

    /// A domain comes with the place of the constraint that last narrowed it.
    fn clashing(&self, fact: &Residual) -> Fact {
        let Residual::Domain(ints, set) = fact else { return self.fact(self.residual(fact), 0) };
        let fd = self.terms().store().fd();
        let queued = self.queue.iter().rev().filter_map(|event| match &event.subject {
            Subject::Pruning(pruning) => Some(pruning),
            _ => None,
        });
        let is_it = |int| ints.first().is_some_and(|&first| fd.representative(first) == fd.representative(int));
        let last = queued.chain(self.history.prunings.items().rev()).find(|pruning| is_it(pruning.var));
        let names: Vec<_> = ints.iter().map(|&int| self.unknown(Unknown::Int(int))).collect();
        self.fact(membership(&names.join(", "), set), last.map_or(0, |pruning| pruning.origin.0))
    }
}
