//! An error or warning that carries the lines it shows.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use toy_bytecode::{FileRole, Place};

use crate::problem::{Problem, abridged};
use crate::source::{File, Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// Empty, with line 0, when the fault is at no place.
    pub file: String,
    pub line: u32,
    pub column: u32,
    excerpts: Vec<Excerpt>,
    notes: Vec<String>,
    help: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    file: String,
    line: u32,
    text: String,
    /// For the middle of a very long line: the column of what is marked.
    clipped_at: Option<u32>,
    marks: Vec<Mark>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Mark {
    range: Range<usize>,
    label: String,
    primary: bool,
}

/// The most bytes that an excerpt holds.
const EXCERPT_SIZE: u32 = 2000;
/// The most lines that are underlined as one.
const MARKED_LINES: u32 = 6;

impl Diagnostic {
    pub(crate) fn new(problem: Problem, sources: &Sources) -> Self {
        let Problem { severity, message, span, label, related, notes, help } = problem;
        let mut excerpts = Vec::new();
        if let Some(file) = sources.file(span) {
            let mut together = vec![(span, label)];
            let mut apart = Vec::new();
            for (other, label) in related.into_iter().filter(|&(other, _)| sources.is_users(other)) {
                let Some(home) = sources.file(other) else { continue };
                let all = together.iter().fold(other, |all, &(marked, _)| all.to(marked));
                if std::ptr::eq(home, file) && size(lines_around(file, all)) <= EXCERPT_SIZE {
                    together.push((other, label));
                } else {
                    apart.push(Excerpt::new(home, vec![(other, label)], false));
                }
            }
            excerpts.push(Excerpt::new(file, together, true));
            excerpts.append(&mut apart);
        }
        let Place { line, column, .. } = sources.place(span);
        let file = sources.file(span).map_or_else(String::new, |file| file.name.clone());
        Self { severity, message, file, line, column, excerpts, notes, help }
    }

    /// The whole report, without a line end after it.
    pub fn render(&self, colour: bool) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&self.message));
        for excerpt in &self.excerpts {
            let marks = excerpt.marks.iter().map(|mark| {
                let kind = if mark.primary { AnnotationKind::Primary } else { AnnotationKind::Context };
                kind.span(mark.range.clone()).label(Some(mark.label.as_str()).filter(|label| !label.is_empty()))
            });
            let snippet = Snippet::source(&excerpt.text).line_start(excerpt.line as usize).annotations(marks);
            group = match excerpt.clipped_at {
                None => group.element(snippet.path(&excerpt.file)),
                Some(column) => {
                    let origin = Origin::path(&excerpt.file).line(excerpt.line as usize).char_column(column as usize);
                    group.element(origin).element(snippet)
                }
            };
        }
        let notes = self.notes.iter().map(|note| Level::NOTE.message(note));
        let group = group.elements(notes).elements(self.help.iter().map(|help| Level::HELP.message(help)));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl Excerpt {
    /// There is more than one mark only if all their lines fit.
    fn new(file: &File, mut marks: Vec<(Span, String)>, primary: bool) -> Self {
        for (span, _) in &mut marks {
            let first = file.place(*span).line;
            if size(*span) > EXCERPT_SIZE / 2 || file.place(span.after()).line - first >= MARKED_LINES {
                span.end = file.line(first).map_or(span.end, |line| line.end.min(span.end));
            }
        }
        let all = marks.iter().fold(marks[0].0, |all, &(span, _)| all.to(span));
        let Place { line, column, .. } = file.place(all);
        let mut shown = lines_around(file, all);
        let clipped = size(shown) > EXCERPT_SIZE;
        if clipped {
            let is_boundary = |&at: &u32| file.text.content.is_char_boundary((at - file.text.base) as usize);
            let start = (all.start.saturating_sub(30).max(shown.start)..=all.start).find(is_boundary);
            let end = ((all.start + 60).min(shown.end)..=shown.end).find(is_boundary);
            shown = Span { start: start.unwrap_or(all.start), end: end.unwrap_or(shown.end) };
        }
        let offset = |at: u32| (at.min(shown.end) - shown.start) as usize;
        let marks = marks.into_iter().enumerate().map(|(index, (span, label))| Mark {
            range: offset(span.start)..offset(span.end),
            label,
            primary: primary && index == 0,
        });
        let (text, marks) = (file.text.slice(shown).into(), marks.collect());
        Self { file: file.name.clone(), line, text, clipped_at: clipped.then_some(column), marks }
    }
}

fn size(span: Span) -> u32 {
    span.end - span.start
}

fn lines_around(file: &File, span: Span) -> Span {
    let line = |span| file.line(file.place(span).line).unwrap_or(span);
    line(span).to(line(span.after()))
}

/// Shows an error of a running program under the source that it came from.
pub fn render_at(file: &str, text: &str, place: Place, message: &str, colour: bool) -> String {
    let mut sources = Sources::default();
    sources.add(file, FileRole::Program, text);
    let span = sources.span(Place { file: 0, ..place });
    let mut problem = Problem::error(span, message);
    if span == Span::NOWHERE && place.line > 0 {
        problem = problem.note(format!("at {}:{}:{}", abridged(file), place.line, place.column));
    }
    Diagnostic::new(problem, &sources).render(colour)
}
