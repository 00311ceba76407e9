//! Reads an answer off the machine. As text, it is a goal with the same solutions.

mod display;
mod frozen;
pub(crate) mod residue;
mod term;

use hashbrown::{HashMap, HashSet};
use toy_bytecode::{GoalKind, Module};
use toy_solvers::Unknown;

use crate::Number;
use crate::fault::{Fault, Halt, Outcome};
use crate::machine::Machine;
use crate::memory::Word;
use crate::native::{Pending, Shape};
use display::Context;
pub use display::Style;
use frozen::SharedCall;
pub(crate) use term::{Exporter, operator, unevaluated};
pub use term::{Node, Term};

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

/// Gives `_A` to `_Z`, then `_A1` and so on. No variable that an answer names begins with `_`.
#[derive(Default)]
struct NameSupply(usize);

impl NameSupply {
    fn next(&mut self) -> String {
        let (round, letter) = (self.0 / 26, char::from(b'A' + (self.0 % 26) as u8));
        self.0 += 1;
        if round == 0 { format!("_{letter}") } else { format!("_{letter}{round}") }
    }
}

fn is_shown(name: &str) -> bool {
    !name.is_empty() && !name.starts_with('_')
}

impl Machine {
    /// The answer that `run` has just stopped at.
    pub fn answer(&mut self, style: Style) -> Result<Answer, Fault> {
        let answer = self.read_answer(style);
        self.woken.clear();
        answer.map_err(|halt| halt.into_fault(None))
    }

    pub(crate) fn representative(&self, variable: Word) -> Option<Unknown> {
        self.solver_of(variable).map(|unknown| self.canonical(unknown))
    }

    fn canonical(&self, unknown: Unknown) -> Unknown {
        if let Unknown::Int(integer) = unknown {
            Unknown::Int(self.store.fd().representative(integer))
        } else {
            unknown
        }
    }

    fn read_answer(&mut self, style: Style) -> Outcome<Answer> {
        let [arguments, result] = self.answer.ok_or_else(|| Halt::error("there is no answer to read"))?;
        let names = self.task.arguments.iter().map(|(name, _)| name.clone());
        let arguments: Vec<(String, Word)> = names.zip(self.heap.items(arguments)).collect();
        let (mut answer, mut exporter) = (Answer::default(), Exporter::default());

        // A free variable is named after the first of the goal's that stands for it.
        for (name, word) in arguments.iter().filter(|(name, _)| is_shown(name)) {
            if let Shape::Free(variable) = self.shape(*word)
                && exporter.number(self, variable) as usize == answer.variables.len()
            {
                answer.variables.push(name.clone());
            }
        }
        if self.task.kind == GoalKind::Evaluate {
            answer.value = Some(exporter.export(self, result)?);
        }
        for (name, word) in arguments.iter().filter(|(name, _)| is_shown(name)) {
            answer.bindings.push((name.clone(), exporter.export(self, *word)?));
        }
        let entries: Vec<Pending> =
            self.heap.items(self.pending).filter_map(|entry| self.still_pending(entry)).collect();
        let shared = self.export_shared_calls(&entries, &mut exporter)?;
        let suspended = self.export_suspended(entries, &mut exporter)?;

        let mut supply = NameSupply::default();
        let unnamed = exporter.variables.len() - answer.variables.len();
        answer.variables.extend((0..unnamed).map(|_| supply.next()));
        answer.pending = self.show_suspended(&suspended, &shared, &answer.variables, style);
        let residue = self.show_residue(&exporter.variables, &answer.variables, &mut supply, style)?;
        answer.pending.extend(residue);
        Ok(answer)
    }

    /// The oldest first, each with its two sides.
    fn export_suspended(
        &mut self,
        entries: Vec<Pending>,
        exporter: &mut Exporter,
    ) -> Outcome<Vec<(Pending, [Term; 2])>> {
        let export = |pending| {
            let (Pending::Differ(left, right)
            | Pending::Freeze { variable: left, goal: right }
            | Pending::Wait { result: left, call: right, .. }) = pending;
            Ok((pending, [exporter.export(self, left)?, exporter.export(self, right)?]))
        };
        entries.into_iter().rev().map(export).collect()
    }

    fn show_suspended(
        &self,
        suspended: &[(Pending, [Term; 2])],
        shared: &[SharedCall],
        variables: &[String],
        style: Style,
    ) -> Vec<String> {
        let show = |term: &Term, context| term.show_in(context, self.program.module(), variables, style);
        let names: HashSet<u32> = shared.iter().map(|call| call.name).collect();
        let shares = |goal: &Term| goal.0.iter().any(|node| matches!(node, Node::Variable(it) if names.contains(it)));
        let (mut texts, mut sharing, mut disequalities) = (Vec::new(), Vec::new(), HashSet::new());
        for (pending, sides) in suspended {
            let context = if matches!(pending, Pending::Freeze { .. }) { Context::Argument } else { Context::EQUATION };
            let [left, right] = sides.each_ref().map(|side| show(side, context));
            match pending {
                Pending::Freeze { .. } if shares(&sides[1]) => sharing.push(format!("freeze {left} {right}")),
                Pending::Freeze { .. } => texts.push(format!("freeze {left} {right}")),
                Pending::Wait { .. } => texts.push(format!("{left} == {right}")),
                Pending::Differ(..) => {
                    let text = format!("{left} /= {right}");
                    let is_new = disequalities.insert(if left < right { (left, right) } else { (right, left) });
                    texts.extend(is_new.then_some(text));
                }
            }
        }
        if !sharing.is_empty() {
            let define =
                |it: &SharedCall| format!("{} = {}", variables[it.name as usize], show(&it.call, Context::Alone));
            let definitions: Vec<_> = shared.iter().map(define).collect();
            texts.push(format!("(let {{ {} }} in {})", definitions.join("; "), sharing.join(" /\\ ")));
        }
        texts
    }

    fn show_residue(
        &mut self,
        variables: &[Word],
        names: &[String],
        supply: &mut NameSupply,
        style: Style,
    ) -> Outcome<Vec<String>> {
        let named = variables
            .iter()
            .zip(names)
            .filter_map(|(&variable, name)| Some((self.representative(variable)?, name.clone())));
        let (shown, names): (Vec<Unknown>, Vec<String>) = named.unzip();
        let residue = self.store.residue(&shown)?;
        let mut names: HashMap<Unknown, String> = shown.into_iter().zip(names).collect();
        let mut name = |unknown| names.entry(self.canonical(unknown)).or_insert_with(|| supply.next()).clone();
        let number = |value: &toy_solvers::Rational| style.number(&Number::Exact(value.clone()));
        Ok(residue.iter().map(|residual| residue::show(residual, &mut name, &number)).collect())
    }
}
