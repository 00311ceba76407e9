//! Puts events into words.

use toy_bytecode::{Primitive, SymbolId};
use toy_solvers::fd::Constraint;
use toy_solvers::{Decision, INFINITY, IntSet, IntTerm, MAX_VALUE, Rational, Residual, Test, Unknown};

use super::instrument::Stop;
use super::run::{Happening, Run, Subject};
use super::snapshot::{Hole, Snapshot};
use super::{Event, EventKind, Fact};
use crate::data::{Node, Term, residue};
use crate::number::Number;
use crate::parameters::Parameters;

/// `1..9`, or with holes `{1..3, 7, 9}`.
pub(super) fn domain(set: &IntSet) -> String {
    let range = |&(low, high): &(i64, i64)| {
        let end = |value: i64, open: &str| if value.abs() >= MAX_VALUE { open.into() } else { value.to_string() };
        if low == high { low.to_string() } else { format!("{}..{}", end(low, "inf"), end(high, "sup")) }
    };
    match set.ranges() {
        [only] if only.0 != only.1 => range(only),
        all => {
            let rest =
                all.last().filter(|_| all.len() > Parameters::SHOWN_RANGES).map(|last| format!("… {}", range(last)));
            format!(
                "{{{}}}",
                all.iter().take(Parameters::SHOWN_RANGES).map(range).chain(rest).collect::<Vec<_>>().join(", ")
            )
        }
    }
}

pub(super) fn membership(name: &str, set: &IntSet) -> String {
    match set.ranges() {
        [(low, high)] if low == high => format!("{name} == {low}"),
        _ => format!("{name} in {}", domain(set)),
    }
}

/// The set that a list `[low, high, low, high, ...]` stands for.
fn set_of(bounds: &Term) -> IntSet {
    let ends = bounds.0.iter().filter_map(|node| match node {
        Node::Number(number) => {
            let end = number.clone().into_exact();
            let beyond = if end.is_negative() { -INFINITY } else { INFINITY };
            Some(end.to_i64().filter(|end| end.unsigned_abs() < MAX_VALUE as u64).unwrap_or(beyond))
        }
        _ => None,
    });
    let ends: Vec<i64> = ends.collect();
    IntSet::from_ranges(ends.chunks_exact(2).map(|pair| (pair[0], pair[1])).filter(|(low, high)| low <= high))
}

impl Run {
    /// The event that the run has reached.
    pub fn event(&self) -> Event {
        let Happening { kind, rule, ref subject, slot, depth, number, is_branch, parent, .. } = self.current;
        let (text, location) = (self.words(subject, kind), self.program.location(slot));
        Event { number, kind, rule, text, location, depth, is_branch, parent }
    }

    pub(super) fn words(&self, subject: &Subject, kind: EventKind) -> String {
        match subject {
            Subject::Here(stop) if kind == EventKind::Call => self.call_text(*stop),
            Subject::Here(stop) => self.program.layout(stop.function).listing[stop.instruction as usize].clone(),
            Subject::Term(term) => self.show(term),
            Subject::Primitive(primitive, arguments) => self.primitive_text(*primitive, arguments),
            Subject::Decision(Decision { var, test, value }) => {
                let relation = match test {
                    Test::Equal => "#=",
                    Test::NotEqual => "#\\=",
                    Test::AtMost => "#<=",
                    Test::AtLeast => "#>=",
                };
                format!("{} {relation} {value}", self.unknown(Unknown::Int(*var)))
            }
            Subject::Fact(fact) => self.residual(fact),
            Subject::Pruning(pruning) => {
                let now = membership(&self.unknown(Unknown::Int(pruning.var)), &pruning.after);
                if pruning.before == IntSet::all() { now } else { format!("{now}, was {}", domain(&pruning.before)) }
            }
            Subject::Answer => self.answer.iter().map(|it| it.show(self.program.module(), self.style)).collect(),
            Subject::Text(text) => text.clone(),
        }
    }

    fn call_text(&self, stop: Stop) -> String {
        let module = self.program.module();
        if let Some(goal) = module.goal.as_ref().filter(|goal| goal.function == stop.function) {
            return goal.text.split_whitespace().collect::<Vec<_>>().join(" ");
        }
        let count = u8::try_from(module.symbol(stop.function).arity).unwrap_or(u8::MAX);
        let arguments = &self.control().registers()[..count.into()];
        self.show(&Snapshot::of(self.terms(), Some(Node::Apply(stop.function, count)), arguments))
    }

    pub(super) fn primitive_text(&self, primitive: Primitive, arguments: &Snapshot) -> String {
        let parts = arguments.parts();
        match (primitive, &parts[..], primitive.name().strip_prefix("prim")) {
            (Primitive::Within, [items, bounds], _) => {
                format!("{} in {}", self.show(items), domain(&set_of(&bounds.term)))
            }
            (Primitive::Member, [item, bounds], _) => {
                format!("reify ({} in {})", self.show(item), domain(&set_of(&bounds.term)))
            }
            (Primitive::AllDifferent, [_, items], _) => format!("all_different {}", self.show(items)),
            (_, _, Some(name)) => parts.iter().fold(name.to_lowercase(), |text, part| text + " " + &self.show(part)),
            _ => {
                let mut call = arguments.clone();
                call.term.0[0] =
                    Node::Apply(self.terms().code().import(primitive).unwrap_or(SymbolId::TUPLE), parts.len() as u8);
                self.show(&call)
            }
        }
    }

    pub(super) fn show(&self, snapshot: &Snapshot) -> String {
        let names: Vec<String> = snapshot.holes.iter().map(|&hole| self.hole(hole)).collect();
        snapshot.term.show(self.program.module(), &names, self.style)
    }

    pub(super) fn hole(&self, hole: Hole) -> String {
        match hole {
            Hole::Variable(variable) => self.names.of(variable).map_or("_", |name| name).into(),
            Hole::Running => "<evaluating>".into(),
            Hole::Omitted => "…".into(),
        }
    }

    /// One that no heap variable stands for is called by its number in its solver.
    pub(super) fn unknown(&self, unknown: Unknown) -> String {
        let (same, unnamed) = match unknown {
            Unknown::Int(int) if (int.0 as usize) < self.terms().store().fd().variable_count() => {
                (Unknown::Int(self.terms().store().fd().representative(int)), ('I', int.0))
            }
            Unknown::Int(int) => (unknown, ('I', int.0)),
            Unknown::Real(real) => (unknown, ('R', real.0)),
        };
        let name = self.history.names.get(&unknown).or_else(|| self.history.names.get(&same));
        name.map_or_else(|| format!("_{}{}", unnamed.0, unnamed.1), |name| name.to_string())
    }

    pub(super) fn number_text(&self, value: &Rational) -> String {
        self.style.number(&Number::Exact(value.clone()))
    }

    pub(super) fn residual(&self, residual: &Residual) -> String {
        if let Residual::Int(Constraint::Member { var, set, truth: IntTerm::Value(1) }) = residual {
            return membership(&self.unknown(Unknown::Int(*var)), set);
        }
        residue::show(residual, &mut |unknown| self.unknown(unknown), &|value| self.number_text(value))
    }

    pub(super) fn fact(&self, text: String, slot: u32) -> Fact {
        Fact { text, location: self.program.location(slot) }
    }
}
