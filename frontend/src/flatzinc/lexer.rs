//! The tokens of FlatZinc.

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take};
use nom::character::complete::{char, digit1, hex_digit1, oct_digit1, one_of};
use nom::combinator::{opt, recognize};
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{IResult, Parser};

use super::{Outcome, error};
use crate::source::{Span, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Name(&'a str),
    Int(i64),
    Float(&'a str),
    Text,
    /// One of `()[]{},:;=`.
    Mark(u8),
    DotDot,
    ColonColon,
    End,
}

pub struct Lexer<'a> {
    text: Text<'a>,
    position: usize,
}

fn exponent(input: &str) -> IResult<&str, &str> {
    recognize((one_of("eE"), opt(one_of("+-")), digit1)).parse(input)
}

/// What makes a float of the digits before it.
fn float_ending(input: &str) -> IResult<&str, &str> {
    alt((recognize((char('.'), digit1, opt(exponent))), exponent)).parse(input)
}

fn digits_in_other_radix(input: &str) -> IResult<&str, (&str, u32)> {
    let hexadecimal = preceded(tag("0x"), hex_digit1).map(|digits| (digits, 16));
    alt((hexadecimal, preceded(tag("0o"), oct_digit1).map(|digits| (digits, 8)))).parse(input)
}

fn string(input: &str) -> IResult<&str, &str> {
    let piece = alt((is_not("\"\\\n"), preceded(char('\\'), take(1_usize))));
    recognize((char('"'), many0_count(piece), char('"'))).parse(input)
}

impl<'a> Lexer<'a> {
    pub fn new(text: Text<'a>) -> Self {
        Self { text, position: 0 }
    }

    #[inline]
    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        let rest = &self.text.content.as_bytes()[self.position..];
        self.position += rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
    }

    #[inline]
    fn byte(&self, ahead: usize) -> Option<u8> {
        self.text.content.as_bytes().get(self.position + ahead).copied()
    }

    pub fn next(&mut self) -> Outcome<(Token<'a>, Span)> {
        self.skip_while(|byte| byte.is_ascii_whitespace());
        while self.byte(0) == Some(b'%') {
            self.skip_while(|byte| byte != b'\n');
            self.skip_while(|byte| byte.is_ascii_whitespace());
        }
        let (start, content) = (self.position, self.text.content);
        let (token, length) = match (self.byte(0), self.byte(1)) {
            (None, _) => (Token::End, 0),
            (Some(b'a'..=b'z' | b'A'..=b'Z' | b'_'), _) => {
                self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
                (Token::Name(&content[start..self.position]), 0)
            }
            (Some(b'0'..=b'9'), _) | (Some(b'-' | b'+'), Some(b'0'..=b'9')) => (self.number()?, 0),
            (Some(b':'), Some(b':')) => (Token::ColonColon, 2),
            (Some(b'.'), Some(b'.')) => (Token::DotDot, 2),
            (Some(mark @ (b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b':' | b';' | b'=')), _) => {
                (Token::Mark(mark), 1)
            }
            (Some(b'"'), _) => match string(&content[start..]) {
                Ok((_, literal)) => (Token::Text, literal.len()),
                Err(_) => return error(self.text.span(start, start + 1), "this string does not end on its line"),
            },
            _ => {
                let found = content[start..].chars().next().unwrap_or_default();
                let span = self.text.span(start, start + found.len_utf8());
                return error(span, crate::syntax::habits::stray_character(found).0);
            }
        };
        self.position += length;
        Ok((token, self.text.span(start, self.position)))
    }

    fn number(&mut self) -> Outcome<Token<'a>> {
        let (start, content) = (self.position, self.text.content);
        let is_negative = self.byte(0) == Some(b'-');
        self.skip_while(|byte| byte == b'-' || byte == b'+');
        let first_digit = self.position;
        self.skip_while(|byte| byte.is_ascii_digit());
        let (mut digits, mut radix) = (&content[first_digit..self.position], 10);
        if matches!(self.byte(0), Some(b'.' | b'e' | b'E' | b'x' | b'o')) {
            if let Ok((rest, _)) = float_ending(&content[self.position..]) {
                self.position = content.len() - rest.len();
                return Ok(Token::Float(&content[start..self.position]));
            }
            if let Ok((rest, other)) = digits_in_other_radix(&content[first_digit..]) {
                (self.position, (digits, radix)) = (content.len() - rest.len(), other);
            }
        }
        match i64::from_str_radix(digits, radix) {
            Ok(value) => Ok(Token::Int(if is_negative { -value } else { value })),
            Err(_) => error(self.text.span(start, self.position), "this integer does not fit in 64 bits"),
        }
    }
}
