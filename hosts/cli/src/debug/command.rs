//! The stepper's commands: one table gives their names, their keys and the help.

use toy::stepper::Motion;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Move(Motion),
    Goto,
    Break,
    Watch,
    Delete,
    Print,
    Why,
    Show(Pane),
    Stores,
    Up,
    Down,
    Help,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Source,
    Code,
    Calls,
    Choices,
    Trail,
    Bridges,
    Terms,
    Integers,
    Reals,
    Output,
    Notice,
}

pub struct Command {
    pub name: &'static str,
    /// What must follow the name.
    pub argument: &'static str,
    /// Each works on the full screen, and the first also as a short name.
    pub keys: &'static str,
    pub action: Action,
    meaning: &'static str,
}

const fn command(
    name: &'static str,
    argument: &'static str,
    keys: &'static str,
    action: Action,
    meaning: &'static str,
) -> Command {
    Command { name, argument, keys, action, meaning }
}

use Action::*;

pub const COMMANDS: &[Command] = &[
    command("step", "", "s", Move(Motion::Step), "to the next event (also Enter, Space, →)"),
    command("next", "", "n", Move(Motion::Over), "step over a call"),
    command("finish", "", "fu", Move(Motion::Out), "step out of this call"),
    command("stepi", "", "i", Move(Motion::Instruction), "to the next instruction"),
    command("continue", "", "cl", Move(Motion::Continue), "to a breakpoint, a watch or an answer"),
    command("answer", "", "a", Move(Motion::Answer), "to the next answer"),
    command("fail", "", "x", Move(Motion::Failure), "to the next failure"),
    command("back", "", "S", Move(Motion::Back), "back one event (also Backspace, ←)"),
    command("backi", "", "I", Move(Motion::BackInstruction), "back one instruction"),
    command("reverse", "", "C", Move(Motion::BackContinue), "continue backwards"),
    command("lastfail", "", "X", Move(Motion::BackFailure), "back to the last failure"),
    command("restart", "", "r", Move(Motion::To(1)), "back to the start"),
    command("goto", "EVENT", "g", Goto, "to the event with this number"),
    command("break", "PLACE", "b+", Break, "stop at a function, a LINE or a FILE:LINE"),
    command("watch", "VAR", "w", Watch, "stop when its binding or domain changes"),
    command("delete", "NAME", "d-", Delete, "remove a breakpoint or watch, or `all`"),
    command("print", "VAR", "p", Print, "its value and domains; evaluates nothing"),
    command("why", "", "y", Why, "explain the latest failure"),
    command("up", "", "<", Up, "select the caller"),
    command("down", "", ">", Down, "select the callee"),
    command("stores", "", "", Stores, "M, H, FD and R"),
    command("calls", "", "", Show(Pane::Calls), "the calls in progress, with their variables"),
    command("choices", "", "", Show(Pane::Choices), "the choice points"),
    command("trail", "", "", Show(Pane::Trail), "what backtracking would undo"),
    command("list", "", "", Show(Pane::Source), "the source around here"),
    command("code", "", "", Show(Pane::Code), "the bytecode around here"),
    command("help", "", "?h", Help, "this list"),
    command("quit", "", "q", Quit, "leave"),
];

/// What Prolog's tracers and gdb call them.
const ALIASES: &[(&str, &str)] = &[
    ("creep", "step"),
    ("skip", "next"),
    ("leap", "continue"),
    ("spy", "break"),
    ("nospy", "delete"),
    ("goals", "calls"),
    ("out", "finish"),
    ("si", "stepi"),
    ("bt", "calls"),
    ("backtrace", "calls"),
    ("where", "calls"),
    ("rs", "back"),
    ("reverse-step", "back"),
    ("rc", "reverse"),
    ("reverse-continue", "reverse"),
];

pub fn with_key(key: char) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.keys.contains(key))
}

/// The command and its argument.
pub fn parse(line: &str) -> Result<(&'static Command, &str), String> {
    let (word, argument) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
    let name = ALIASES.iter().find(|alias| alias.0 == word).map_or(word, |alias| alias.1);
    let is_named = |command: &&Command| command.name == name || command.keys.get(..1) == Some(name);
    let command =
        COMMANDS.iter().find(is_named).ok_or_else(|| format!("unknown command `{word}`; `help` lists them"))?;
    match (command.argument, argument.trim()) {
        ("", "") => Ok((command, "")),
        ("", _) if matches!(command.action, Move(_)) => Ok((command, argument.trim())),
        ("", _) => Err(format!("`{}` takes no argument", command.name)),
        (wanted, "") => Err(format!("usage: {} {wanted}", command.name)),
        (_, argument) => Ok((command, argument)),
    }
}

pub fn help(with_keys: bool) -> Vec<String> {
    let line = |Command { name, argument, keys, meaning, .. }: &Command| {
        let keys: Vec<String> = keys.chars().take(if with_keys { 2 } else { 1 }).map(String::from).collect();
        let meaning = if with_keys { meaning } else { meaning.split(" (also").next().unwrap_or(meaning) };
        format!("{:<4}{:<13}{meaning}", keys.join(" "), format!("{name} {argument}"))
    };
    COMMANDS
        .iter()
        .filter(|command| !with_keys || !command.keys.is_empty() && command.action != Help)
        .map(line)
        .collect()
}
