//! The grammar, by recursive descent over tokens that layout has arranged.

mod declaration;
mod expression;
mod hint;
mod types;

use bumpalo::Bump;

use super::layout::Unit;
use super::token::{Kind, Token};
use super::tree::Name;
use crate::limits;
use crate::problem::Problem;
use crate::source::{Span, Text};

type Parsed<T> = Result<T, Box<Problem>>;

pub struct Parser<'a, 't> {
    arena: &'a Bump,
    text: Text<'a>,
    tokens: &'t [Token],
    unit: Unit,
    /// The next token. It never passes the `End` of the declaration being read.
    at: usize,
    /// The first token of that declaration.
    first: usize,
    depth: usize,
}

impl<'a, 't> Parser<'a, 't> {
    pub fn new(arena: &'a Bump, text: Text<'a>, tokens: &'t [Token], unit: Unit) -> Self {
        Self { arena, text, tokens, unit, at: 0, first: 0, depth: 0 }
    }

    fn peek(&self) -> Kind {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> Kind {
        self.tokens.get(self.at + distance).map_or(Kind::End, |token| token.kind)
    }

    fn span(&self) -> Span {
        self.tokens[self.at].span
    }

    /// From `start` through the last token that was taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at - 1].span)
    }

    fn spelling(&self) -> &'a str {
        self.text.slice(self.span())
    }

    fn is_operator(&self, operator: &str) -> bool {
        self.peek() == Kind::Operator && self.spelling() == operator
    }

    /// Takes the next token, which is not `End`.
    fn take(&mut self) -> Name<'a> {
        let name = Name { text: self.spelling(), span: self.span() };
        self.at += 1;
        name
    }

    fn take_operator(&mut self) -> Name<'a> {
        let name = self.take();
        Name { text: name.text.trim_matches(['`', ' ', '\t']), ..name }
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<Name<'a>> {
        if self.peek() == kind { Ok(self.take()) } else { Err(self.unexpected(wanted).into()) }
    }

    fn close(&mut self, kind: Kind, wanted: &str, opener: Span) -> Parsed<Span> {
        if self.eat(kind) {
            return Ok(self.since(opener));
        }
        let mut problem = self.unexpected(wanted).related(opener, "this is still open");
        if problem.help.is_none() && self.peek() == Kind::End && self.unit == Unit::Declarations {
            problem = problem.note("a line continues a declaration only if it is indented further than the first");
        }
        Err(problem.into())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == limits::NESTING {
            return Err(Problem::too_deep(self.span()).into());
        }
        self.depth += 1;
        let parsed = limits::deeper(|| parse(self));
        self.depth -= 1;
        parsed
    }

    /// Items for as long as `more` says that one follows.
    fn items<T: Copy>(
        &mut self,
        mut found: Vec<T>,
        more: impl Fn(&mut Self) -> bool,
        item: impl Fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        while more(self) {
            found.push(item(self)?);
        }
        Ok(self.arena.alloc_slice_copy(&found))
    }

    /// One item or more.
    fn separated<T: Copy>(&mut self, separator: Kind, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        let first = item(self)?;
        self.items(vec![first], |parser| parser.eat(separator), item)
    }

    /// One item or more, in braces or laid out.
    fn block<T: Copy>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        let opener = self.span();
        let closer = if self.eat(Kind::OpenBrace) { Kind::CloseBrace } else { Kind::CloseBlock };
        self.eat(Kind::OpenBlock);
        let more = |parser: &mut Self| {
            let before = parser.at;
            while parser.eat(Kind::Semicolon) {}
            parser.at > before && parser.peek() != closer
        };
        more(self);
        let first = item(self)?;
        let items = self.items(vec![first], more, item)?;
        if closer == Kind::CloseBrace {
            self.close(closer, "`;` or `}`", opener)?;
        } else {
            self.expect(closer, "the end of the binding")?;
        }
        Ok(items)
    }
}
