//! Works out what an operation did, from its reports and the solvers'.

use toy_bytecode::Primitive;
use toy_solvers::{Residual, Rule, Unknown};

use super::EventKind::{self, *};
use super::observer::Report;
use super::run::{Choice, Run, Subject};
use super::snapshot::Snapshot;
use crate::interpreter::Exit;
use crate::memory::{Cell, Sort, Word};
use crate::parameters::Parameters;
use crate::state::{Observation, Pending, Resume};

/// The four cases of the rule Submit Constraints.
const TO_M: &str = "SC(i)";
const TO_H: &str = "SC(ii)";
const TO_FD: &str = "SC(iii)";
const TO_R: &str = "SC(iv)";

/// The state of things before an operation.
pub(super) struct OperationTurn {
    resumed: Option<Resume>,
    is_retry: bool,
    choices_made: u64,
    effects: u64,
}

impl Run {
    pub(super) fn before_operation(&mut self, exit: Exit, is_retry: bool) -> OperationTurn {
        let frame = self.control().continuation();
        let resumed = Resume::of(self.heap(), frame).filter(|_| matches!(exit, Exit::Resume(_)));
        // The frame of the function that an operation serves is counted already, unless it is the library's.
        let is_counted = resumed.is_some() && self.program.is_own(self.heap().slot_of(frame));
        self.depth = self.measure_depth() + u32::from(!is_counted);
        OperationTurn {
            resumed,
            is_retry,
            choices_made: self.control().counts().choices,
            effects: self.terms().effects(),
        }
    }

    pub(super) fn after_operation(&mut self, turn: &OperationTurn, result: Option<Word>, has_failed: bool) {
        let reports = self.reports.take(self.machine.state_mut().terms.store_mut().take_events());
        let height = self.heap().choices().len();
        let old = height.saturating_sub((self.control().counts().choices - turn.choices_made) as usize);
        if old < self.choices.len() {
            self.choices.truncate(old);
            self.history.cut(old);
            self.names.cut(old);
        }
        self.slot = self.blame(Parameters::NEARBY_FRAMES);

        // Each decision but one that is retried leaves a choice point, after any others of the turn.
        let mut is_retried = turn.is_retry && matches!(turn.resumed, Some(Resume::Relabel { .. }));
        let decisions = reports.iter().filter(|it| matches!(it, Report::Machine(Observation::Decide(_), ..))).count();
        self.height = height.saturating_sub(decisions.saturating_sub(usize::from(is_retried))).max(self.choices.len());
        self.names.height = self.height;
        self.name_solver_variables(&reports);
        let mut choice = self.begin_choice(turn, &reports);

        let (mut is_narrowing, mut last) = (false, None);
        let mut reports = reports.into_iter();
        while let Some(report) = reports.next() {
            let (observation, term, constraints) = match report {
                Report::Solvers(event) => {
                    self.solver_event(event);
                    continue;
                }
                Report::Machine(observation, term, constraints) => (observation, term, constraints),
            };
            let (parent, queued) = (self.branch, self.queue.len());
            match (observation, term.clone()) {
                (Observation::Narrowing, _) => is_narrowing = true,
                (Observation::Decide(decision), _) => {
                    self.height += usize::from(!is_retried);
                    self.happen(Choose, "FS", Subject::Decision(decision));
                    self.open_branch();
                    if !std::mem::take(&mut is_retried) {
                        self.note_choice(parent);
                    }
                }
                (Observation::Improve(bound), _) => drop(self.happen(Post, TO_FD, Subject::Decision(bound))),
                (Observation::Bind(..), Some(term)) if std::mem::take(&mut is_narrowing) => {
                    self.term_event(Narrow, "SP", term)
                }
                (Observation::Primitive(primitive, _), Some(arguments)) => {
                    // It has posted if the solvers count more constraints, and nothing else claims the last of them.
                    let claimed = reports.as_slice().iter().rev().find_map(|report| match report {
                        Report::Machine(Observation::Post(..) | Observation::Bind(..), _, count) => Some(count + 1),
                        _ => None,
                    });
                    if self.terms().store().statistics().constraints > claimed.unwrap_or(constraints) {
                        self.primitive_event(primitive, arguments, result);
                    }
                }
                (_, Some(term)) => {
                    if let Some((kind, rule)) = event_of(observation, &term) {
                        self.term_event(kind, rule, term);
                    }
                }
                _ => {}
            }
            if self.queue.len() > queued
                && let Some(rule) = choice.take()
            {
                self.end_choice(rule, parent);
            }
            if !matches!(observation, Observation::Enter(..) | Observation::Start(_)) {
                last = Some((observation, term));
            }
        }
        if let Some(rule) = choice {
            self.happen(
                Choose,
                rule,
                Subject::Text(if turn.is_retry { "the next case" } else { "the first case" }.into()),
            );
            self.end_choice(rule, self.branch);
        }
        self.fill_choices(height);
        if has_failed {
            self.operation_failed(turn.resumed, last);
        } else if self.terms().effects() != turn.effects || decisions > 0 {
            self.report_known_reals();
        }
    }

    /// The rule by which the turn chooses, other than by labeling. Its first event will stand for that choice.
    fn begin_choice(&mut self, turn: &OperationTurn, reports: &[Report]) -> Option<&'static str> {
        let made = self.heap().choices()[self.choices.len()..self.height].last().copied();
        let alternative = made.and_then(|choice| Resume::of(self.heap(), choice.alternative));
        let rule = |resume, is_retry| {
            Some(match (resume, is_retry) {
                (Resume::Narrow { .. }, _) => "SP",
                (Resume::DifferLater { .. }, _) => "H7",
                (Resume::OtherConstructor { .. }, _) => "H12",
                (Resume::CompareFalse { .. }, false) => "H1",
                (Resume::CompareFalse { .. }, true) => "H2",
                (Resume::Deny { is_bridge: true, .. }, false) => "M1",
                (Resume::Deny { is_bridge: true, .. }, true) => "M2",
                (Resume::Deny { .. }, _) => "PC",
                _ => return None,
            })
        };
        let retried = turn.resumed.filter(|_| turn.is_retry).and_then(|resumed| rule(resumed, true));
        // A disequality first evaluates a pair on trial, and most trials are cut at once.
        let is_trial = matches!(alternative, Some(Resume::DifferLater { .. }))
            && reports.iter().all(|it| matches!(it, Report::Machine(Observation::Primitive(..), ..)));
        let chosen = retried.or_else(|| rule(alternative.filter(|_| !is_trial)?, false));
        self.fill_choices(self.height - usize::from(chosen.is_some() && made.is_some()));
        chosen
    }

    fn end_choice(&mut self, rule: &'static str, parent: u64) {
        if let Some(event) = self.queue.back_mut().filter(|event| event.kind == Bind) {
            (event.kind, event.rule) = (Choose, rule);
        }
        self.open_branch();
        if self.choices.len() < self.height {
            self.note_choice(parent);
        }
    }

    /// Accounts for choice points that open no branch.
    fn fill_choices(&mut self, height: usize) {
        let heap = self.machine.state().terms.heap();
        for choice in heap.choices().iter().take(height).skip(self.choices.len()) {
            let taken = match Resume::of(heap, choice.alternative) {
                Some(Resume::OnceFailed | Resume::Failed) => "within `once` or `fails`",
                Some(Resume::Gathered) => "within `collect`",
                Some(Resume::Root { .. } | Resume::Optimised { .. } | Resume::StepAside { .. }) => {
                    "within an optimisation"
                }
                Some(Resume::Deepen) => "within a round of deepening",
                _ => "within a comparison of terms",
            };
            self.choices.push(Choice { parent: self.branch, taken: taken.into(), slot: self.slot });
        }
    }

    fn name_solver_variables(&mut self, reports: &[Report]) {
        let mut has_searched = false;
        for report in reports {
            match *report {
                Report::Machine(Observation::Start(goal), ..) => {
                    self.goal = goal;
                    self.name_by_position();
                }
                Report::Machine(Observation::Enter(variable, unknown), ..) => {
                    if self.names.says_little(variable) && !std::mem::replace(&mut has_searched, true) {
                        self.name_by_position();
                    }
                    self.names.ensure(variable);
                    if let Some(name) = self.names.of(variable) {
                        self.history.name(self.height, unknown, name.clone());
                    }
                }
                _ => {}
            }
        }
    }

    fn name_by_position(&mut self) {
        let mut calls: Vec<_> =
            self.activations().take(Parameters::NEARBY_FRAMES).filter(|it| self.program.is_own(it.slot)).collect();
        calls.reverse();
        let values = self.goal_variables().chain(calls.into_iter().flat_map(|call| call.variables));
        let values = values.map(|(name, word)| (name.to_owned(), word)).collect();
        let heap = self.machine.state().terms.heap();
        let is_settled =
            |variable: Cell| heap.solver_of(variable).is_some_and(|it| self.history.names.contains_key(&it));
        self.names.give_by_position(heap, values, is_settled);
    }

    fn primitive_event(&mut self, primitive: Primitive, arguments: Snapshot, result: Option<Word>) {
        arguments.variables().for_each(|variable| self.names.ensure(variable));
        let is_real = |variable| matches!(self.heap().solver_of(variable), Some(Unknown::Real(_)));
        let rule = match primitive {
            Primitive::Bridge | Primitive::Antibridge | Primitive::ToReal => TO_M,
            _ if arguments.variables().any(is_real) => TO_R,
            _ => TO_FD,
        };
        let subject = match result.and_then(Word::as_cell).and_then(|result| self.names.of(result)) {
            Some(result) => Subject::Text(format!("{result} == {}", self.primitive_text(primitive, &arguments))),
            None => Subject::Primitive(primitive, arguments),
        };
        self.happen(if rule == TO_M { Bridge } else { Post }, rule, subject);
    }

    fn solver_event(&mut self, event: toy_solvers::Event) {
        let (happening, origin) = match event {
            toy_solvers::Event::Pruned(pruning) => {
                let origin = pruning.origin;
                // A decision has the origin of whatever was posted last.
                let is_decision = self.queue.back().is_some_and(
                    |event| matches!(event.subject, Subject::Decision(decision) if decision.var == pruning.var),
                );
                let origin = if is_decision { toy_solvers::Origin(self.slot) } else { origin };
                (self.happen(Prune, "FS", Subject::Pruning(toy_solvers::fd::Pruning { origin, ..pruning })), origin)
            }
            toy_solvers::Event::Applied { rule, fact, origin } => {
                if let (Rule::M5, Residual::Real(shape)) = (rule, &fact) {
                    shape.variables().for_each(|real| _ = self.history.fix(self.height, real));
                }
                let kind = if rule == Rule::PP { Project } else { Bridge };
                (self.happen(kind, rule_name(rule), Subject::Fact(fact)), origin)
            }
        };
        if origin.0 != 0 {
            happening.slot = origin.0;
        }
    }

    fn report_known_reals(&mut self) {
        let newest = self.history.unknowns.items().rev().take(Parameters::WATCHED_UNKNOWNS);
        let known = newest.filter_map(|&unknown| match unknown {
            Unknown::Real(real) => Some((real, self.terms().store().real_value(real)?)),
            Unknown::Int(_) => None,
        });
        for (real, value) in known.collect::<Vec<_>>().into_iter().rev() {
            if self.history.fix(self.height, real) {
                let text = format!("{} == {}", self.unknown(Unknown::Real(real)), self.number_text(&value));
                self.happen(Prune, "RS", Subject::Text(text));
            }
        }
    }

    /// Enters the event that has just been reached in the history.
    pub(super) fn remember(&mut self) {
        let event = &self.current;
        let log = match (&event.subject, event.rule) {
            (Subject::Pruning(pruning), _) => return drop(self.history.prunings.push(event.height, pruning.clone())),
            _ if event.kind == Answer => return self.answers += 1,
            _ if event.kind == Fail => return self.why = std::mem::take(&mut self.next_why),
            (_, TO_M | "SB") => |run: &mut Self, height, stated| run.history.bridges.push(height, stated),
            (_, TO_R) | (Subject::Fact(Residual::Real(_)), "PP" | "IE" | "ID") => {
                |run: &mut Self, height, stated| run.history.reals.push(height, stated)
            }
            _ => return,
        };
        let mut text = self.words(&event.subject, event.kind);
        if matches!(event.subject, Subject::Fact(_)) {
            text += &format!("  ({})", event.rule);
        }
        log(self, self.current.height, (text, self.current.slot));
    }
}

fn event_of(observation: Observation, term: &Snapshot) -> Option<(EventKind, &'static str)> {
    Some(match observation {
        Observation::Bind(..) => (Bind, "HS"),
        // A comparison of numbers is only a test.
        Observation::Post(..) if term.holes.is_empty() => return None,
        Observation::Post(.., Sort::Int) => (Post, TO_FD),
        Observation::Post(.., Sort::Real) => (Post, TO_R),
        Observation::Suspend(Pending::Differ(..)) => (Suspend, TO_H),
        Observation::Suspend(_) => (Suspend, ""),
        Observation::Wake(Pending::Differ(..)) => (Wake, "HS"),
        Observation::Wake(_) => (Wake, ""),
        _ => return None,
    })
}

fn rule_name(rule: Rule) -> &'static str {
    match rule {
        Rule::M3 => "M3",
        Rule::M4 => "M4",
        Rule::M5 => "M5",
        Rule::M6 => "M6",
        Rule::M7 => "M7",
        Rule::M8 => "M8",
        Rule::M9 => "M9",
        Rule::IE => "IE",
        Rule::ID => "ID",
        Rule::SB => "SB",
        Rule::PP => "PP",
    }
}
