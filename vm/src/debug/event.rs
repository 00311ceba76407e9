//! What the stepper shows, as plain text and numbers.

use std::fmt;
use std::sync::Arc;

use toy_bytecode::SymbolId;

/// What an event is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// A bytecode instruction is about to run.
    Instruction,
    Call,
    /// A free variable takes the shape of a pattern.
    Narrow,
    /// One of several rules, values or truth values is tried.
    Choose,
    /// An equality binds a variable.
    Bind,
    /// A disequality or a goal begins to wait for a variable.
    Suspend,
    Wake,
    /// A constraint enters a store.
    Post,
    /// A bridge is made, or acts.
    Bridge,
    /// One solver is told what follows from a constraint of the other.
    Project,
    /// A domain shrinks, or a real becomes known.
    Prune,
    Fail,
    Answer,
    /// The last event of a search that is exhausted.
    End,
    /// The last event of a run that ends in an error.
    Error,
}

impl fmt::Display for EventKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Instruction => "at",
            Self::Call => "call",
            Self::Narrow => "narrow",
            Self::Choose => "choose",
            Self::Bind => "bind",
            Self::Suspend => "suspend",
            Self::Wake => "wake",
            Self::Post => "post",
            Self::Bridge => "bridge",
            Self::Project => "project",
            Self::Prune => "prune",
            Self::Fail => "fail",
            Self::Answer => "answer",
            Self::End => "end",
            Self::Error => "error",
        })
    }
}

/// A stretch of source. Lines and columns count from 1, in characters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    pub file: Arc<str>,
    pub line: u32,
    pub column: u32,
    pub length: u32,
}

/// The file's name without its folders, and the line.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.rsplit(['/', '\\']).next().unwrap_or_default(), self.line)
    }
}

/// One thing that happened in a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// Counts from 1, leaving out instructions: one of those has the number of the event before it.
    pub number: u64,
    pub kind: EventKind,
    /// The name of its rule in the calculus, such as `DF` or `PP`; empty if it has none.
    pub rule: &'static str,
    pub text: String,
    /// For an instruction its own place, and otherwise the innermost outside the library.
    pub location: Option<Location>,
    /// How many calls are in progress. A last call takes the place of its caller.
    pub depth: u32,
    /// Whether it opens a branch of the search tree.
    pub is_branch: bool,
    /// The number of the event that opened the branch on which this one lies; 0 at the root.
    pub parent: u64,
}

/// A line of a view.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fact {
    pub text: String,
    /// Where it comes from.
    pub location: Option<Location>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    pub name: String,
    /// As it stands: what is not yet evaluated is shown as a call, and the end of a long term as `…`.
    pub value: String,
    /// The free variables in the value, each with its domain if it has one.
    pub unknowns: Vec<(String, Option<String>)>,
}

/// A call in progress.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    pub function: String,
    pub location: Option<Location>,
    pub is_library: bool,
    /// The function's bytecode, an instruction a line.
    pub code: Arc<[String]>,
    /// The line of `code` that it has reached.
    pub instruction: usize,
    pub variables: Vec<Variable>,
}

/// The state of a run at one event. A long list of facts is cut short, and then its last line says so.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct View {
    pub event: Event,
    /// The innermost few dozen, the innermost first.
    pub calls: Vec<Call>,
    pub goal: Vec<Variable>,
    /// The branch taken at each choice point that is left, the newest first.
    pub choices: Vec<Fact>,
    /// What backtracking would undo, the newest first.
    pub trail: Vec<Fact>,
    /// The store M.
    pub bridges: Vec<Fact>,
    /// The store H: bindings of the goal's variables, disequalities and frozen goals.
    pub terms: Vec<Fact>,
    /// The store FD.
    pub integers: Vec<Fact>,
    /// The store R.
    pub reals: Vec<Fact>,
    /// The latest failure, and then what it ran into. Empty before the first.
    pub why: Vec<Fact>,
    /// How many answers there have been so far.
    pub answers: u64,
}

/// As much of an event as is needed to decide whether to stop at it. It costs no text.
#[derive(Clone, Copy, Debug)]
pub struct Tick {
    /// Counts from 1, instructions included.
    pub time: u64,
    /// As `Event::number`.
    pub number: u64,
    pub kind: EventKind,
    /// False for instructions, and for the calls that the library makes.
    pub is_shown: bool,
    pub depth: u32,
    /// Of a call or an instruction.
    pub function: SymbolId,
    pub instruction: u32,
}
