//! The library's source, and an index into it, so that a program pays only for the functions that it reaches.
//!
//! The index is made without the lexer, so the library keeps to a plain style: each declaration begins a line, there
//! are no block comments, and a function's rules follow its signature. A test loads all of it.

use bumpalo::Bump;
use hashbrown::HashMap;
use toy_bytecode::{FileRole, Fixity};

use crate::problem::Problems;
use crate::source::{Sources, Text};
use crate::syntax::parse_program;
use crate::syntax::tree::{Declaration, TypeBody, TypeDeclaration};

const FILES: [(&str, &str); 5] = [
    ("basic.toy", include_str!("../library/basic.toy")),
    ("misc.toy", include_str!("../library/misc.toy")),
    ("io.toy", include_str!("../library/io.toy")),
    ("real.toy", include_str!("../library/real.toy")),
    ("fd.toy", include_str!("../library/fd.toy")),
];

/// The text of a library file, by its name in `Module::files`.
pub fn library_source(name: &str) -> Option<&'static str> {
    FILES.iter().find(|&&(file, _)| file == name).map(|&(_, text)| text)
}

/// The functions and constructors that the library offers, sorted.
pub fn library_names() -> Vec<String> {
    let arena = Bump::new();
    let library = Library::new(&arena, &mut Sources::default(), &mut Problems::default());
    let mut names: Vec<String> = library.public_names().map(Into::into).collect();
    names.sort_unstable();
    names
}

pub fn is_private(name: &str) -> bool {
    let rest = name.strip_prefix("prim").or_else(|| name.strip_prefix("aux"));
    rest.is_some_and(|rest| rest.starts_with(|next: char| next.is_ascii_uppercase()))
}

#[derive(Clone, Copy)]
pub enum Entry<'a> {
    /// Of the type with this name.
    Constructor(&'a str),
    /// Text that holds the signature and the rules, and perhaps those of other functions.
    Function(Text<'a>),
}

#[derive(Default)]
pub struct Library<'a> {
    pub entries: HashMap<&'a str, Entry<'a>>,
    pub types: HashMap<&'a str, &'a TypeDeclaration<'a>>,
    pub fixities: HashMap<&'a str, Fixity>,
}

/// What a declaration is, going by its first line.
#[derive(Clone, Copy, PartialEq)]
enum Line<'a> {
    /// A type or a fixity.
    Eager,
    Primitive(&'a str),
    Signature(&'a str),
    Rule,
}

impl<'a> Library<'a> {
    pub fn new(arena: &'a Bump, sources: &mut Sources<'a>, problems: &mut Problems) -> Self {
        let mut library = Self { entries: HashMap::with_capacity(400), ..Self::default() };
        library
            .fixities
            .extend(toy_bytecode::Module::default().symbols.iter().find_map(|cons| Some((":", cons.fixity?))));
        for (name, content) in FILES {
            library.index(sources.add(name, FileRole::Library, content), arena, problems);
        }
        library
    }

    pub fn public_names(&self) -> impl Iterator<Item = &'a str> {
        self.entries.keys().copied().filter(|name| !is_private(name)).chain(["true", "false"])
    }

    /// Cuts the file into sections: a primitive, a run of types and fixities, or signatures with the rules after them.
    fn index(&mut self, file: Text<'a>, arena: &'a Bump, problems: &mut Problems) {
        let mut section = 0..0;
        let mut names = Vec::new();
        let mut previous = Line::Rule;
        let mut close = |section: std::ops::Range<usize>, names: &mut Vec<&'a str>, last: Line| {
            let text = Text { base: file.base + section.start as u32, content: &file.content[section] };
            if last == Line::Eager {
                parse_program(arena, text, problems).into_iter().for_each(|declaration| self.record(declaration));
            }
            self.entries.extend(names.drain(..).map(|name| (name, Entry::Function(text))));
        };
        let mut at = 0;
        for line in file.content.split_inclusive('\n') {
            let start = at;
            at += line.len();
            if line.starts_with(['%', '\n', '\r']) {
                continue;
            }
            if !line.starts_with([' ', '\t']) {
                let kind = classify(line);
                let continues = matches!((previous, kind), (_, Line::Rule) | (Line::Eager, Line::Eager))
                    || matches!((previous, kind), (Line::Signature(_), Line::Signature(_)));
                if !continues {
                    close(std::mem::replace(&mut section, start..start), &mut names, previous);
                }
                if let Line::Primitive(list) | Line::Signature(list) = kind {
                    names.extend(list.split(',').map(|name| name.trim_matches([' ', '(', ')'])));
                }
                previous = kind;
            }
            section.end = at;
        }
        close(section, &mut names, previous);
    }

    fn record(&mut self, declaration: Declaration<'a>) {
        match declaration {
            Declaration::Fixity(fixity, names) => self.fixities.extend(names.iter().map(|name| (name.text, fixity))),
            Declaration::Type(declared) => {
                self.types.insert(declared.name.text, declared);
                if let TypeBody::Data(constructors) = declared.body {
                    let entry = Entry::Constructor(declared.name.text);
                    self.entries.extend(constructors.iter().map(|constructor| (constructor.name.text, entry)));
                }
            }
            _ => {}
        }
    }
}

fn classify(line: &str) -> Line<'_> {
    let bytes = line.as_bytes();
    let first = &line[..bytes.iter().position(|&byte| byte == b' ').unwrap_or(0)];
    if matches!(first, "data" | "type" | "infix" | "infixl" | "infixr") {
        return Line::Eager;
    }
    // The list of names ends at the first blank that follows no comma.
    let start = if first == "primitive" { first.len() + 1 } else { 0 };
    match (start + 1..bytes.len()).find(|&at| bytes[at] == b' ' && bytes[at - 1] != b',') {
        Some(end) if start > 0 => Line::Primitive(&line[start..end]),
        Some(end) if line[end..].trim_start().starts_with("::") => Line::Signature(&line[..end]),
        _ => Line::Rule,
    }
}
