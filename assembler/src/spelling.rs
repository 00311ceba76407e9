//! How names, texts and numbers are written, in both directions.

use std::borrow::Cow;
use std::fmt::Write;

use dashu_int::UBig;
use dashu_int::ops::Gcd;
use toy_bytecode::{Associativity, Constant, FileRole, GoalKind, Scope, TypeNode};

use crate::error::{Fault, Parsed};
use crate::lex::{Kind, Token, token};

/// A closed set of things, each with its keyword.
pub(crate) trait Keyword: Copy + PartialEq + 'static {
    const ALL: &'static [(&'static str, Self)];

    fn keyword(self) -> &'static str {
        Self::ALL.iter().find(|(_, it)| *it == self).expect("every variant has a keyword").0
    }

    fn from_keyword(word: &str) -> Option<Self> {
        Self::ALL.iter().find(|(keyword, _)| *keyword == word).map(|&(_, it)| it)
    }
}

/// In the order in which a bare name is looked up.
impl Keyword for Scope {
    const ALL: &'static [(&'static str, Self)] =
        &[("program", Self::Program), ("library", Self::Library), ("internal", Self::Internal)];
}

impl Keyword for Associativity {
    const ALL: &'static [(&'static str, Self)] =
        &[("infix", Self::None), ("infixl", Self::Left), ("infixr", Self::Right)];
}

impl Keyword for FileRole {
    const ALL: &'static [(&'static str, Self)] =
        &[("program", Self::Program), ("library", Self::Library), ("goal", Self::Goal)];
}

impl Keyword for GoalKind {
    const ALL: &'static [(&'static str, Self)] =
        &[("solve", Self::Solve), ("evaluate", Self::Evaluate), ("perform", Self::Perform)];
}

pub(crate) const BUILT_IN_TYPES: [(&str, TypeNode); 3] =
    [("int", TypeNode::Int), ("real", TypeNode::Real), ("char", TypeNode::Char)];

/// Whether the lexer would read the text as one token of this kind.
pub(crate) fn reads_as(text: &str, kind: Kind) -> bool {
    matches!(token(text), Ok(("", token)) if token.kind == kind)
}

pub(crate) fn quote(text: &str, quote: char) -> String {
    let mut out = String::from(quote);
    for c in text.chars() {
        match c {
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if c == quote || c == '\\' => out.extend(['\\', c]),
            ' '..='~' => out.push(c),
            _ if c.escape_debug().len() == 1 => out.push(c),
            _ => _ = write!(out, "{}", c.escape_unicode()),
        }
    }
    out.push(quote);
    out
}

/// What stands between the quotes of a token.
pub(crate) fn unquote(token: &str) -> Parsed<'_, Cow<'_, str>> {
    let mut rest = &token[1..token.len() - 1];
    let mut out = String::new();
    while let Some(index) = rest.find('\\') {
        let (before, escape) = rest.split_at(index);
        let Some((c, after)) = unescape(&escape[1..]) else {
            let message = "unknown escape; there are \\n, \\r, \\t, \\u{hex}, and \\ before a quote or a backslash";
            return Err(Fault::new(&escape[..1], message));
        };
        out.push_str(before);
        out.push(c);
        rest = after;
    }
    Ok(if out.is_empty() { rest.into() } else { (out + rest).into() })
}

fn unescape(text: &str) -> Option<(char, &str)> {
    if let Some(rest) = text.strip_prefix("u{") {
        let (digits, rest) = rest.split_once('}')?;
        return Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest));
    }
    let meant = match text.chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        c @ ('\\' | '"' | '\'' | '`') => c,
        _ => return None,
    };
    Some((meant, &text[1..]))
}

pub(crate) fn symbol_name(name: &str) -> String {
    if reads_as(name, Kind::Word) || name == "[]" || name == "()" {
        return name.into();
    }
    Some(format!("({name})")).filter(|it| !name.is_empty() && reads_as(it, Kind::Operator)).unwrap_or(quote(name, '`'))
}

pub(crate) fn type_name(name: &str) -> String {
    let is_plain = reads_as(name, Kind::Word) && BUILT_IN_TYPES.iter().all(|(taken, _)| *taken != name);
    if is_plain { name.into() } else { quote(name, '`') }
}

pub(crate) fn variable_name(name: &str) -> String {
    if reads_as(name, Kind::Variable) { name.into() } else { quote(name, '`') }
}

/// The name that a word, a variable, an operator or a quoted name stands for.
pub(crate) fn name_of(token: Token<'_>) -> Parsed<'_, Cow<'_, str>> {
    match token.kind {
        Kind::Quoted => unquote(token.text),
        Kind::Operator if token.text.len() > 2 => Ok(token.text[1..token.text.len() - 1].into()),
        _ => Ok(token.text.into()),
    }
}

/// The letters stop before `N`, which is numeric.
pub(crate) fn type_variable(index: u32) -> String {
    if index < 13 { char::from(b'A' + index as u8).into() } else { format!("T{index}") }
}

pub(crate) fn numeric_variable(index: u32) -> String {
    if index == 0 { "N".into() } else { format!("N{index}") }
}

pub(crate) fn read_type_variable(text: &str) -> Option<TypeNode> {
    match text.as_bytes() {
        [letter @ b'A'..=b'M'] => Some(TypeNode::Variable(u32::from(letter - b'A'))),
        b"N" => Some(TypeNode::Number(0)),
        [b'N', ..] => text[1..].parse().ok().map(TypeNode::Number),
        [b'T', ..] => text[1..].parse().ok().map(TypeNode::Variable),
        _ => None,
    }
}

/// Beyond this many bytes a magnitude is written in hexadecimal, which takes linear time.
const LONGEST_DECIMAL: usize = 256;

/// Never looks like a `Value::Integer`, and keeps a fraction that is not in lowest terms as it is.
pub(crate) fn number(negative: bool, numerator: &[u8], denominator: &[u8]) -> String {
    let magnitude = |bytes: &[u8]| {
        let value = UBig::from_le_bytes(bytes);
        if bytes.len() > LONGEST_DECIMAL { format!("{value:#x}") } else { value.to_string() }
    };
    let sign = if negative { "-" } else { "" };
    let whole = format!("{sign}{}", magnitude(numerator));
    if denominator == [1] {
        return if whole.parse::<i64>().is_ok() { whole + ".0" } else { whole };
    }
    match decimal(numerator, denominator) {
        Some(digits) => format!("{sign}{digits}"),
        None => format!("{whole}/{}", magnitude(denominator)),
    }
}

fn decimal(numerator: &[u8], denominator: &[u8]) -> Option<String> {
    let small = |bytes| u64::try_from(UBig::from_le_bytes(bytes)).ok().filter(|&it| it > 0).map(u128::from);
    let (numerator, denominator) = (small(numerator)?, small(denominator)?);
    let places = (1..=18).find(|&places| 10u128.pow(places) % denominator == 0)?;
    let fraction = numerator % denominator * (10u128.pow(places) / denominator);
    let width = places as usize;
    (numerator.gcd(denominator) == 1).then(|| format!("{}.{fraction:0width$}", numerator / denominator))
}

/// The value of a number token that is whole and fits a word.
pub(crate) fn read_integer(text: &str) -> Option<i64> {
    match text.split_once("0x") {
        Some((sign @ ("" | "-"), digits)) => i64::from_str_radix(&format!("{sign}{digits}"), 16).ok(),
        _ => text.parse().ok(),
    }
}

pub(crate) fn read_number(text: &str) -> Parsed<'_, Constant> {
    let digits = |digits: &str, radix| UBig::from_str_radix(digits, radix).ok().filter(|_| !digits.contains('_'));
    let magnitude = |text: &str| text.strip_prefix("0x").map_or_else(|| digits(text, 10), |hex| digits(hex, 16));
    let unsigned = text.trim_start_matches('-');
    let parts = if let Some((whole, fraction)) = unsigned.split_once('.') {
        digits(&[whole, fraction].concat(), 10).map(|numerator| {
            let denominator = UBig::from(10u8).pow(fraction.len());
            let common = (&numerator).gcd(&denominator);
            (numerator / &common, denominator / common)
        })
    } else {
        let (numerator, denominator) = unsigned.split_once('/').unwrap_or((unsigned, "1"));
        magnitude(numerator).zip(magnitude(denominator))
    };
    let (numerator, denominator) =
        parts.ok_or_else(|| Fault::new(text, "this is not a number; numbers look like -7, 2.5, 1/3 or 0xff"))?;
    if denominator.is_zero() {
        return Err(Fault::new(text, "the denominator is zero"));
    }
    Ok(Constant::Number {
        negative: text.starts_with('-') && !numerator.is_zero(),
        numerator: numerator.to_le_bytes().into(),
        denominator: denominator.to_le_bytes().into(),
    })
}
