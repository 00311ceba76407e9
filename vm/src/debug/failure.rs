//! Why a branch failed.

use toy_bytecode::{Instruction, Value};
use toy_solvers::{Conflict, Residual, Unknown};

use super::instrument::Stop;
use super::observer::Sight;
use super::reports::NativeTurn;
use super::run::{Run, Subject};
use super::snapshot::Snapshot;
use super::turn::NEARBY_FRAMES;
use super::{EventKind, Fact};
use crate::Node;
use crate::native::Native;

/// How many of the domains and bounds that a constraint ran into are given.
const MOST_FACTS: usize = 24;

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
        self.slot = self.blame(NEARBY_FRAMES);
        let reason = self.stop.and_then(|stop| self.reason_at(stop));
        self.fail("CF", reason.unwrap_or_else(|| "no rule matches".into()), Vec::new());
    }

    fn reason_at(&self, stop: Stop) -> Option<String> {
        let name = &self.program.module().symbol(stop.function).name;
        let is_false = |operator| {
            let sides = Snapshot::of(&self.machine, Some(Node::Operator(operator)), &self.sides(stop)?);
            Some(format!("{} is false", self.show(&sides)))
        };
        match self.program.instruction(stop.function, stop.instruction)? {
            Instruction::Switch { register, .. } => {
                let value = Snapshot::of(&self.machine, None, &[self.operand(Value::Register(*register))?]);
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
    pub(super) fn native_failed(&mut self, turn: &NativeTurn, last: Option<(Sight, Option<Snapshot>)>) {
        if let Some(conflict) = self.machine.store.last_conflict() {
            return self.solver_failed(conflict, last.map(|(sight, _)| sight));
        }
        let (rule, reason) = match (last, turn.native) {
            (Some((Sight::Clash(..), Some(term))), _) => ("CF", format!("{} is false", self.show(&term))),
            (Some((Sight::Post(..), Some(term))), _) => ("SF", format!("{} is false", self.show(&term))),
            (Some((Sight::Occurs(..), Some(term))), _) => {
                ("H6", format!("{} needs an infinite term", self.show(&term)))
            }
            (Some((Sight::Same, _)), _) => ("SF", "the two sides of a disequality are the same".into()),
            (_, Some(Native::Gather)) => ("", "collect has a result, and looks for the next".into()),
            (_, Some(Native::Succeeded)) => ("", "the argument of fails has a value".into()),
            (_, Some(Native::Unfence)) => ("", "the argument of once has no value".into()),
            (_, Some(Native::Label | Native::Relabel | Native::Optimise | Native::Attain | Native::Accept)) => {
                ("", "labeling leaves this branch, to improve on its solution or to restart".into())
            }
            (_, Some(Native::Descend | Native::Dive | Native::StepAside | Native::Reached)) => {
                ("", "the optimisation leaves this branch, to improve on its solution".into())
            }
            (_, Some(Native::Descended)) => ("", "the optimisation has no solution".into()),
            (_, Some(Native::Optimised)) => ("", "the labeling has no solution left".into()),
            (_, Some(Native::CompareEvaluated)) => ("", "a side of the equality makes choices; it starts again".into()),
            (_, Some(Native::Answer)) => ("", "this answer belongs to another round of deepening".into()),
            (_, Some(Native::Deepen)) => ("", "no branch was cut off, so the search is complete".into()),
            (Some((Sight::Primitive(primitive, _), Some(arguments))), _) => {
                ("SF", format!("{} fails", self.primitive_text(primitive, &arguments)))
            }
            _ => ("SF", self.condition_is_false()),
        };
        self.fail(rule, reason, Vec::new());
    }

    fn solver_failed(&mut self, conflict: Conflict, last: Option<Sight>) {
        let is_decision = |decision: toy_solvers::Decision| {
            let is_unary = matches!(&conflict.facts[..], [Residual::Domain(ints, _)] if ints[..] == [decision.var]);
            is_unary && matches!(self.queue.back().map(|event| &event.subject), Some(Subject::Decision(_)))
        };
        if conflict.origin.0 != 0 && !matches!(last, Some(Sight::Decide(it) | Sight::Improve(it)) if is_decision(it)) {
            self.slot = conflict.origin.0;
        }
        let mut facts: Vec<Fact> = conflict.facts.iter().take(MOST_FACTS).map(|fact| self.clashing(fact)).collect();
        if conflict.facts.len() > MOST_FACTS {
            facts.push(self.fact(format!("… and {} more", conflict.facts.len() - MOST_FACTS), 0));
        }
        self.fail("SF", format!("{} cannot hold", self.residual(&conflict.constraint)), facts);
    }

    /// A domain comes with the place of the constraint that last narrowed it.
    fn clashing(&self, fact: &Residual) -> Fact {
        let Residual::Domain(ints, set) = fact else { return self.fact(self.residual(fact), 0) };
        let fd = self.machine.store.fd();
        let queued = self.queue.iter().rev().filter_map(|event| match &event.subject {
            Subject::Pruning(pruning) => Some(pruning),
            _ => None,
        });
        let is_it = |int| ints.first().is_some_and(|&first| fd.representative(first) == fd.representative(int));
        let last = queued.chain(self.history.prunings.items().rev()).find(|pruning| is_it(pruning.var));
        let names: Vec<_> = ints.iter().map(|&int| self.unknown(Unknown::Int(int))).collect();
        self.fact(super::describe::membership(&names.join(", "), set), last.map_or(0, |pruning| pruning.origin.0))
    }
}
