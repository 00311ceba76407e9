//! What Tab offers: commands, files, and the names that a goal can use.

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper};

use super::command::Command;

#[derive(Default)]
pub struct Completion {
    pub names: Vec<String>,
}

pub fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..position];
        let start = before.trim_end_matches(is_in_word).len();
        let command = before.trim_start().strip_prefix(['/', ':']).map(|rest| rest.split_once([' ', '(']));
        let offers: Vec<&str> = match command {
            Some(None) => Command::names().collect(),
            Some(Some((name, _))) if takes_a_path(name) => {
                return FilenameCompleter::new().complete_path(line, position);
            }
            _ if start == position => Vec::new(),
            _ => self.names.iter().map(String::as_str).collect(),
        };
        let matching = offers.into_iter().filter(|offer| offer.starts_with(&before[start..]));
        Ok((start, matching.map(|offer| Pair { display: offer.into(), replacement: offer.into() }).collect()))
    }
}

fn takes_a_path(name: &str) -> bool {
    matches!(Command::named(name), Some(Command::Load | Command::Compile | Command::ChangeFolder | Command::ListFolder))
}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}
impl Helper for Completion {}

#[cfg(test)]
mod tests {
    use rustyline::history::DefaultHistory;

    use super::*;

    fn offered(line: &str) -> (usize, Vec<String>) {
        let completion = Completion { names: toy::Program::compile("zipper = 1").unwrap().names() };
        let (start, pairs) = completion.complete(line, line.len(), &Context::new(&DefaultHistory::new())).unwrap();
        (start, pairs.into_iter().map(|pair| pair.replacement).collect())
    }

    #[test]
    fn what_is_offered_depends_on_the_place() {
        assert_eq!(offered("X == (zi"), (6, vec!["zip".into(), "zipWith".into(), "zipper".into()]));
        assert_eq!(offered("/type zipp"), (6, vec!["zipper".into()]));
        assert_eq!(offered("/rel"), (1, vec!["reload".into()]));
        assert_eq!(offered("/load Cargo.t"), (6, vec!["Cargo.toml".into()]));
        assert_eq!(offered("aux").1, [""; 0]);
    }
}
