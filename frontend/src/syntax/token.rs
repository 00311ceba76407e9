//! Tokens.

use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// As layout counts: from 1, and a tab adds 8.
    pub column: u32,
    pub begins_line: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Begins with a small letter.
    Word,
    /// Begins with a capital or `_`.
    Variable,
    Number,
    Char,
    Text,
    /// A run of symbols, or a word in backquotes.
    Operator,

    Data,
    Type,
    Infix,
    InfixLeft,
    InfixRight,
    Primitive,
    Include,
    IncludeClpfd,
    Subtypes,
    Where,
    If,
    Then,
    Else,
    Let,
    In,
    Do,

    /// `=` or `-->`.
    Equals,
    /// `<==`.
    Provided,
    /// `:-`.
    Neck,
    /// `::`.
    HasType,
    /// `->`.
    Arrow,
    /// `<-`.
    From,
    Bar,
    DoubleBar,
    Dots,
    At,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,

    /// Layout puts these around a block without braces.
    OpenBlock,
    CloseBlock,
    /// Layout puts this after each declaration.
    End,
    /// Already reported by the lexer.
    Invalid,
}

impl Kind {
    pub fn of_word(word: &str) -> Self {
        match word {
            "data" => Self::Data,
            "type" => Self::Type,
            "infix" => Self::Infix,
            "infixl" => Self::InfixLeft,
            "infixr" => Self::InfixRight,
            "primitive" => Self::Primitive,
            "include" => Self::Include,
            "includeclpfd" => Self::IncludeClpfd,
            "subtypes" => Self::Subtypes,
            "where" => Self::Where,
            "if" => Self::If,
            "then" => Self::Then,
            "else" => Self::Else,
            "let" => Self::Let,
            "in" => Self::In,
            "do" => Self::Do,
            _ if word.starts_with(|first: char| first.is_ascii_lowercase()) => Self::Word,
            _ => Self::Variable,
        }
    }

    pub fn of_symbols(run: &str) -> Self {
        match run {
            "=" | "-->" => Self::Equals,
            "<==" => Self::Provided,
            ":-" => Self::Neck,
            "::" => Self::HasType,
            "->" => Self::Arrow,
            "<-" => Self::From,
            "|" => Self::Bar,
            "||" => Self::DoubleBar,
            ".." => Self::Dots,
            "@" => Self::At,
            _ => Self::Operator,
        }
    }

    pub fn of_punctuation(character: char) -> Option<Self> {
        Some(match character {
            '(' => Self::OpenParen,
            ')' => Self::CloseParen,
            '[' => Self::OpenBracket,
            ']' => Self::CloseBracket,
            '{' => Self::OpenBrace,
            '}' => Self::CloseBrace,
            ',' => Self::Comma,
            ';' => Self::Semicolon,
            _ => return None,
        })
    }

    pub fn begins_atom(self) -> bool {
        use Kind::*;
        matches!(self, Word | Variable | Number | Char | Text | OpenParen | OpenBracket)
    }

    /// Nothing begins with such a token, so wherever it stands it continues the line above.
    pub fn only_continues(self) -> bool {
        use Kind::*;
        matches!(self, Operator | Where | Then | Else | In | Equals | Provided | HasType | Arrow | From)
            || matches!(self, Bar | DoubleBar | Comma | CloseParen | CloseBracket | CloseBrace)
    }
}
