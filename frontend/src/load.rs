//! Reads a program and what it includes.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use hashbrown::HashSet;
use toy_bytecode::FileRole;

use crate::limits;
use crate::names::Program;
use crate::problem::Problem;
use crate::source::{Span, Text, decode_source};
use crate::syntax::parse_program;
use crate::syntax::tree::Declaration;

#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    File(&'a Path),
    /// May include library names only.
    Text {
        name: &'a str,
        text: &'a str,
    },
}

/// Including these changes nothing, since the whole library is always in scope.
const LIBRARY_FILES: [&str; 5] = ["basic.toy", "misc.toy", "miscfd.toy", "cflpfd.toy", "cflpr.toy"];

/// A file whose declarations are being taken.
struct Open<'a> {
    path: Option<PathBuf>,
    rest: std::vec::IntoIter<Declaration<'a>>,
}

struct Loader<'a, 'p> {
    program: &'p mut Program<'a>,
    open: Vec<Open<'a>>,
    seen: HashSet<PathBuf>,
    room: usize,
    is_whole: bool,
}

/// The declarations, with those of each included file in place of its first `include`. `None` if a file is lacking.
pub fn load<'a>(program: &mut Program<'a>, source: Source) -> Option<Vec<Declaration<'a>>> {
    let mut loader =
        Loader { program, open: Vec::new(), seen: HashSet::new(), room: limits::SOURCE_SIZE, is_whole: true };
    match source {
        Source::File(path) => loader.read(path.into(), Span::NOWHERE),
        Source::Text { name, text } => loader.parse(name, text.as_bytes(), None, Span::NOWHERE),
    }
    let mut declarations = Vec::new();
    while let Some(innermost) = loader.open.last_mut() {
        match innermost.rest.next() {
            Some(Declaration::Include { path, span }) => loader.include(path, span),
            Some(declaration) => declarations.push(declaration),
            None => drop(loader.open.pop()),
        }
    }
    loader.is_whole.then_some(declarations)
}

/// Decodes the bytes and adds them to the sources, unless they come to more than `room`.
pub fn add_text<'a>(
    program: &mut Program<'a>,
    name: &str,
    role: FileRole,
    bytes: &[u8],
    room: usize,
) -> Option<Text<'a>> {
    let text =
        (bytes.len() <= longest_encoding(room)).then(|| decode_source(bytes)).filter(|text| text.len() <= room)?;
    Some(program.sources.add(name, role, program.arena.alloc_str(&text)))
}

pub fn too_long(span: Span, what: &str) -> Problem {
    Problem::limit(span, &format!("{what} is too long"), limits::SOURCE_SIZE >> 20, "MiB")
}

/// UTF-16 with a mark, and nothing but two-character line ends.
fn longest_encoding(size: usize) -> usize {
    4 * size + 3
}

impl Loader<'_, '_> {
    fn give_up(&mut self, problem: Problem) {
        self.program.problems.push(problem);
        self.is_whole = false;
    }

    fn include(&mut self, name: &str, span: Span) {
        let including = self.open.last().and_then(|open| open.path.as_deref());
        let path = including.map(|path| path.parent().unwrap_or(path).join(name));
        match path {
            _ if LIBRARY_FILES.contains(&name) && !path.as_deref().is_some_and(Path::is_file) => {}
            Some(path) => self.read(path, span),
            None => self.give_up(
                Problem::error(span, "a program that is given as text cannot include files")
                    .help("compile it from a file, and put the other beside it"),
            ),
        }
    }

    fn read(&mut self, path: PathBuf, span: Span) {
        if !self.seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
            return;
        }
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        let most = longest_encoding(self.room) as u64 + 1;
        match File::open(&path).and_then(|file| file.take(most).read_to_end(&mut bytes)) {
            Ok(_) => self.parse(&name, &bytes, Some(path), span),
            Err(error) => {
                let missing = error.kind() == io::ErrorKind::NotFound;
                let reason = if missing { "there is no such file".into() } else { error.to_string() };
                let help = match path.extension() {
                    None if missing => Some("write the name in full, with `.toy`"),
                    _ if missing && span != Span::NOWHERE => {
                        Some("a file is looked for beside the one that includes it")
                    }
                    _ => None,
                };
                self.give_up(Problem::error(span, format!("cannot read `{name}`: {reason}")).maybe_help(help));
            }
        }
    }

    fn parse(&mut self, name: &str, bytes: &[u8], path: Option<PathBuf>, span: Span) {
        let Some(text) = add_text(self.program, name, FileRole::Program, bytes, self.room) else {
            return self.give_up(too_long(span, "the program"));
        };
        self.room -= text.content.len();
        let declarations = parse_program(self.program.arena, text, &mut self.program.problems);
        self.open.push(Open { path, rest: declarations.into_iter() });
    }
}
