//! What a line of input asks for.

use crate::Outcome;
use crate::report::Failure;

pub const HELP: &str = "\
GOAL               solve it, such as  Xs ++ Ys == [1, 2]
> EXPR             evaluate it, such as  > map (* 2) [1..3]
                   after an answer: y or Enter for the next, a for all, n to stop
/load FILE         replace the program; also /run
/reload            load the same file again
/compile FILE      write FILE.tbc, and load nothing
/type EXPR         show its type
/tree FUNCTION     show its definitional tree
/proj [MODE]       let the solvers project: live, or posted
/noproj            stop projecting
/statistics [N]    report the work of each goal: 0 nothing, 1 the time, 2 all
/cd, /pwd, /ls     change, show and list the folder
/help              show this
/quit              leave; also Ctrl-D
Tab completes a name. Ctrl-C stops a goal.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Load,
    Reload,
    Compile,
    Type,
    Tree,
    Projections,
    NoProjections,
    Statistics,
    NoStatistics,
    ChangeFolder,
    ShowFolder,
    ListFolder,
    Status,
    Version,
    Help,
    Quit,
    /// The original loads and unloads its libraries with these.
    Library,
    /// Switches of the original that have no counterpart.
    Ignored,
}

/// The names of each command, the usual one first.
const COMMANDS: [(Command, &[&str]); 18] = [
    (Command::Load, &["load", "run", "l"]),
    (Command::Reload, &["reload", "r"]),
    (Command::Compile, &["compile"]),
    (Command::Type, &["type", "t"]),
    (Command::Tree, &["tree"]),
    (Command::Projections, &["proj", "prop"]),
    (Command::NoProjections, &["noproj", "noprop"]),
    (Command::Statistics, &["statistics", "stats"]),
    (Command::NoStatistics, &["nostatistics"]),
    (Command::ChangeFolder, &["cd"]),
    (Command::ShowFolder, &["pwd"]),
    (Command::ListFolder, &["ls"]),
    (Command::Status, &["status"]),
    (Command::Version, &["version"]),
    (Command::Help, &["help", "h", "?"]),
    (Command::Quit, &["quit", "q", "exit", "e", "halt"]),
    (Command::Library, &["cflpr", "cflpfd", "io_file", "nocflpr", "nocflpfd", "noio_file"]),
    (Command::Ignored, &["cut", "nocut", "tot", "notot"]),
];

impl Command {
    pub fn named(name: &str) -> Option<Self> {
        COMMANDS.iter().find(|(_, names)| names.contains(&name)).map(|&(command, _)| command)
    }

    /// Those worth offering.
    pub fn names() -> impl Iterator<Item = &'static str> {
        let useful = COMMANDS.iter().filter(|(command, _)| !matches!(command, Self::Library | Self::Ignored));
        useful.map(|(_, names)| names[0]).chain(["run"])
    }

    fn required_argument(self) -> Option<&'static str> {
        match self {
            Self::Load | Self::Compile => Some("FILE"),
            Self::Type => Some("EXPR"),
            Self::Tree => Some("FUNCTION"),
            _ => None,
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Line<'a> {
    Blank,
    Goal(&'a str),
    Expression(&'a str),
    Command(Command, &'a str),
}

impl<'a> Line<'a> {
    pub fn read(text: &'a str) -> Outcome<Self> {
        let text = text.trim_start_matches('\u{feff}').trim();
        // A final full stop is a habit from Prolog, and the original allows it after a command.
        let text = text.strip_suffix('.').filter(|rest| !rest.ends_with(['.', ' '])).unwrap_or(text);
        match text.chars().next() {
            None | Some('%') => Ok(Self::Blank),
            Some('>') => Ok(Self::Expression(text[1..].trim_start())),
            Some('?') if text.len() > 1 => Err(Failure::Usage("to step through a goal, use `toy debug`".into())),
            Some('?') => Ok(Self::Command(Command::Help, "")),
            Some('/' | ':') if !text.starts_with("/*") => command(&text[1..]),
            _ => Ok(Self::Goal(text)),
        }
    }
}

/// `name ARGUMENT`, or `name(ARGUMENT)` as in the original.
fn command(text: &str) -> Outcome<Line<'_>> {
    let (name, rest) = text.split_at(text.find([' ', '\t', '(']).unwrap_or(text.len()));
    let command = Command::named(name).ok_or_else(|| unknown(name))?;
    let argument = match command {
        // The parentheses may belong to the expression, as in `(+)` and `(1, 2)`.
        Command::Type => within(rest, '(', ')').filter(|inner| is_one_name(inner)).unwrap_or(rest).trim(),
        _ => {
            let bare = within(rest.trim(), '(', ')').unwrap_or(rest).trim();
            within(bare, '"', '"').or_else(|| within(bare, '\'', '\'')).unwrap_or(bare)
        }
    };
    match command.required_argument() {
        Some(what) if argument.is_empty() => Err(Failure::Usage(format!("something is missing: /{name} {what}"))),
        _ => Ok(Line::Command(command, argument)),
    }
}

fn within(text: &str, opening: char, closing: char) -> Option<&str> {
    text.strip_prefix(opening)?.strip_suffix(closing)
}

fn is_one_name(text: &str) -> bool {
    text.chars().all(super::completion::is_in_word)
}

fn unknown(name: &str) -> Failure {
    let distance = |known: &&str| if known.starts_with(name) { 0 } else { strsim::damerau_levenshtein(name, known) };
    let help = match Command::names().min_by_key(distance).filter(|known| !name.is_empty() && distance(known) <= 2) {
        Some(known) => format!("did you mean `/{known}`?"),
        None => "`/help` lists the commands".into(),
    };
    Failure::Usage(format!("unknown command `/{name}`; {help}"))
}
