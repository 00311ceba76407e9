//! The layout pass: turns indentation into tokens that end declarations and that open, divide and close blocks.

use super::token::{Kind, Token};
use crate::source::{Span, Text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Declarations,
    /// One phrase, however its lines are indented.
    Goal,
}

#[derive(Clone, Copy)]
enum Context {
    /// Opened by `where` or `let`, at the column of the token after it.
    Block {
        column: u32,
        opener: Kind,
    },
    Braces {
        column: u32,
        opener: Kind,
    },
    Brackets,
}

struct Layout {
    output: Vec<Token>,
    contexts: Vec<Context>,
    /// The columns of the open braces.
    braces: Vec<u32>,
    /// Where inserted tokens are said to be: just after the last real one.
    here: Span,
}

/// The result ends with `Kind::End`.
pub fn arrange(tokens: &[Token], text: Text, unit: Unit) -> Vec<Token> {
    let output = Vec::with_capacity(tokens.len() + tokens.len() / 8 + 1);
    let mut layout = Layout { output, contexts: Vec::new(), braces: Vec::new(), here: text.span(0, 0) };
    let mut margin = 0;
    let mut previous = Kind::End;
    let mut let_closed = false;
    for (index, &token) in tokens.iter().enumerate() {
        let continues = token.kind.only_continues();
        if token.begins_line && unit == Unit::Declarations {
            let in_braces = layout.braces.last().is_some_and(|&column| column <= token.column);
            if previous == Kind::End || (token.column <= margin && !continues && !in_braces) {
                layout.end_declaration();
                (margin, previous) = (token.column, Kind::End);
            }
        }
        if matches!(previous, Kind::Where | Kind::Let) && token.kind != Kind::OpenBrace {
            layout.contexts.push(Context::Block { column: token.column, opener: previous });
            layout.insert(Kind::OpenBlock);
        } else if token.begins_line && !continues {
            layout.begin_line(token.column);
        }
        let opener = std::mem::replace(&mut previous, token.kind);
        let after_let_braces = std::mem::take(&mut let_closed);
        match token.kind {
            Kind::OpenParen | Kind::OpenBracket => layout.contexts.push(Context::Brackets),
            Kind::OpenBrace => {
                let column = tokens.get(index + 1).map_or(0, |next| next.column);
                layout.contexts.push(Context::Braces { column, opener });
                layout.braces.push(column);
            }
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => {
                layout.close_blocks(|_| true);
                if let Some(Context::Braces { opener, .. }) = layout.contexts.pop() {
                    let_closed = opener == Kind::Let;
                    layout.braces.pop();
                }
            }
            Kind::In if !after_let_braces => layout.close_let(),
            Kind::Semicolon if layout.contexts.is_empty() && unit == Unit::Declarations => previous = Kind::End,
            _ => {}
        }
        layout.output.push(Token { kind: previous, ..token });
        layout.here = token.span.after();
    }
    layout.end_declaration();
    layout.output
}

impl Layout {
    fn insert(&mut self, kind: Kind) {
        self.output.push(Token { kind, span: self.here, column: 0, begins_line: false });
    }

    fn close_blocks(&mut self, is_over: impl Fn(u32) -> bool) {
        while matches!(self.contexts.last(), Some(&Context::Block { column, .. }) if is_over(column)) {
            self.contexts.pop();
            self.insert(Kind::CloseBlock);
        }
    }

    fn close_let(&mut self) {
        if let Some(Context::Block { opener: Kind::Let, .. }) = self.contexts.last() {
            self.contexts.pop();
            self.insert(Kind::CloseBlock);
        }
    }

    fn begin_line(&mut self, at: u32) {
        self.close_blocks(|column| at < column);
        if let Some(&(Context::Block { column, .. } | Context::Braces { column, .. })) = self.contexts.last()
            && at == column
        {
            self.insert(Kind::Semicolon);
        }
    }

    fn end_declaration(&mut self) {
        self.close_blocks(|_| true);
        self.contexts.clear();
        self.braces.clear();
        self.insert(Kind::End);
    }
}
