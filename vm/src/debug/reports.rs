//! Works out what a native operation did, from its reports and the solvers'.

use toy_bytecode::Primitive;
use toy_solvers::{Residual, Rule, Unknown};

use super::EventKind::{self, *};
use super::observer::{Report, Sight};
use super::run::{Choice, Run, Subject};
use super::snapshot::Snapshot;
use super::turn::NEARBY_FRAMES;
use crate::interpreter::Exit;
use crate::memory::Word;
use crate::native::{Native, Pending, Sort};

/// How many of the newest solver variables are checked for having become known.
const WATCHED_UNKNOWNS: usize = 512;

/// The four cases of the rule Submit Constraints.
const TO_M: &str = "SC(i)";
const TO_H: &str = "SC(ii)";
const TO_FD: &str = "SC(iii)";
const TO_R: &str = "SC(iv)";

/// The state of things before a native operation.
pub(super) struct NativeTurn {
    pub native: Option<Native>,
    is_retry: bool,
    choices_made: u64,
    effects: u64,
}

impl Run {
    pub(super) fn before_native(&mut self, exit: Exit, is_retry: bool) -> NativeTurn {
        let frame = self.machine.continuation;
        let native = Native::of(frame).filter(|_| matches!(exit, Exit::Native(_)));
        // The frame of the function that a native operation serves is counted already, unless it is the library's.
        let is_counted =
            native.is_some() && self.program.is_own(self.machine.heap[frame.address() + 1].as_index() as u32);
        self.depth = self.depths.measure(&self.machine, &self.program) + u32::from(!is_counted);
        NativeTurn { native, is_retry, choices_made: self.machine.choices_made, effects: self.machine.effects }
    }

    pub(super) fn after_native(&mut self, turn: &NativeTurn, result: Option<Word>, has_failed: bool) {
        self.machine.report_solvers();
        let reports = self.machine.observer.as_mut().map(|it| std::mem::take(&mut it.reports)).unwrap_or_default();
        let height = self.machine.heap.choices.len();
        let old = height.saturating_sub((self.machine.choices_made - turn.choices_made) as usize);
        if old < self.choices.len() {
            self.choices.truncate(old);
            self.history.cut(old);
            self.names.cut(old);
        }
        self.slot = self.blame(NEARBY_FRAMES);

        // Each decision but one that is retried leaves a choice point, after any others of the turn.
        let mut is_retried = turn.is_retry && turn.native == Some(Native::Relabel);
        let decisions = reports.iter().filter(|it| matches!(it, Report::Machine(Sight::Decide(_), ..))).count();
        self.height = height.saturating_sub(decisions.saturating_sub(usize::from(is_retried))).max(self.choices.len());
        self.names.height = self.height;
        self.name_solver_variables(&reports);
        let mut choice = self.begin_native_choice(turn, &reports);

        let (mut is_narrowing, mut last) = (false, None);
        let mut reports = reports.into_iter();
        while let Some(report) = reports.next() {
            let (sight, term, constraints) = match report {
                Report::Solvers(event) => {
                    self.solver_event(event);
                    continue;
                }
                Report::Machine(sight, term, constraints) => (sight, term, constraints),
            };
            let (parent, queued) = (self.branch, self.queue.len());
            match (sight, term.clone()) {
                (Sight::Narrowing, _) => is_narrowing = true,
                (Sight::Decide(decision), _) => {
                    self.height += usize::from(!is_retried);
                    self.happen(Choose, "FS", Subject::Decision(decision));
                    self.open_branch();
                    if !std::mem::take(&mut is_retried) {
                        self.note_choice(parent);
                    }
                }
                (Sight::Improve(bound), _) => drop(self.happen(Post, TO_FD, Subject::Decision(bound))),
                (Sight::Bind(..), Some(term)) if std::mem::take(&mut is_narrowing) => {
                    self.term_event(Narrow, "SP", term)
                }
                (Sight::Primitive(primitive, _), Some(arguments)) => {
                    // It has posted if the solvers count more constraints, and nothing else claims the last of them.
                    let claimed = reports.as_slice().iter().rev().find_map(|report| match report {
                        Report::Machine(Sight::Post(..) | Sight::Bind(..), _, count) => Some(count + 1),
                        _ => None,
                    });
                    if self.machine.store.statistics().constraints > claimed.unwrap_or(constraints) {
                        self.primitive_event(primitive, arguments, result);
                    }
                }
                (_, Some(term)) => {
                    if let Some((kind, rule)) = event_of(sight, &term) {
                        self.term_event(kind, rule, term);
                    }
                }
                _ => {}
            }
            if self.queue.len() > queued
                && let Some(rule) = choice.take()
            {
                self.end_native_choice(rule, parent);
            }
            if !matches!(sight, Sight::Enter(..) | Sight::Start(_)) {
                last = Some((sight, term));
            }
        }
        if let Some(rule) = choice {
            self.happen(
                Choose,
                rule,
                Subject::Text(if turn.is_retry { "the next case" } else { "the first case" }.into()),
            );
            self.end_native_choice(rule, self.branch);
        }
        self.fill_choices(height);
        if has_failed {
            self.native_failed(turn, last);
        } else if self.machine.effects != turn.effects || decisions > 0 {
            self.report_known_reals();
        }
    }

    /// The rule by which the turn chooses, other than by labeling. Its first event will stand for that choice.
    fn begin_native_choice(&mut self, turn: &NativeTurn, reports: &[Report]) -> Option<&'static str> {
        let made = self.machine.heap.choices[self.choices.len()..self.height].last();
        let native = made.and_then(|choice| Native::of(choice.alternative));
        let rule = |native, is_retry| {
            Some(match (native, is_retry) {
                (Native::Narrow, _) => "SP",
                (Native::Differ, _) => "H7",
                (Native::OtherConstructor, _) => "H12",
                (Native::Settle, false) => "H1",
                (Native::Settle, true) => "H2",
                (Native::Unbridge, false) => "M1",
                (Native::Unbridge, true) => "M2",
                (Native::Assume, _) => "PC",
                _ => return None,
            })
        };
        let retried = turn.native.filter(|_| turn.is_retry).and_then(|native| rule(native, true));
        // A disequality first evaluates a pair on trial, and most trials are cut at once.
        let is_trial = native == Some(Native::Differ)
            && reports.iter().all(|it| matches!(it, Report::Machine(Sight::Primitive(..), ..)));
        let chosen = retried.or_else(|| rule(native.filter(|_| !is_trial)?, false));
        self.fill_choices(self.height - usize::from(chosen.is_some() && made.is_some()));
        chosen
    }

    fn end_native_choice(&mut self, rule: &'static str, parent: u64) {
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
        for choice in self.machine.heap.choices.iter().take(height).skip(self.choices.len()) {
            let taken = match Native::of(choice.alternative) {
                Some(Native::Unfence) => "within `once` or `fails`",
                Some(Native::Gathered) => "within `collect`",
                Some(Native::Optimised | Native::Descended | Native::StepAside) => "within an optimisation",
                Some(Native::Deepen) => "within a round of deepening",
                _ => "within a comparison of terms",
            };
            self.choices.push(Choice { parent: self.branch, taken: taken.into(), slot: self.slot });
        }
    }

    fn name_solver_variables(&mut self, reports: &[Report]) {
        let mut has_searched = false;
        for report in reports {
            match *report {
                Report::Machine(Sight::Start(goal), ..) => {
                    self.goal = goal;
                    self.name_by_position();
                }
                Report::Machine(Sight::Enter(variable, unknown), ..) => {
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
            self.activations().take(NEARBY_FRAMES).filter(|it| self.program.is_own(it.slot)).collect();
        calls.reverse();
        let values = self.goal_variables().chain(calls.into_iter().flat_map(|call| call.variables));
        let values = values.map(|(name, word)| (name.to_owned(), word)).collect();
        let is_settled =
            |variable| self.machine.solver_of(variable).is_some_and(|it| self.history.names.contains_key(&it));
        self.names.give_by_position(&self.machine, values, is_settled);
    }

    fn primitive_event(&mut self, primitive: Primitive, arguments: Snapshot, result: Option<Word>) {
        arguments.variables().for_each(|variable| self.names.ensure(variable));
        let is_real = |variable| matches!(self.machine.solver_of(variable), Some(Unknown::Real(_)));
        let rule = match primitive {
            Primitive::Bridge | Primitive::Antibridge | Primitive::ToReal => TO_M,
            _ if arguments.variables().any(is_real) => TO_R,
            _ => TO_FD,
        };
        let subject = match result.filter(|result| result.is_reference()).and_then(|result| self.names.of(result)) {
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
        let newest = self.history.unknowns.items().rev().take(WATCHED_UNKNOWNS);
        let known = newest.filter_map(|&unknown| match unknown {
            Unknown::Real(real) => Some((real, self.machine.store.real_value(real)?)),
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

fn event_of(sight: Sight, term: &Snapshot) -> Option<(EventKind, &'static str)> {
    Some(match sight {
        Sight::Bind(..) => (Bind, "HS"),
        // A comparison of numbers is only a test.
        Sight::Post(..) if term.holes.is_empty() => return None,
        Sight::Post(.., Sort::Int) => (Post, TO_FD),
        Sight::Post(.., Sort::Real) => (Post, TO_R),
        Sight::Suspend(Pending::Differ(..)) => (Suspend, TO_H),
        Sight::Suspend(_) => (Suspend, ""),
        Sight::Wake(Pending::Differ(..)) => (Wake, "HS"),
        Sight::Wake(_) => (Wake, ""),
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
