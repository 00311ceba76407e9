//! The state of a run as text. Looking changes nothing: all of it takes `&self`.

use hashbrown::HashMap;
use toy_solvers::{IntSet, IntVar, Residual, Unknown};

use super::describe::{domain, membership};
use super::history::{Log, Stated};
use super::observer::snapshot_of;
use super::run::{Run, Subject};
use super::snapshot::{Hole, Snapshot};
use super::stack::Activation;
use super::{Call, EventKind, Fact, Variable, View};
use crate::memory::{Cell, Content, Word};
use crate::parameters::Parameters;
use crate::state::Observation;

/// One turn of the machine may narrow many domains. This shows them as they were at the event that has been reached.
struct Viewer<'a> {
    run: &'a Run,
    earlier: HashMap<IntVar, &'a IntSet>,
}

impl Run {
    pub fn view(&self) -> View {
        let viewer = Viewer::new(self);
        let calls = self
            .activations()
            .enumerate()
            .filter(|(at, call)| *at < Parameters::SHOWN_LIBRARY_CALLS || self.program.is_own(call.slot));
        let calls: Vec<Call> = calls.take(Parameters::SHOWN_CALLS).filter_map(|(_, call)| viewer.call(&call)).collect();
        let goal: Vec<Variable> = self.goal_variables().map(|(name, word)| viewer.variable(name, word)).collect();
        let choices = self.choices.iter().take(self.current.height).rev();
        let mut why = self.why.clone();
        if self.current.kind == EventKind::Fail && why.len() == 1 {
            // No solver had a part in it, so the variables of the rule say most about it.
            let variables = calls.iter().find(|call| !call.is_library).into_iter().flat_map(|call| &call.variables);
            why.extend(variables.map(|it| self.fact(format!("{} = {}", it.name, it.value), 0)));
        }
        View {
            event: self.event(),
            choices: listed(choices.map(|choice| self.fact(choice.taken.clone(), choice.slot))),
            trail: listed(viewer.trail()),
            bridges: listed(viewer.stated(&self.history.bridges)),
            terms: listed(viewer.terms(&goal)),
            integers: viewer.integers(),
            reals: listed(viewer.known_reals().chain(viewer.stated(&self.history.reals))),
            calls,
            goal,
            why,
            answers: self.answers,
        }
    }

    /// A variable of the goal, or else the free variable that was given this name.
    pub fn variable(&self, name: &str) -> Option<Variable> {
        let word = self.goal_variables().find(|it| it.0 == name).map(|it| it.1).or_else(|| self.names.find(name))?;
        Some(Viewer::new(self).variable(name, word))
    }
}

fn listed(facts: impl Iterator<Item = Fact>) -> Vec<Fact> {
    let mut lines: Vec<Fact> = facts.take(Parameters::SHOWN_LINES + 1).collect();
    if let Some(last) = lines.get_mut(Parameters::SHOWN_LINES) {
        *last = Fact { text: "… and more".into(), location: None };
    }
    lines
}

impl<'a> Viewer<'a> {
    fn new(run: &'a Run) -> Self {
        let to_come = run.queue.iter().rev().filter_map(|event| match &event.subject {
            Subject::Pruning(pruning) => Some((run.terms().store().fd().representative(pruning.var), &pruning.before)),
            _ => None,
        });
        Self { run, earlier: to_come.collect() }
    }

    fn domain(&self, int: IntVar) -> IntSet {
        let fd = self.run.terms().store().fd();
        self.earlier.get(&fd.representative(int)).map_or_else(|| fd.domain(int), |&set| set.clone())
    }

    fn snapshot(&self, word: Word, most: usize) -> Snapshot {
        let value = |int| Some(self.domain(int)).filter(|set| set.size() == Some(1))?.min();
        Snapshot::bounded(self.run.terms(), None, &[word], most, &value)
    }

    fn variable(&self, name: &str, word: Word) -> Variable {
        let (snapshot, mut unknowns) = (self.snapshot(word, Parameters::VALUE_NODES), Vec::new());
        for variable in snapshot.variables() {
            let set = match self.run.heap().solver_of(variable) {
                Some(Unknown::Int(int)) => {
                    Some(self.domain(int)).filter(|set| *set != IntSet::all()).map(|set| domain(&set))
                }
                _ => None,
            };
            let unknown = (self.run.hole(Hole::Variable(variable)), set);
            if !unknowns.contains(&unknown) {
                unknowns.push(unknown);
            }
        }
        Variable { name: name.into(), value: self.run.show(&snapshot), unknowns }
    }

    fn call(&self, activation: &Activation) -> Option<Call> {
        let program = &self.run.program;
        let (function, instruction) = program.origin(activation.slot)?;
        let layout = program.layout(function);
        Some(Call {
            function: program.module().symbol(function).name.clone(),
            location: program.location(activation.slot),
            is_library: layout.is_library,
            code: layout.listing.clone(),
            instruction: instruction as usize,
            variables: activation.variables.iter().map(|&(name, word)| self.variable(name, word)).collect(),
        })
    }

    fn stated(&self, log: &'a Log<Stated>) -> impl Iterator<Item = Fact> {
        log.items().map(|(text, slot)| self.run.fact(text.clone(), *slot))
    }

    fn terms(&self, goal: &[Variable]) -> impl Iterator<Item = Fact> {
        let run = self.run;
        let bound = goal.iter().filter(|it| it.name != it.value).map(|it| format!("{} == {}", it.name, it.value));
        let waiting = run.terms().pending().map(|(_, pending)| pending);
        let waiting: Vec<_> = waiting.take(Parameters::SHOWN_LINES + 1).collect();
        let waiting =
            waiting.into_iter().rev().filter_map(|pending| snapshot_of(Observation::Suspend(pending), run.terms()));
        bound.chain(waiting.map(|term| run.show(&term))).map(|text| run.fact(text, 0))
    }

    fn integers(&self) -> Vec<Fact> {
        let (run, fd) = (self.run, self.run.terms().store().fd());
        if run.current.kind == EventKind::End {
            return Vec::new();
        }
        let domains = run.history.unknowns.items().filter_map(|&unknown| match unknown {
            Unknown::Int(int) if (int.0 as usize) < fd.variable_count() => {
                Some(run.fact(membership(&run.unknown(unknown), &self.domain(int)), 0))
            }
            _ => None,
        });
        let constraints = fd.constraints().map(|posted| {
            let text = run.residual(&Residual::Int(posted.constraint));
            run.fact(if posted.hidden { text + "  (implied)" } else { text }, posted.origin.0)
        });
        [listed(domains), listed(constraints)].concat()
    }

    fn known_reals(&self) -> impl Iterator<Item = Fact> {
        let run = self.run;
        run.history.unknowns.items().filter_map(|&unknown| {
            let Unknown::Real(real) = unknown else { return None };
            let value = run.number_text(&run.terms().store().real_value(real).filter(|_| run.history.is_fixed(real))?);
            Some(run.fact(format!("{} == {value}", run.unknown(unknown)), 0))
        })
    }

    /// For each choice point, the domains and then the cells that it would restore.
    fn trail(&self) -> impl Iterator<Item = Fact> {
        let (run, heap) = (self.run, self.run.heap());
        let mut prunings = run.history.prunings.newest_with_heights().peekable();
        let heights = (1..=heap.choices().len().min(run.current.height)).rev();
        heights.flat_map(move |height| {
            let narrowed =
                std::iter::from_fn(|| prunings.next_if(|entry| entry.0 >= height)).take(Parameters::SHOWN_LINES);
            let mut lines: Vec<Fact> = narrowed
                .map(|(_, pruning)| {
                    let text = format!("{} was {}", run.unknown(Unknown::Int(pruning.var)), domain(&pruning.before));
                    run.fact(text, pruning.origin.0)
                })
                .collect();
            let cells =
                heap.overwritten_under(height - 1..height).rev().filter_map(|(cell, old)| self.undone(cell, old));
            lines.extend(cells.take(Parameters::SHOWN_LINES).map(|text| run.fact(text, 0)));
            lines.push(run.fact(format!("-- choice {height}"), 0));
            lines
        })
    }

    fn undone(&self, cell: Cell, old: Content) -> Option<String> {
        self.run.heap().content(cell).value()?;
        let value = || self.run.show(&self.snapshot(cell.word(), Parameters::TRAIL_NODES));
        if let Some(call) = old.header() {
            return Some(format!("{} … gave {}", self.run.program.module().symbol(call.symbol()).name, value()));
        }
        self.run.names.of(cell).map(|name| format!("{name} := {}", value()))
    }
}
