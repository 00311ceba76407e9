//! From text to tokens.

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_while};
use nom::character::complete::{anychar, char, digit1, none_of, one_of, satisfy, space0};
use nom::combinator::{map_opt, opt, recognize, value};
use nom::multi::many0_count;
use nom::{IResult, Parser};
use toy_bytecode::text::unescape;

use super::habits;
use super::token::{Kind, Token};
use crate::problem::{Problem, Problems};
use crate::source::Text;

type Lexed<'a, T> = IResult<&'a str, T, ()>;

pub fn tokens(text: Text, problems: &mut Problems) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(text.content.len() / 4);
    let (mut rest, mut column, mut begins_line) = (text.content, 1, true);
    while !rest.is_empty() {
        let start = text.content.len() - rest.len();
        let (length, kind) = match lexeme(rest, column) {
            Ok((after, kind)) => (rest.len() - after.len(), kind),
            Err(_) => {
                let fault = fault(rest);
                let problem = Problem::error(text.span(start, start + fault.marked), fault.message);
                problems.push(problem.maybe_help(fault.help));
                (fault.skipped, fault.stands_for)
            }
        };
        if let Some(kind) = kind {
            tokens.push(Token { kind, span: text.span(start, start + length), column, begins_line });
            begins_line = false;
        }
        for byte in rest[..length].bytes() {
            match byte {
                b'\n' => (column, begins_line) = (1, kind.is_none()),
                b'\t' => column += 8,
                0x80..0xC0 => {}
                _ => column += 1,
            }
        }
        rest = &rest[length..];
    }
    tokens
}

/// A token, or `None` for blanks and comments. The first byte decides, so nothing is tried twice.
fn lexeme(input: &str, column: u32) -> Lexed<'_, Option<Kind>> {
    match input.as_bytes() {
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => word.map(|word| Some(Kind::of_word(word))).parse(input),
        [first, ..] if is_blank(char::from(*first)) => value(None, take_while(is_blank)).parse(input),
        [b'%', ..] => value(None, is_not("\n")).parse(input),
        [b'/', b'*', ..] => value(None, block_comment).parse(input),
        [b'0'..=b'9', ..] => value(Some(Kind::Number), number).parse(input),
        [b'\'', ..] => value(Some(Kind::Char), character).parse(input),
        [b'"', ..] => value(Some(Kind::Text), string).parse(input),
        [b'`', ..] => value(Some(Kind::Operator), backquoted).parse(input),
        [b'-', b'-', next, ..] if column == 1 && *next != b'>' => Err(nom::Err::Error(())),
        [b'{', b'-', b' ' | b'\n' | b'#', ..] if input.contains("-}") => Err(nom::Err::Error(())),
        _ => alt((map_opt(anychar, Kind::of_punctuation), symbols.map(Kind::of_symbols))).map(Some).parse(input),
    }
}

fn is_blank(character: char) -> bool {
    // The last is the end-of-file mark of DOS.
    matches!(character, ' ' | '\n' | '\t' | '\r' | '\x0B' | '\x0C' | '\x1A')
}

fn is_symbol(character: char) -> bool {
    matches!(character, '!' | '#' | '&' | '*' | '+' | '.' | ':' | '/' | '<'..='@' | '\\' | '^' | '|' | '-' | '\u{A8}')
}

fn word(input: &str) -> Lexed<'_, &str> {
    take_while(|next: char| next.is_ascii_alphanumeric() || next == '_' || next == '\'').parse(input)
}

fn symbols(input: &str) -> Lexed<'_, &str> {
    recognize((satisfy(is_symbol), take_while(|next| is_symbol(next) || next == '$' || next == '%'))).parse(input)
}

fn number(input: &str) -> Lexed<'_, &str> {
    recognize((digit1, opt((char('.'), digit1)), opt((one_of("eE"), opt(one_of("+-")), digit1)))).parse(input)
}

fn escape(input: &str) -> Lexed<'_, &str> {
    let (_, rest) = input.strip_prefix('\\').and_then(unescape).ok_or(nom::Err::Error(()))?;
    Ok((rest, &input[..input.len() - rest.len()]))
}

fn character(input: &str) -> Lexed<'_, &str> {
    recognize((char('\''), alt((escape, recognize(none_of("\\\n")))), char('\''))).parse(input)
}

fn string(input: &str) -> Lexed<'_, &str> {
    recognize((char('"'), many0_count(alt((is_not("\\\""), escape))), char('"'))).parse(input)
}

fn backquoted(input: &str) -> Lexed<'_, &str> {
    recognize((char('`'), space0, satisfy(|first| first.is_ascii_alphabetic()), word, space0, char('`'))).parse(input)
}

/// Comments nest.
fn block_comment(mut input: &str) -> Lexed<'_, ()> {
    let mut depth = 0;
    loop {
        let other = alt((is_not("/*"), recognize(anychar)));
        let (rest, change) = alt((value(1, tag("/*")), value(-1, tag("*/")), value(0, other))).parse(input)?;
        (input, depth) = (rest, depth + change);
        if depth == 0 {
            return Ok((input, ()));
        }
    }
}

/// Why no token begins here, and how to go on.
struct Fault {
    message: String,
    help: Option<&'static str>,
    marked: usize,
    skipped: usize,
    stands_for: Option<Kind>,
}

fn fault(input: &str) -> Fault {
    let first = input.chars().next().unwrap_or_default();
    let width = first.len_utf8();
    let invalid = |message: &str, help, marked, skipped| Fault {
        message: message.into(),
        help: Some(help),
        marked,
        skipped,
        stands_for: Some(Kind::Invalid),
    };
    // A closing quote is looked for nearby only, so that a file full of faults is still read in linear time.
    let through = |closers: &[char]| {
        let nearby = input.char_indices().skip(1).take(200).take_while(|&(_, next)| next != '\n');
        nearby.filter(|(_, next)| closers.contains(next)).map(|(at, next)| at + next.len_utf8()).next().unwrap_or(width)
    };
    match first {
        '/' => invalid("this comment is never closed", "comments nest: each `/*` needs its own `*/`", 2, input.len()),
        '"' => invalid("this string is never closed", "end it with `\"`", 1, input.len()),
        '\'' => {
            let help = "a string goes in double quotes; a constructor needs none";
            invalid("single quotes hold exactly one character", help, through(&['\'']), through(&['\'']))
        }
        '`' => invalid("backquotes hold one name", "as in N `div` 2", 1, through(&['`'])),
        '-' | '{' => {
            let end = if first == '-' { input.find('\n') } else { input[2..].find("-}").map(|at| at + 4) };
            let message = format!("`{}` does not begin a comment", &input[..2]);
            Fault { stands_for: None, ..invalid(&message, habits::COMMENTS, 2, end.unwrap_or(input.len())) }
        }
        _ => {
            let (message, help) = habits::stray_character(first);
            let skipped = match first {
                '‘' | '’' => through(&['’', '\'']),
                '“' | '”' | '„' => through(&['”', '“', '"']),
                _ => width,
            };
            Fault { message, help, marked: width, skipped, stands_for: Some(Kind::Invalid) }
        }
    }
}
