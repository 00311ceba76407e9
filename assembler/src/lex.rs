//! Cuts text into statements of tokens. It never fails: what a token means, or that it means nothing, is found later.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{is_a, is_not, tag, take_till, take_while, take_while1};
use nom::character::complete::{anychar, char, none_of, one_of, satisfy};
use nom::combinator::{consumed, opt, recognize, value};
use nom::multi::many0_count;
use nom::{IResult, Parser};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Begins with a small letter.
    Word,
    /// Begins with a capital or `_`.
    Variable,
    /// `r0`
    Register,
    /// `(+)`, `[]` or `()`
    Operator,
    /// A name between backquotes.
    Quoted,
    /// `library::`
    Qualifier,
    /// `$name`
    Constant,
    Number,
    Text,
    Char,
    /// Punctuation, or any character that begins no other token.
    Mark,
    /// A quote that its line does not close.
    Unclosed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

type Lexed<'a, T> = IResult<&'a str, T, ()>;

fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '\''
}

/// The inner `.`, `$` and `#` are for names that a compiler makes up.
fn word(input: &str) -> Lexed<'_, Kind> {
    let parts = many0_count((one_of(".$#"), take_while1(is_word_char)));
    let first = satisfy(|c| c.is_ascii_alphabetic() || c == '_');
    let (rest, text) = recognize((first, take_while(is_word_char), parts)).parse(input)?;
    Ok(match text.as_bytes() {
        b"program" | b"library" | b"internal" if rest.starts_with("::") => (&rest[2..], Kind::Qualifier),
        [b'r', digits @ ..] if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit) => (rest, Kind::Register),
        [b'a'..=b'z', ..] => (rest, Kind::Word),
        _ => (rest, Kind::Variable),
    })
}

fn number(input: &str) -> Lexed<'_, Kind> {
    let digits = || (satisfy(|c| c.is_ascii_digit()), take_while(is_word_char));
    value(Kind::Number, (opt(char('-')), digits(), opt((one_of("/."), digits())))).parse(input)
}

fn operator(input: &str) -> Lexed<'_, Kind> {
    let bracketed = recognize((char('('), is_a("!#&*+./:<=>?@\\^|-$%"), char(')')));
    value(Kind::Operator, alt((tag("[]"), tag("()"), bracketed))).parse(input)
}

fn quotation(input: &str) -> Lexed<'_, Kind> {
    let (rest, (kind, quote, stops)) = alt((
        value((Kind::Text, '"', "\"\\\r\n"), char('"')),
        value((Kind::Char, '\'', "'\\\r\n"), char('\'')),
        value((Kind::Quoted, '`', "`\\\r\n"), char('`')),
    ))
    .parse(input)?;
    let inside = many0_count(alt((is_not(stops), recognize((char('\\'), none_of("\r\n"))))));
    let (rest, (_, closed)) = (inside, opt(char(quote))).parse(rest)?;
    Ok((rest, if closed.is_some() { kind } else { Kind::Unclosed }))
}

/// Fails only on empty input.
pub(crate) fn token(input: &str) -> Lexed<'_, Token<'_>> {
    let constant = value(Kind::Constant, (char('$'), take_while1(is_word_char)));
    let mark = value(Kind::Mark, alt((tag("->"), tag("::"), tag(".."), recognize(anychar))));
    consumed(alt((word, number, operator, quotation, constant, mark)))
        .map(|(text, kind)| Token { kind, text })
        .parse(input)
}

/// Skips blanks and comments, and says whether a line ended among them.
fn gap(input: &str) -> Lexed<'_, bool> {
    let comment = recognize((char('%'), take_till(|c| c == '\r' || c == '\n')));
    recognize(many0_count(alt((is_a(" \t\r\n"), comment)))).map(|gap: &str| gap.contains(['\r', '\n'])).parse(input)
}

pub(crate) struct Statements<'a> {
    tokens: Vec<Token<'a>>,
    ranges: Vec<Range<usize>>,
}

impl<'a> Statements<'a> {
    /// A statement is a line, which goes on after a `,` and before a `|`.
    pub fn of(mut text: &'a str) -> Self {
        let mut all = Self { tokens: Vec::new(), ranges: Vec::new() };
        while let Ok((rest, (new_line, token))) = (gap, token).parse(text) {
            text = rest;
            let count = all.tokens.len();
            match all.ranges.last_mut() {
                Some(range) if !new_line || token.text == "|" || all.tokens[count - 1].text == "," => range.end += 1,
                _ => all.ranges.push(count..count + 1),
            }
            all.tokens.push(token);
        }
        all
    }

    /// None of them is empty.
    pub fn iter(&self) -> impl Iterator<Item = &[Token<'a>]> {
        self.ranges.iter().map(|range| &self.tokens[range.clone()])
    }
}
