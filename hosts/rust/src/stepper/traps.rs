//! Breakpoints and watches.

use toy_bytecode::SymbolId;
use toy_vm::debug::{Run, Tick};

use super::{Arrival, EventKind, Stepper, Variable};
use crate::{Error, ErrorKind, Result};

#[derive(Default)]
pub(super) struct Traps(Vec<(String, Trap)>);

enum Trap {
    Function(SymbolId),
    /// Functions, each with an instruction.
    Line(Vec<(SymbolId, u32)>),
    /// Variables by name, each as it was last seen.
    Watch(Vec<(String, Option<Variable>)>),
}

impl Traps {
    /// The first that springs. Every watch is brought up to date.
    pub fn check(&mut self, run: &Run, tick: Tick) -> Option<Arrival> {
        let mut first = None;
        for (name, trap) in &mut self.0 {
            let arrival = match trap {
                Trap::Function(function) if tick.kind == EventKind::Call && tick.function == *function => {
                    Arrival::Breakpoint
                }
                Trap::Line(entries)
                    if tick.kind == EventKind::Instruction && entries.contains(&(tick.function, tick.instruction)) =>
                {
                    Arrival::Breakpoint
                }
                Trap::Watch(variables) if tick.is_shown => match look_again(variables, run) {
                    true => Arrival::Watch,
                    false => continue,
                },
                _ => continue,
            };
            first = first.or_else(|| Some(arrival(name.clone())));
        }
        first
    }

    pub fn refresh(&mut self, run: &Run) {
        for (_, trap) in &mut self.0 {
            if let Trap::Watch(variables) = trap {
                look_again(variables, run);
            }
        }
    }

    fn set(&mut self, name: &str, trap: Trap) {
        self.0.retain(|(other, _)| other != name);
        self.0.push((name.into(), trap));
    }
}

/// Whether any has changed. To come into being, or to cease, is no change.
fn look_again(variables: &mut [(String, Option<Variable>)], run: &Run) -> bool {
    let mut has_changed = false;
    for (name, seen) in variables {
        let now = run.variable(name);
        has_changed |= seen.as_ref().zip(now.as_ref()).is_some_and(|(seen, now)| seen != now);
        *seen = now;
    }
    has_changed
}

impl Stepper {
    /// Stops at each call of a function, or each time a line is reached: `safe`, `12` or `model.toy:12`.
    pub fn set_breakpoint(&mut self, place: &str) -> Result<()> {
        let (file, line) = place.rsplit_once(':').map_or((None, place), |(file, line)| (Some(file), line));
        let trap = match line.parse::<u32>() {
            Ok(line) => Some(self.instrumented.entries(file, line))
                .filter(|entries| !entries.is_empty())
                .map(Trap::Line)
                .ok_or_else(|| format!("there is no code at line {place}")),
            Err(_) => {
                let bare = place.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(place);
                let function = self.instrumented.function(bare);
                function.map(Trap::Function).ok_or_else(|| format!("the program has no function `{place}` with rules"))
            }
        };
        self.traps.set(place, trap.map_err(|reason| Error::new(ErrorKind::Usage, reason))?);
        Ok(())
    }

    /// Stops when a binding or a domain changes: in a variable of the goal, in one of a call in progress, or in the
    /// free variable that goes by this name now or later.
    pub fn set_watch(&mut self, name: &str) -> Result<()> {
        let view = &self.here.view;
        let local = view.calls.iter().flat_map(|call| &call.variables).find(|it| it.name == name);
        let names: Vec<String> = match local.filter(|_| view.goal.iter().all(|it| it.name != name)) {
            Some(local) => local.unknowns.iter().map(|(name, _)| name.clone()).filter(|name| name != "_").collect(),
            None => vec![name.into()],
        };
        let is_name = name.starts_with(|first: char| first.is_uppercase() || first == '_');
        if names.is_empty() || !is_name {
            let reason = if is_name { "holds no free variable to watch" } else { "is not the name of a variable" };
            return Err(Error::new(ErrorKind::Usage, format!("`{name}` {reason}")));
        }
        self.traps.set(name, Trap::Watch(names.into_iter().map(|name| (name, None)).collect()));
        Ok(())
    }

    /// The breakpoints and watches, as they were given.
    pub fn traps(&self) -> impl Iterator<Item = &str> {
        self.traps.0.iter().map(|(name, _)| name.as_str())
    }

    /// Whether there was such a breakpoint or watch.
    pub fn remove_trap(&mut self, name: &str) -> bool {
        let before = self.traps.0.len();
        self.traps.0.retain(|(other, _)| other != name);
        self.traps.0.len() < before
    }

    /// The lines of a file that have a breakpoint.
    pub fn breakpoint_lines(&self, file: &str) -> Vec<u32> {
        let entries = self.traps.0.iter().flat_map(|(_, trap)| match trap {
            Trap::Function(function) => vec![(*function, 0)],
            Trap::Line(entries) => entries.clone(),
            Trap::Watch(_) => Vec::new(),
        });
        let module = self.program.module();
        let places = entries.filter_map(|(id, index)| module.symbol(id).function()?.places.get(index as usize));
        places.filter(|it| it.line != 0 && module.files[it.file as usize].name == file).map(|it| it.line).collect()
    }
}
