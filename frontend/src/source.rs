//! Source text: decoding it as people save it, and finding lines and columns in it.

use std::cell::OnceCell;

use toy_bytecode::{FileRole, Place, SourceFile};

/// Decodes the bytes, and makes every line end `\n`.
pub fn decode_source(bytes: &[u8]) -> String {
    let text = toy_bytecode::text::decode(bytes);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// A range of bytes in the one sequence that all files of a compilation form.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// In no file.
    pub const NOWHERE: Self = Self { start: 0, end: 0 };

    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn after(self) -> Self {
        Self { start: self.end, end: self.end }
    }
}

/// Text that knows where it lies among the sources.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    pub content: &'a str,
    pub base: u32,
}

impl<'a> Text<'a> {
    pub fn span(self, start: usize, end: usize) -> Span {
        Span { start: self.base + start as u32, end: self.base + end as u32 }
    }

    pub fn slice(self, span: Span) -> &'a str {
        &self.content[(span.start - self.base) as usize..(span.end - self.base) as usize]
    }

    pub fn whole(self) -> Span {
        self.span(0, self.content.len())
    }
}

pub struct File<'a> {
    pub name: String,
    pub role: FileRole,
    pub text: Text<'a>,
    /// In `Module::files`.
    index: u32,
    map: OnceCell<LineMap>,
}

struct LineMap {
    starts: Vec<u32>,
    /// Where the bytes are that begin no character, so that a column is found without reading its line.
    continuations: Vec<u32>,
}

impl File<'_> {
    fn map(&self) -> &LineMap {
        self.map.get_or_init(|| {
            let content = self.text.content;
            let mut starts = vec![0];
            starts.extend(content.match_indices('\n').map(|(at, _)| at as u32 + 1));
            let mut continuations = Vec::new();
            if !content.is_ascii() {
                continuations
                    .extend((0..content.len()).filter(|&at| !content.is_char_boundary(at)).map(|at| at as u32));
            }
            LineMap { starts, continuations }
        })
    }

    /// Whether it is the program's own file, and not one that is included.
    pub fn is_first(&self) -> bool {
        self.index == 0
    }

    pub fn place(&self, span: Span) -> Place {
        let map = self.map();
        let characters = |offset: u32| offset - map.continuations.partition_point(|&at| at < offset) as u32;
        let start = span.start - self.text.base;
        let end = (span.end - self.text.base).min(self.text.content.len() as u32);
        let line = map.starts.partition_point(|&at| at <= start);
        Place {
            file: self.index,
            line: line as u32,
            column: characters(start) - characters(map.starts[line - 1]) + 1,
            length: characters(end) - characters(start),
        }
    }

    /// A line without its end, counting from 1.
    pub fn line(&self, number: u32) -> Option<Span> {
        let starts = &self.map().starts;
        let start = *starts.get(number.checked_sub(1)? as usize)? as usize;
        let end = starts.get(number as usize).map_or(self.text.content.len(), |&next| next as usize - 1);
        Some(self.text.span(start, end))
    }
}

#[derive(Default)]
pub struct Sources<'a> {
    files: Vec<File<'a>>,
    /// What becomes `Module::files`.
    pub listed: Vec<SourceFile>,
}

impl<'a> Sources<'a> {
    /// A library file or a goal takes over the entry that an earlier compilation made for it.
    pub fn add(&mut self, name: &str, role: FileRole, content: &'a str) -> Text<'a> {
        let entry = SourceFile { name: name.into(), role, checksum: toy_bytecode::checksum(content.as_bytes()) };
        let earlier = match role {
            FileRole::Program => None,
            FileRole::Library => self.listed.iter().position(|listed| *listed == entry),
            FileRole::Goal => self.listed.iter().position(|listed| listed.role == role),
        };
        let index = earlier.unwrap_or(self.listed.len());
        match earlier {
            Some(index) => self.listed[index] = entry,
            None => self.listed.push(entry),
        }
        let text = Text { content, base: self.files.last().map_or(0, |last| last.text.whole().end) + 1 };
        self.files.push(File { name: name.into(), role, text, index: index as u32, map: OnceCell::new() });
        text
    }

    pub fn file(&self, span: Span) -> Option<&File<'a>> {
        self.files[..self.files.partition_point(|file| file.text.base <= span.start)].last()
    }

    pub fn slice(&self, span: Span) -> &'a str {
        self.file(span).map_or("", |file| file.text.slice(span))
    }

    pub fn place(&self, span: Span) -> Place {
        self.file(span).map_or_else(Place::default, |file| file.place(span))
    }

    /// Whether the user wrote this, and so may be pointed at it.
    pub fn is_users(&self, span: Span) -> bool {
        self.file(span).is_some_and(|file| file.role != FileRole::Library)
    }

    /// The inverse of `place`. What reaches beyond the text is cut off.
    pub fn span(&self, place: Place) -> Span {
        let Some(file) = self.files.iter().find(|file| file.index == place.file) else { return Span::NOWHERE };
        let Some(line) = file.line(place.line) else { return Span::NOWHERE };
        let skip = |within: Span, count: u32| {
            let found = file.text.slice(within).char_indices().nth(count as usize);
            found.map_or(within.end, |(at, _)| within.start + at as u32)
        };
        let start = skip(line, place.column.saturating_sub(1));
        Span { start, end: skip(Span { start, end: file.text.whole().end }, place.length) }
    }
}
