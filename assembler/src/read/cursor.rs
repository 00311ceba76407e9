//! Walks through the tokens of one statement.

use std::borrow::Cow;

use toy_bytecode::Scope;

use crate::error::{Fault, Parsed};
use crate::lex::{Kind, Token};
use crate::spelling::{self, Keyword};

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    rest: &'a [Token<'a>],
    /// The empty text just after the statement.
    end: &'a str,
}

#[derive(Clone)]
pub(super) struct Name<'a> {
    pub scope: Option<Scope>,
    pub text: Cow<'a, str>,
    pub at: &'a str,
}

/// A token as a message shows it: short, and with no control characters.
pub(super) fn shown(text: &str) -> String {
    let mut out = String::from("`");
    let mut chars = text.trim_matches('`').chars();
    for c in chars.by_ref().take(40) {
        if c.is_ascii_graphic() { out.push(c) } else { out.extend(c.escape_debug()) }
    }
    out + if chars.next().is_some() { "...`" } else { "`" }
}

impl<'a> Cursor<'a> {
    pub fn new(statement: &'a [Token<'a>]) -> Self {
        let last = statement[statement.len() - 1].text;
        Self { rest: statement, end: &last[last.len()..] }
    }

    pub fn rest(&self) -> &'a [Token<'a>] {
        self.rest
    }

    /// The next token's text, or the end of the statement.
    pub fn here(&self) -> &'a str {
        self.rest.first().map_or(self.end, |token| token.text)
    }

    pub fn kind(&self) -> Option<Kind> {
        self.rest.first().map(|token| token.kind)
    }

    pub fn second_is(&self, text: &str) -> bool {
        self.rest.get(1).is_some_and(|token| token.text == text)
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn take(&mut self, kinds: &[Kind]) -> Option<Token<'a>> {
        let token = *self.rest.first().filter(|token| kinds.contains(&token.kind))?;
        self.rest = &self.rest[1..];
        Some(token)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.here() == text;
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    pub fn keyword<K: Keyword>(&mut self) -> Option<K> {
        K::from_keyword(self.here()).inspect(|_| self.rest = &self.rest[1..])
    }

    pub fn expected(&self, what: &str) -> Fault<'a> {
        let message = match self.rest.first() {
            None => format!("expected {what} before the end of the line"),
            Some(Token { kind: Kind::Unclosed, .. }) => "this quote is not closed on its line".into(),
            Some(token) => format!("expected {what}, found {}", shown(token.text)),
        };
        Fault::new(self.here(), message)
    }

    pub fn require(&mut self, kinds: &[Kind], what: &str) -> Parsed<'a, Token<'a>> {
        self.take(kinds).ok_or_else(|| self.expected(what))
    }

    pub fn expect(&mut self, text: &str) -> Parsed<'a, ()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&shown(text))) }
    }

    pub fn finish(&self) -> Parsed<'a, ()> {
        if self.is_done() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    /// A count or an index, which must fit its field.
    pub fn unsigned<T: TryFrom<i64>>(&mut self, what: &str) -> Parsed<'a, T> {
        let text = self.require(&[Kind::Number], what)?.text;
        spelling::read_integer(text).and_then(|value| value.try_into().ok()).ok_or_else(|| {
            let greatest = u64::MAX >> (64 - 8 * size_of::<T>());
            Fault::new(text, format!("{what} is a whole number from 0 to {greatest}"))
        })
    }

    pub fn text(&mut self, what: &str) -> Parsed<'a, String> {
        Ok(spelling::unquote(self.require(&[Kind::Text], what)?.text)?.into_owned())
    }

    /// The name of a symbol or a type, where it is declared.
    pub fn bare_name(&mut self, what: &str) -> Parsed<'a, Name<'a>> {
        let token = self.require(&[Kind::Word, Kind::Operator, Kind::Quoted], what)?;
        Ok(Name { scope: None, text: spelling::name_of(token)?, at: token.text })
    }

    /// The name of a symbol or a type, where it is used.
    pub fn name(&mut self, what: &str) -> Parsed<'a, Name<'a>> {
        let scope = self.take(&[Kind::Qualifier]).and_then(|it| Scope::from_keyword(it.text.trim_end_matches(':')));
        Ok(Name { scope, ..self.bare_name(what)? })
    }

    pub fn variable_name(&mut self) -> Parsed<'a, String> {
        Ok(spelling::name_of(self.require(&[Kind::Variable, Kind::Quoted], "a variable's name")?)?.into_owned())
    }
}
