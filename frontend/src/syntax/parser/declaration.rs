//! Declarations, rules and goals.

use toy_bytecode::{Associativity, Fixity};

use super::{Parsed, Parser};
use crate::problem::{Problem, Problems, abridged};
use crate::syntax::token::{Kind, Token};
use crate::syntax::tree::{Binding, Declaration, Expr, ExprKind, Goal, Name, Rule};

impl<'a> Parser<'a, '_> {
    pub fn declarations(mut self, problems: &mut Problems) -> Vec<Declaration<'a>> {
        let mut declarations = Vec::new();
        while self.at < self.tokens.len() {
            if self.peek() != Kind::End {
                let kept = declarations.len();
                let parsed = self.phrase(problems, |parser| {
                    match parser.peek() {
                        Kind::OpenBrace => declarations.extend(parser.block(Self::declaration)?),
                        _ => declarations.push(parser.declaration()?),
                    }
                    Ok(())
                });
                if parsed.is_none() {
                    declarations.truncate(kept);
                    declarations.push(self.damaged());
                }
            }
            self.at += 1;
        }
        declarations
    }

    pub fn goal(mut self, problems: &mut Problems) -> Option<Goal<'a>> {
        self.phrase(problems, |parser| {
            let start = parser.span();
            let expressions = parser.separated(Kind::Comma, Self::expression)?;
            Ok(Goal { expressions, bindings: parser.where_bindings()?, span: parser.since(start) })
        })
    }

    /// Reads up to the next `End`. After an error it skips there, so each declaration has one error at most.
    fn phrase<T>(&mut self, problems: &mut Problems, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        self.first = self.at;
        let parsed = parse(self).and_then(|parsed| match self.peek() {
            Kind::End => Ok(parsed),
            _ => Err(self.unexpected(self.ending()).into()),
        });
        let problem = match parsed {
            Ok(parsed) => return Some(parsed),
            Err(problem) => self.blame_habit(*problem),
        };
        while self.peek() != Kind::End {
            self.at += 1;
        }
        if !self.tokens[self.first..self.at].iter().any(|token| token.kind == Kind::Invalid) {
            problems.push(problem);
        }
        None
    }

    fn damaged(&self) -> Declaration<'a> {
        let is_word_part = |next: char| next.is_ascii_alphanumeric() || next == '_' || next == '\'';
        let mut names = Vec::new();
        for &Token { kind, span, .. } in &self.tokens[self.first..self.at] {
            let text = self.text.slice(span);
            match kind {
                Kind::Word | Kind::Operator => names.push(Name { text: text.trim_matches('`'), span }),
                // A comment or string that is never closed has swallowed other declarations.
                Kind::Invalid | Kind::Text => {
                    names.extend(text.split(|next| !is_word_part(next)).map(|text| Name { text, span }));
                }
                _ => {}
            }
        }
        Declaration::Damaged(self.arena.alloc_slice_copy(&names))
    }

    fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        match self.peek() {
            Kind::Include => {
                self.take();
                let file = self.expect(Kind::Text, "a file name in double quotes")?;
                Ok(Declaration::Include { path: self.string(file.text), span: file.span })
            }
            Kind::IncludeClpfd => Ok(Declaration::Include { path: "cflpfd.toy", span: self.take().span }),
            Kind::Data | Kind::Type => {
                self.type_declaration().map(|declared| Declaration::Type(self.arena.alloc(declared)))
            }
            Kind::Infix => self.fixity(Associativity::None),
            Kind::InfixLeft => self.fixity(Associativity::Left),
            Kind::InfixRight => self.fixity(Associativity::Right),
            Kind::Primitive => self.signature(),
            Kind::Word if matches!(self.ahead(1), Kind::Comma | Kind::HasType) => self.signature(),
            Kind::OpenParen if self.at_prefix_operator() && matches!(self.ahead(3), Kind::Comma | Kind::HasType) => {
                self.signature()
            }
            kind if kind.begins_atom() => self.rule().map(|rule| Declaration::Rule(self.arena.alloc(rule))),
            _ => Err(self.unexpected("a declaration").into()),
        }
    }

    fn fixity(&mut self, associativity: Associativity) -> Parsed<Declaration<'a>> {
        self.take();
        let written = self.expect(Kind::Number, "a level, such as 50")?;
        let level = written.text.parse();
        let level =
            level.map_err(|_| Problem::error(written.span, format!("a level is a whole number up to {}", u32::MAX)))?;
        let names = self.separated(Kind::Comma, |parser| match parser.peek() {
            Kind::Operator => Ok(parser.take_operator()),
            _ => parser.function_name("an operator"),
        })?;
        Ok(Declaration::Fixity(Fixity { level, associativity }, names))
    }

    fn signature(&mut self) -> Parsed<Declaration<'a>> {
        let primitive = self.eat(Kind::Primitive);
        let names = self.separated(Kind::Comma, |parser| parser.function_name("the name of a function"))?;
        self.expect(Kind::HasType, "`::`")?;
        Ok(Declaration::Signature { names, signature: self.arena.alloc(self.type_expression()?), primitive })
    }

    pub(super) fn at_prefix_operator(&self) -> bool {
        [self.peek(), self.ahead(1), self.ahead(2)] == [Kind::OpenParen, Kind::Operator, Kind::CloseParen]
    }

    /// A word, or an operator in parentheses.
    pub(super) fn function_name(&mut self, wanted: &str) -> Parsed<Name<'a>> {
        if !self.at_prefix_operator() {
            return self.expect(Kind::Word, wanted);
        }
        let (open, operator, close) = (self.take(), self.take_operator(), self.take());
        Ok(Name { span: open.span.to(close.span), ..operator })
    }

    fn rule(&mut self) -> Parsed<Rule<'a>> {
        let left = self.chain()?;
        let (body, has_conditions) = if self.eat(Kind::Equals) || self.eat(Kind::Arrow) {
            (Some(&*self.arena.alloc(self.expression()?)), self.eat(Kind::Provided))
        } else if self.eat(Kind::Neck) {
            (None, true)
        } else {
            return Err(self.missing_arrow().into());
        };
        let (name, patterns) = self.left_side(left)?;
        let conditions = if has_conditions { self.separated(Kind::Comma, Self::expression)? } else { &[] };
        Ok(Rule { name, patterns, span: left.span, body, conditions, bindings: self.where_bindings()? })
    }

    /// The function that a rule defines, and its patterns.
    fn left_side(&self, mut head: Expr<'a>) -> Parsed<(Name<'a>, &'a [Expr<'a>])> {
        let mut reversed = Vec::new();
        let name = loop {
            match head.kind {
                ExprKind::Name(text) => break Name { text, span: head.span },
                ExprKind::Parenthesised(inner) => head = *inner,
                ExprKind::Apply(function, arguments) => {
                    reversed.extend(arguments.iter().rev());
                    head = *function;
                }
                ExprKind::Chain(operands, operators) => {
                    // The others can only belong to patterns: constructors, and the `+` of `N+1`.
                    let rank = |operator: &Name| (operator.text.starts_with(':'), operator.text == "+");
                    let at = (0..operators.len()).min_by_key(|&at| rank(&operators[at])).unwrap_or(0);
                    reversed.push(Self::chain_of(&operands[at + 1..], &operators[at + 1..]));
                    reversed.push(Self::chain_of(&operands[..=at], &operators[..at]));
                    break operators[at];
                }
                ExprKind::Variable(name) => {
                    let message = format!("a rule cannot define the variable `{}`", abridged(name));
                    return Err(Problem::error(head.span, message)
                        .help("a function's name begins with a small letter")
                        .into());
                }
                _ => return Err(Problem::error(head.span, "a rule begins with the name of its function").into()),
            }
        };
        Ok((name, self.arena.alloc_slice_fill_iter(reversed.into_iter().rev())))
    }

    fn where_bindings(&mut self) -> Parsed<&'a [Binding<'a>]> {
        if self.eat(Kind::Where) { self.block(Self::binding) } else { Ok(&[]) }
    }

    pub(super) fn binding(&mut self) -> Parsed<Binding<'a>> {
        let pattern = self.chain()?;
        self.expect(Kind::Equals, "`=`")?;
        Ok(Binding { pattern, value: self.expression()? })
    }
}
