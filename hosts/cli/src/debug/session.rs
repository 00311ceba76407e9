//! What the full screen and the line mode share: the stepper, the selected call, and the text of each pane.

use std::sync::Arc;

use toy::stepper::{Arrival, Call, EventKind, Fact, Location, Motion, Stepper, Variable, View};

use super::command::{Action, Command, Pane};

pub const STORES: [(&str, Pane); 4] =
    [("M", Pane::Bridges), ("H", Pane::Terms), ("FD", Pane::Integers), ("R", Pane::Reals)];

pub struct Session {
    pub stepper: Stepper,
    /// The view before the last move, against which changes are marked.
    before: Arc<View>,
    /// The place to show where an event has none.
    goal: Option<Location>,
    /// An index into the view's calls.
    selected: Option<usize>,
}

/// What the interface is left to do about a command.
pub enum Reply {
    /// So many times over.
    Move(Motion, u64),
    Say(Vec<String>),
    Show(Vec<Pane>),
    Help,
    Quit,
}

/// A line of a pane.
#[derive(Clone, Default)]
pub struct Row {
    pub text: String,
    pub location: Option<Location>,
    pub is_changed: bool,
    pub is_current: bool,
    /// Of a source line or an instruction.
    pub number: Option<usize>,
    /// The characters to pick out: the first, and how many.
    pub highlight: Option<(usize, usize)>,
    pub has_breakpoint: bool,
}

impl Row {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

impl Session {
    pub fn new(stepper: Stepper) -> Self {
        Self { before: stepper.view().clone(), goal: stepper.view().event.location.clone(), stepper, selected: None }
    }

    pub fn view(&self) -> &View {
        self.stepper.view()
    }

    pub fn set_out(&mut self, motion: Motion) {
        (self.before, self.selected) = (self.stepper.view().clone(), None);
        self.stepper.begin(motion);
    }

    /// An error is a message for the user.
    pub fn obey(&mut self, command: &Command, argument: &str) -> Result<Reply, String> {
        let number = || argument.parse::<u64>().map_err(|_| format!("`{argument}` is not a number"));
        let message = |error: toy::Error| error.diagnostics()[0].message().to_owned();
        let say = |text: String| Reply::Say(vec![text]);
        Ok(match command.action {
            Action::Move(motion) => Reply::Move(motion, if argument.is_empty() { 1 } else { number()? }),
            Action::Goto => Reply::Move(Motion::To(number()?), 1),
            Action::Break => {
                self.stepper.set_breakpoint(argument).map_err(message)?;
                say(format!("breakpoint at {argument}"))
            }
            Action::Watch => {
                self.stepper.set_watch(argument).map_err(message)?;
                let later = if self.print(argument).is_ok() { "" } else { ", once there is such a variable" };
                say(format!("watching {argument}{later}"))
            }
            Action::Delete => say(self.delete(argument)?),
            Action::Print => Reply::Say([self.print(argument)?, self.constraints_on(argument)].concat()),
            Action::Why => Reply::Say(self.why()),
            Action::Up | Action::Down => say(self.select(command.action == Action::Up)?),
            Action::Stores => Reply::Show(STORES.map(|store| store.1).into()),
            Action::Show(pane) => Reply::Show(vec![pane]),
            Action::Help => Reply::Help,
            Action::Quit => Reply::Quit,
        })
    }

    fn delete(&mut self, name: &str) -> Result<String, String> {
        let all: Vec<String> = self.stepper.traps().map(str::to_owned).collect();
        if self.stepper.remove_trap(name) {
            Ok(format!("deleted {name}"))
        } else if all.is_empty() {
            Err("there are no breakpoints or watches".into())
        } else if name == "all" {
            all.iter().for_each(|name| _ = self.stepper.remove_trap(name));
            Ok(format!("deleted {}", all.join(", ")))
        } else {
            Err(format!("`{name}` is none of the breakpoints and watches: {}", all.join(", ")))
        }
    }

    /// The library's calls are shown only while stepping through its instructions.
    fn shown_calls(&self) -> impl Iterator<Item = (usize, &Call)> {
        let view = self.view();
        let is_own = view.calls.iter().any(|call| !call.is_library);
        let shows_library = view.event.kind == EventKind::Instruction || !is_own;
        view.calls.iter().enumerate().filter(move |(_, call)| shows_library || !call.is_library)
    }

    pub fn selected_call(&self) -> Option<&Call> {
        self.selected.or_else(|| Some(self.shown_calls().next()?.0)).and_then(|index| self.view().calls.get(index))
    }

    fn select(&mut self, outwards: bool) -> Result<String, String> {
        let shown: Vec<usize> = self.shown_calls().map(|(index, _)| index).collect();
        let position = shown.iter().position(|&index| Some(index) == self.selected).unwrap_or(0);
        let next = position.checked_add_signed(if outwards { 1 } else { -1 }).and_then(|next| shown.get(next));
        let end = if outwards { "this is the outermost call" } else { "this is the innermost call" };
        let call = &self.view().calls[*next.ok_or(end)?];
        let text = located(&call.function, call.location.as_ref());
        self.selected = next.copied();
        Ok(text)
    }

    /// Those of the selected call, of its callers and of the goal.
    fn variables(&self) -> impl Iterator<Item = &Variable> {
        let calls = self.shown_calls().filter(|&(index, _)| index >= self.selected.unwrap_or(0));
        calls.flat_map(|(_, call)| &call.variables).chain(&self.view().goal)
    }

    /// The name may also be that of a free variable within a value.
    fn print(&self, name: &str) -> Result<Vec<String>, String> {
        let view = self.view();
        if let Some(variable) = self.variables().find(|it| it.name == name) {
            let is_alone = matches!(&variable.unknowns[..], [(only, _)] if *only == variable.value);
            let domains =
                variable.unknowns.iter().filter_map(|(name, set)| Some(format!("  {name} in {}", set.as_ref()?)));
            return Ok([binding(variable)].into_iter().chain(domains.filter(|_| !is_alone)).collect());
        }
        let is_about_it = |fact: &&Fact| {
            fact.text.strip_prefix(name).is_some_and(|rest| rest.starts_with(" in ") || rest.starts_with(" == "))
        };
        let stored = view.integers.iter().chain(&view.reals).find(is_about_it).map(|fact| fact.text.clone());
        let inner = || self.variables().flat_map(|it| &it.unknowns).find(|unknown| unknown.0 == name);
        let line = stored.or_else(|| inner().map(|(_, set)| unknown(name, set.as_deref())));
        line.map(|line| vec![line]).ok_or_else(|| format!("there is no variable `{name}` here"))
    }

    /// The constraints of the stores that mention the free variable which the name stands for.
    fn constraints_on(&self, name: &str) -> Vec<String> {
        let view = self.view();
        let name = self.variables().find(|it| it.name == name).map_or(name, |it| &it.value);
        let is_part = |it: char| it.is_alphanumeric() || "_'".contains(it);
        let mentions = |text: &str| {
            let is_whole = |at: usize| {
                !text[..at].ends_with(is_part) && !text[at + name.len()..].starts_with(|it| is_part(it) || it == '[')
            };
            text.match_indices(name).any(|(at, _)| is_whole(at))
        };
        let waiting = view
            .terms
            .iter()
            .filter(|fact| !view.goal.iter().any(|it| fact.text.starts_with(&format!("{} == ", it.name))));
        let posted =
            view.bridges.iter().chain(&view.integers).chain(&view.reals).filter(|fact| fact.location.is_some());
        let is_free = self.variables().flat_map(|it| &it.unknowns).any(|unknown| unknown.0 == name);
        let facts = waiting.chain(posted).filter(|fact| is_free && mentions(&fact.text));
        facts.map(|fact| format!("  {}", located(&fact.text, fact.location.as_ref()))).collect()
    }

    pub fn why(&self) -> Vec<String> {
        let Some((failure, facts)) = self.view().why.split_first() else {
            return vec!["nothing has failed yet".into()];
        };
        let source = failure.location.as_ref().and_then(|location| {
            let line = self.stepper.source(&location.file)?.get(location.line as usize - 1)?;
            Some(format!("  {} | {}", location.line, line.trim().replace('\t', " ")))
        });
        let facts = facts.iter().map(|fact| match &fact.location {
            Some(location) => format!("  {}, last narrowed at {location}", fact.text),
            None => format!("  {}", fact.text),
        });
        [located(&failure.text, failure.location.as_ref())].into_iter().chain(source).chain(facts).collect()
    }

    /// What there is to say about a stop, beside its event.
    pub fn remark(&self, arrival: &Arrival) -> Vec<String> {
        match arrival {
            Arrival::Breakpoint(place) => vec![format!("stopped at the breakpoint {place}")],
            Arrival::Watch(name) => [format!("stopped by the watch on {name}")]
                .into_iter()
                .chain(self.print(name).unwrap_or_default())
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The place that the source pane shows.
    pub fn location(&self) -> Option<&Location> {
        let own = self.view().event.location.as_ref().filter(|_| self.selected.is_none());
        let last_failure = || self.view().why.first().filter(|_| self.view().answers == 0)?.location.as_ref();
        own.or_else(|| self.selected_call()?.location.as_ref()).or_else(last_failure).or(self.goal.as_ref())
    }

    pub fn rows(&self, pane: Pane) -> Vec<Row> {
        let (now, before) = (self.view(), &*self.before);
        let facts = |of: fn(&View) -> &[Fact]| {
            let row = |fact: &Fact| Row {
                location: fact.location.clone(),
                is_changed: of(before).iter().all(|old| old.text != fact.text),
                ..Row::plain(&fact.text)
            };
            of(now).iter().map(row).collect()
        };
        match pane {
            Pane::Source => self.source().unwrap_or_default(),
            Pane::Code => self.code().unwrap_or_default(),
            Pane::Calls => self.calls(),
            Pane::Choices => facts(|view| &view.choices),
            Pane::Trail => facts(|view| &view.trail),
            Pane::Bridges => facts(|view| &view.bridges),
            Pane::Terms => facts(|view| &view.terms),
            Pane::Integers => facts(|view| &view.integers),
            Pane::Reals => facts(|view| &view.reals),
            Pane::Output | Pane::Notice => Vec::new(),
        }
    }

    fn source(&self) -> Option<Vec<Row>> {
        let location = self.location()?;
        let breakpoints = self.stepper.breakpoint_lines(&location.file);
        let rows = (1..).zip(self.stepper.source(&location.file)?).map(|(number, text)| {
            let is_current = number == location.line;
            Row {
                is_current,
                number: Some(number as usize),
                highlight: is_current.then(|| (location.column.saturating_sub(1) as usize, location.length as usize)),
                has_breakpoint: breakpoints.contains(&number),
                ..Row::plain(text.replace('\t', " "))
            }
        });
        Some(rows.collect())
    }

    fn code(&self) -> Option<Vec<Row>> {
        let call = self.selected_call()?;
        let row =
            |(index, text)| Row { is_current: index == call.instruction, number: Some(index), ..Row::plain(text) };
        Some(call.code.iter().enumerate().map(row).collect())
    }

    fn calls(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        for (index, call) in self.shown_calls() {
            let is_current = self.selected_call().is_some_and(|selected| std::ptr::eq(selected, call));
            rows.push(Row { location: call.location.clone(), is_current, ..Row::plain(&call.function) });
            // Counted from the outermost, a call has the same position as long as it lasts.
            let same = (self.before.calls.len() + index).checked_sub(self.view().calls.len());
            let old = same.and_then(|index| self.before.calls.get(index)).filter(|old| old.function == call.function);
            rows.extend(call.variables.iter().map(|variable| Row {
                is_changed: old.is_some_and(|old| !old.variables.contains(variable)),
                ..Row::plain(format!("  {}", binding(variable)))
            }));
        }
        let shown = self.view().calls.iter().filter(|call| !call.is_library).count();
        if self.view().event.depth as usize > shown + 1 {
            rows.push(Row::plain("… and more"));
        }
        if rows.is_empty() {
            rows.extend(self.view().goal.iter().map(|variable| Row::plain(binding(variable))));
        }
        rows
    }
}

pub fn located(text: &str, location: Option<&Location>) -> String {
    location.map_or_else(|| text.into(), |location| format!("{text}  [{location}]"))
}

fn unknown(name: &str, domain: Option<&str>) -> String {
    domain.map_or_else(|| format!("{name} is free"), |domain| format!("{name} in {domain}"))
}

fn binding(Variable { name, value, unknowns, .. }: &Variable) -> String {
    match &unknowns[..] {
        [(only, domain)] if only == value && (only == name || only == "_") => unknown(name, domain.as_deref()),
        [(only, Some(domain))] if only == value => format!("{name} = {value} in {domain}"),
        _ => format!("{name} = {value}"),
    }
}
