//! Expressions and patterns.

use super::{Parsed, Parser};
use crate::problem::Problem;
use crate::source::Span;
use crate::syntax::literal;
use crate::syntax::token::Kind;
use crate::syntax::tree::{Expr, ExprKind, Name, Step};

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr<'a>> {
        let expr = self.chain()?;
        if !self.eat(Kind::HasType) {
            return Ok(expr);
        }
        let kind = ExprKind::Annotated(self.arena.alloc(expr), self.arena.alloc(self.type_expression()?));
        Ok(Expr { kind, span: self.since(expr.span) })
    }

    fn boxed(&mut self) -> Parsed<&'a Expr<'a>> {
        Ok(self.arena.alloc(self.expression()?))
    }

    /// Operands and operators. One just before `)` is left for the section that it makes.
    pub(super) fn chain(&mut self) -> Parsed<Expr<'a>> {
        let continues = |parser: &Self| parser.peek() == Kind::Operator && parser.ahead(1) != Kind::CloseParen;
        let first = self.operand()?;
        if !continues(self) {
            return Ok(first);
        }
        let (mut operands, mut operators) = (vec![first], Vec::new());
        while continues(self) {
            operators.push(self.take_operator());
            operands.push(self.operand()?);
        }
        Ok(Self::chain_of(self.arena.alloc_slice_copy(&operands), self.arena.alloc_slice_copy(&operators)))
    }

    pub(super) fn chain_of(operands: &'a [Expr<'a>], operators: &'a [Name<'a>]) -> Expr<'a> {
        let span = operands[0].span.to(operands[operators.len()].span);
        if operators.is_empty() { operands[0] } else { Expr { kind: ExprKind::Chain(operands, operators), span } }
    }

    fn operand(&mut self) -> Parsed<Expr<'a>> {
        self.nested(|parser| {
            let start = parser.span();
            let kind = match parser.peek() {
                Kind::If => parser.conditional()?,
                Kind::Let => parser.let_in()?,
                Kind::Do => parser.actions()?,
                Kind::Operator if parser.is_operator("\\") => parser.lambda()?,
                Kind::Operator if parser.is_operator("-") => {
                    parser.take();
                    ExprKind::Negate(parser.arena.alloc(parser.operand()?))
                }
                _ => {
                    let head = parser.atom()?;
                    if !parser.peek().begins_atom() {
                        return Ok(head);
                    }
                    ExprKind::Apply(parser.arena.alloc(head), parser.atoms(Vec::new())?)
                }
            };
            Ok(Expr { kind, span: parser.since(start) })
        })
    }

    fn conditional(&mut self) -> Parsed<ExprKind<'a>> {
        self.take();
        let condition = self.boxed()?;
        self.expect(Kind::Then, "`then`")?;
        let consequence = self.boxed()?;
        Ok(ExprKind::If(condition, consequence, if self.eat(Kind::Else) { Some(self.boxed()?) } else { None }))
    }

    fn let_in(&mut self) -> Parsed<ExprKind<'a>> {
        self.take();
        let bindings = self.block(Self::binding)?;
        self.expect(Kind::In, "`in`")?;
        Ok(ExprKind::Let(bindings, self.boxed()?))
    }

    fn lambda(&mut self) -> Parsed<ExprKind<'a>> {
        self.take();
        let first = self.atom()?;
        let patterns = self.atoms(vec![first])?;
        self.expect(Kind::Arrow, "`->`")?;
        Ok(ExprKind::Lambda(patterns, self.boxed()?))
    }

    fn actions(&mut self) -> Parsed<ExprKind<'a>> {
        self.take();
        if self.peek() != Kind::OpenBrace {
            return Err(self.unexpected("`{`").help("`do` needs braces: `do { L <- getLine; putStr L }`").into());
        }
        match self.block(Self::step)? {
            [steps @ .., Step { pattern: None, value }] => Ok(ExprKind::Do(steps, value)),
            steps => {
                let last = steps.last().and_then(|step| step.pattern).map_or(self.span(), |pattern| pattern.span);
                Err(Problem::error(last, "the last step of a `do` cannot bind anything").into())
            }
        }
    }

    fn step(&mut self) -> Parsed<Step<'a>> {
        let first = self.expression()?;
        Ok(if self.eat(Kind::From) {
            Step { pattern: Some(first), value: self.expression()? }
        } else {
            Step { pattern: None, value: first }
        })
    }

    fn atoms(&mut self, found: Vec<Expr<'a>>) -> Parsed<&'a [Expr<'a>]> {
        self.items(found, |parser| parser.peek().begins_atom(), Self::atom)
    }

    fn atom(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::Variable if self.ahead(1) == Kind::At => {
                let (variable, _) = (self.take(), self.take());
                ExprKind::As(self.arena.alloc(variable), self.arena.alloc(self.nested(Self::atom)?))
            }
            Kind::Variable => ExprKind::Variable(self.take().text),
            Kind::Word => ExprKind::Name(self.take().text),
            Kind::Number => ExprKind::Number(self.take().text),
            Kind::Char => ExprKind::Char(literal::unquote(self.take().text).next().unwrap_or_default()),
            Kind::Text => {
                let token = self.take();
                ExprKind::Text(self.string(token.text))
            }
            Kind::OpenParen if self.at_prefix_operator() => ExprKind::Name(self.function_name("an operator")?.text),
            Kind::OpenParen => self.parenthesised(start)?,
            Kind::OpenBracket => self.bracketed(start)?,
            _ => return Err(self.unexpected("an expression").into()),
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    pub(super) fn string(&self, token: &'a str) -> &'a str {
        if token.contains('\\') {
            self.arena.alloc_str(&literal::unquote(token).collect::<String>())
        } else {
            &token[1..token.len() - 1]
        }
    }

    fn parenthesised(&mut self, opener: Span) -> Parsed<ExprKind<'a>> {
        self.take();
        // A program may have an operator `\` of its own.
        let is_lambda = self.is_operator("\\") && self.ahead(2) != Kind::CloseParen;
        let kind = if self.peek() == Kind::CloseParen {
            ExprKind::Tuple(&[])
        } else if self.peek() == Kind::Operator && !self.is_operator("-") && !is_lambda {
            ExprKind::RightSection(self.arena.alloc(self.take_operator()), self.arena.alloc(self.chain()?))
        } else {
            match self.separated(Kind::Comma, Self::expression)? {
                [only] if self.peek() == Kind::Operator => {
                    ExprKind::LeftSection(only, self.arena.alloc(self.take_operator()))
                }
                [only] => ExprKind::Parenthesised(only),
                components => ExprKind::Tuple(components),
            }
        };
        self.close(Kind::CloseParen, "`)`", opener)?;
        Ok(kind)
    }

    fn bracketed(&mut self, opener: Span) -> Parsed<ExprKind<'a>> {
        self.take();
        let items =
            if self.peek() == Kind::CloseBracket { &[] } else { self.separated(Kind::Comma, Self::expression)? };
        let kind = match items {
            [item] if self.eat(Kind::DoubleBar) => {
                ExprKind::Comprehension(item, self.separated(Kind::Comma, Self::step)?)
            }
            [low] if self.eat(Kind::Dots) => {
                ExprKind::Range(low, if self.peek() == Kind::CloseBracket { None } else { Some(self.boxed()?) })
            }
            _ => ExprKind::List(items, if self.eat(Kind::Bar) { Some(self.boxed()?) } else { None }),
        };
        self.close(Kind::CloseBracket, "`]`", opener)?;
        Ok(kind)
    }
}
