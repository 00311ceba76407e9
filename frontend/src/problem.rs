//! Errors and warnings as the passes raise them, before they are joined with the lines they speak of.

use crate::diagnostic::{Diagnostic, Severity};
use crate::limits;
use crate::source::{Sources, Span};

#[derive(Clone, Debug)]
pub struct Problem {
    pub severity: Severity,
    pub message: String,
    pub span: Span,
    pub label: String,
    pub related: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

impl Problem {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        let (severity, message) = (Severity::Error, message.into());
        Self { severity, message, span, label: String::new(), related: Vec::new(), notes: Vec::new(), help: None }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    pub fn limit(span: Span, what: &str, limit: usize, unit: &str) -> Self {
        Self::error(span, format!("{what}: the limit is {limit} {unit}"))
    }

    pub fn too_deep(span: Span) -> Self {
        Self::limit(span, "this is nested too deeply", limits::NESTING, "levels")
            .help("each operator of a chain is a level; a list literal of any length is one")
    }

    pub fn too_many(span: Span, things: &str) -> Self {
        Self::limit(span, &format!("too many {things}"), limits::ARITY, things)
    }

    pub fn type_too_large(span: Span) -> Self {
        Self::limit(span, "the type of this is too large", limits::TYPE_SIZE, "parts")
    }

    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn maybe_help(self, help: Option<impl Into<String>>) -> Self {
        Self { help: help.map(Into::into).or(self.help), ..self }
    }
}

#[derive(Default)]
pub struct Problems {
    kept: Vec<Problem>,
    errors: usize,
    warnings: usize,
}

impl Problems {
    pub fn push(&mut self, problem: Problem) {
        let count = if problem.severity == Severity::Error { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= limits::DIAGNOSTICS {
            self.kept.push(problem);
        }
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    /// Whether another error would only be counted, so that it is not worth explaining.
    pub fn is_full(&self) -> bool {
        self.errors >= limits::DIAGNOSTICS
    }

    /// In the order of the text. Warnings wait until the errors are mended, since many are only their echoes.
    pub fn finish(mut self, sources: &Sources) -> Vec<Diagnostic> {
        let (severity, count, kind) = match self.errors {
            0 => (Severity::Warning, self.warnings, "warnings"),
            errors => (Severity::Error, errors, "errors"),
        };
        self.kept.retain(|problem| problem.severity == severity);
        self.kept.sort_by_key(|problem| problem.span.start);
        if let (Some(last), hidden @ 1..) = (self.kept.last_mut(), count.saturating_sub(limits::DIAGNOSTICS)) {
            last.notes.push(format!("further {kind} are not shown: {hidden}"));
        }
        self.kept.into_iter().map(|problem| Diagnostic::new(problem, sources)).collect()
    }
}

/// `1 argument`, `2 arguments`.
pub fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

/// Source text on one line and of a size that fits a message.
pub fn abridged(text: &str) -> String {
    const LONGEST: usize = 60;
    let end = text.char_indices().nth(LONGEST).map_or(text.len(), |(at, _)| at);
    let words: Vec<&str> = text[..end].split_whitespace().collect();
    words.join(" ") + if end < text.len() { "..." } else { "" }
}

/// "Did you mean": the candidate that is fewest slips of the finger away, if any is near.
pub fn suggest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    const LONGEST: usize = 64;
    let reach = (name.len() / 3).max(1);
    let lowered = name.to_lowercase();
    let is_word = |text: &str| text.starts_with(char::is_alphabetic);
    let nearest = candidates
        .filter(|other| other.len() <= LONGEST && other.len().abs_diff(name.len()) <= reach)
        .filter(|&other| other != name && is_word(other) == is_word(name))
        .map(|other| (strsim::osa_distance(&lowered, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= reach && distance < name.len())
        .min()?;
    Some(format!("did you mean `{}`?", nearest.1))
}
